// The gateway's updates by radio: it takes requests, has the images built, and carries an order over a restart.
import { EventEmitter } from 'node:events';
import type { HostLink } from '../../host-link/host-link.ts';
import type { HostMessage } from '../../host-link/host-messages.ts';
import { steadyNowMs } from '../../host-link/steady-clock.ts';
import type { Keys } from '../../network/keys.ts';
import type { Network } from '../../network/model.ts';
import { type Images, pendingRevocations } from '../../update/plan.ts';
import type { UpdateOrder, UpdateStatus } from '../../update/status.ts';
import { Updates } from '../../update/updates.ts';
import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import type { Hat } from '../hat/hat.ts';
import { checkMarks, type FileMarks } from './file-marks.ts';
import { homeOf } from './home.ts';
import type { KeyRing } from './key-ring.ts';
import {
  REPORT_VERSION,
  type RequestState,
  type RunReport,
  runReportOf,
  type UpdateReport,
} from './report.ts';
import { type Receipt, RequestQueue } from './request-queue.ts';
import { StoredOrder } from './stored-order.ts';

/** A page asks four times a second, and the key file seldom changes. */
const OUTLOOK_LASTS_MS = 5000;

export interface UpdateServiceOptions {
  link: HostLink;
  keyRing: KeyRing;
  /** Gives the gateway the network file as it is now, or rejects with a UserError. */
  reload(): Promise<void>;
  build(network: Network, key: Uint8Array, signal: AbortSignal): Promise<Images>;
  hat?: Hat;
}

export interface UpdateRequest extends Pick<UpdateOrder, 'nodes' | 'force'> {
  /** Of the file that the caller means. */
  marks?: FileMarks;
}

/** What a request would meet now. */
export interface Outlook extends Pick<UpdateReport, 'isMoveDue' | 'revoking'> {
  /** Why no update can start. */
  obstacle?: string;
}

interface ServiceEvents {
  change: [];
  refusal: [message: string];
  /** The order of an earlier run goes on. */
  resumed: [];
}

export class UpdateService extends EventEmitter<ServiceEvents> {
  /** The network file as it was when `run` began. */
  runNetwork: Network | undefined;
  run: RunReport | undefined;
  private readonly engine: Updates;
  private readonly stored: StoredOrder;
  private readonly requests = new RequestQueue((state, wasCalledOff) =>
    this.onRequestEnd(state, wasCalledOff),
  );
  private link: HostLink;
  private refusal: string | undefined;
  private built: { network: Network; key: string; images: Images } | undefined;
  private knownOutlook: { outlook: Outlook; untilMs: number } | undefined;

  /** It listens to the link from now on, so that a node on trial is answered even with no order. */
  constructor(
    private readonly gateway: Gateway,
    private readonly options: UpdateServiceOptions,
  ) {
    super();
    const { link, keyRing, hat } = options;
    this.link = link;
    this.stored = new StoredOrder(gateway);
    this.engine = new Updates(link, {
      home: homeOf(gateway),
      keys: () => this.readableKeys(),
      archive: (keys) => keyRing.archive(keys),
      localLeader: hat,
      awaitsOrder: this.stored.exists,
    });
    this.engine.on('change', (status) => this.onStatus(status));
    gateway.on('message', this.onMessage).on('network', this.changed);
    hat?.on('link', this.onLink);
    this.resume();
  }

  /** The order of an update that runs stays in the database. */
  async stop(): Promise<void> {
    this.gateway.off('message', this.onMessage).off('network', this.changed);
    this.options.hat?.off('link', this.onLink);
    await this.requests.callOff();
    this.engine.stop();
  }

  report(): UpdateReport {
    const { isMoveDue, revoking } = this.outlook();
    return {
      version: REPORT_VERSION,
      network: this.gateway.network.name,
      boards: this.gateway.boards,
      isPreparing: this.requests.isBusy || this.engine.awaitsOrder,
      refusal: this.refusal,
      isMoveDue,
      revoking,
      run: this.run,
    };
  }

  stateOf(ticket: string): RequestState | undefined {
    return this.requests.stateOf(ticket);
  }

  outlook(): Outlook {
    if (!this.knownOutlook || steadyNowMs() > this.knownOutlook.untilMs)
      this.knownOutlook = { outlook: this.lookOut(), untilMs: steadyNowMs() + OUTLOOK_LASTS_MS };
    return this.knownOutlook.outlook;
  }

  update({ nodes, force, marks }: UpdateRequest): Receipt {
    return this.request(marks, (signal) => {
      for (const id of nodes ?? []) this.gateway.node(id);
      return this.begin({ nodes, force }, signal);
    });
  }

  /** For a caller that can name only one node, and has been told that a move takes them all. `check` follows the reload. */
  install(node: number, check: () => void): Receipt {
    return this.request(undefined, async (signal) => {
      check();
      const { isRunning, order } = this.run ?? {};
      if (isRunning && order!.keyOnly)
        throw new UserError('The network is changing its key. Install this when that has ended.');
      if (isRunning && order!.isMove && this.runNetwork === this.gateway.network) return;
      await this.begin(this.check({}) ? {} : { nodes: [node] }, signal);
    });
  }

  /** The node need not be in the network file any more. */
  revoke(node: number, { force, marks }: Omit<UpdateRequest, 'nodes'> = {}): Receipt {
    return this.request(marks, (signal) => {
      if (node === this.gateway.network.coordinator)
        throw new UserError(
          'The coordinator cannot be revoked, as it hands the new key on. If it is stolen, flash a new board as the coordinator. ' +
            'Then revoke an id that no node has, which gives all nodes a new network key.',
        );
      this.check({ keyOnly: true });
      if (!this.engine.revoking().includes(node)) this.options.keyRing.revoke(node);
      return this.begin({ keyOnly: true, force }, signal);
    });
  }

  /** For boards that have all been flashed by cable. */
  moveHat(marks?: FileMarks): Receipt {
    return this.request(marks, async () => {
      const { hat } = this.options;
      if (!hat)
        throw new UserError('This coordinator is a board and not a hat, so flash it as you did the others.');
      this.engine.cancel();
      await hat.followFile();
    });
  }

  /** Says whether there was anything to call off. */
  cancel(): boolean {
    const hadWork = this.engine.awaitsOrder || this.requests.isBusy || !!this.run?.isRunning;
    void this.requests.callOff();
    this.dropOrder();
    this.refusal = undefined;
    this.changed();
    return hadWork;
  }

  private request(marks: FileMarks | undefined, work: (signal: AbortSignal) => Promise<void>): Receipt {
    const receipt = this.requests.add(async (signal) => {
      await this.options.reload();
      signal.throwIfAborted();
      checkMarks(this.gateway.network, marks);
      if (this.engine.awaitsOrder)
        throw new UserError('The coordinator is not connected. Try again when it is.');
      await work(signal);
    });
    this.refusal = undefined;
    this.changed();
    return receipt;
  }

  private check(order: UpdateOrder): boolean {
    // For the cause, if the key file cannot be read.
    this.options.keyRing.keys();
    return this.engine.check(order);
  }

  private async begin(order: UpdateOrder, signal: AbortSignal): Promise<void> {
    const { gateway } = this;
    this.check(order);
    let network: Network;
    let images: Images;
    do {
      network = gateway.network;
      images = order.keyOnly ? new Map() : await this.imagesOf(network, signal);
      signal.throwIfAborted();
    } while (network !== gateway.network);
    this.check(order);
    this.runNetwork = network;
    this.engine.start(order, images);
  }

  /** Home Assistant asks for each node by itself, so the last build is kept while its update runs. */
  private async imagesOf(network: Network, signal: AbortSignal): Promise<Images> {
    const { key } = this.options.keyRing.keys()!;
    if (this.built?.network !== network || this.built.key !== key.join())
      this.built = { network, key: key.join(), images: await this.options.build(network, key, signal) };
    return this.built.images;
  }

  private resume(): void {
    if (!this.engine.awaitsOrder || !this.link.running || this.requests.isBusy) return;
    this.requests.add(async (signal) => {
      try {
        await this.begin(this.stored.read(), signal);
        this.emit('resumed');
      } catch (error) {
        // A coordinator that has restarted meanwhile names its program again.
        if (signal.aborted || !this.link.running) return;
        this.dropOrder();
        if (!(error instanceof UserError)) throw error;
        throw new UserError(`The update that was under way cannot go on. ${error.message}`);
      }
    });
  }

  private dropOrder(): void {
    if (this.engine.awaitsOrder) this.stored.keep(undefined);
    this.engine.cancel();
  }

  /** A node's call must not end the gateway. A request says what is wrong with the file. */
  private readableKeys(): Keys | undefined {
    try {
      return this.options.keyRing.keys();
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  private lookOut(): Outlook {
    try {
      const isMoveDue = this.check({});
      return { isMoveDue, revoking: pendingRevocations(this.options.keyRing.keys()!, this.link.running!) };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      // A coordinator that is restarting changes nothing.
      const isAway = !this.link.running && !this.gateway.isReleased(this.gateway.network.coordinator);
      const none = { isMoveDue: false, revoking: [] };
      return isAway ? (this.knownOutlook?.outlook ?? none) : { ...none, obstacle: error.message };
    }
  }

  private onStatus(status: UpdateStatus): void {
    const { gateway } = this;
    this.run = runReportOf(
      status,
      this.runNetwork!,
      (id) => gateway.lists(id) && !!gateway.node(id).needsFlashing,
    );
    if (!status.isRunning) this.built = undefined;
    this.stored.keep(status.isRunning ? status.order : undefined);
    this.changed();
  }

  private onRequestEnd(state: RequestState, wasCalledOff: boolean): void {
    if (state.status === 'refused' && !wasCalledOff) {
      this.refusal = state.error;
      this.emit('refusal', state.error);
    }
    this.changed();
    if (!wasCalledOff) this.resume();
  }

  private readonly changed = (): void => {
    if (this.knownOutlook) this.knownOutlook.untilMs = -Infinity;
    this.emit('change');
  };

  private readonly onMessage = ({ type }: HostMessage): void => {
    if (type !== 'program') return;
    this.resume();
    this.changed();
  };

  private readonly onLink = (link: HostLink): void => {
    this.link = link;
    this.engine.attach(link);
  };
}
