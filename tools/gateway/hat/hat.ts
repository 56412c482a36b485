// Keeps a coordinator on a Raspberry Pi's hat where its nodes are, until an update moves them all.
import { EventEmitter } from 'node:events';
import type { HatSystem } from '../../../hal/linux/hat.ts';
import { createTimers } from '../../../hal/linux/timers.ts';
import { createMockClock } from '../../../hal/mock/clock.ts';
import type { HostLink } from '../../host-link/host-link.ts';
import type { HostMessage } from '../../host-link/host-messages.ts';
import { steadyNowMs } from '../../host-link/steady-clock.ts';
import type { Keys } from '../../network/keys.ts';
import type { Network } from '../../network/model.ts';
import type { LocalLeader } from '../../update/move.ts';
import type { Gateway } from '../gateway.ts';
import { coordinatorProgram, type LocalCoordinator, startLocalCoordinator } from '../local-coordinator.ts';
import type { Log } from '../log.ts';
import {
  type AirRecord,
  airUnder,
  isOnAir,
  readAirRecord,
  type SharedAir,
  type Tuning,
  tuningFor,
  writeAirRecord,
} from './air-record.ts';

const STAYS =
  'The coordinator stays on the key, channel and protocol on which its nodes were last heard. ' +
  '"hearthmesh update" moves them all together. If you flash every board by cable instead, add --flashed.';

export interface HatOptions {
  /** As the key file has them now. */
  keys(): Keys;
  log: Log;
  /** It could not be started again during a move. */
  fail(error: unknown): void;
  system?: HatSystem;
}

/** Each start makes a new link, which is given to the gateway and then announced. */
export class Hat extends EventEmitter<{ link: [HostLink] }> implements LocalLeader {
  private readonly timers = createTimers();
  /** The same for every link, so that an update's timers outlast a restart. */
  private readonly clock = createMockClock(() => steadyNowMs() * 1000, this.timers.run);
  /** Undefined until a node that can follow a move has been heard. Till then it follows the file. */
  private record: AirRecord | undefined;
  private running: { coordinator: LocalCoordinator; tuning: Tuning; program: number } | undefined;
  private network: Network;
  private target: Tuning | undefined;
  private restarts: Promise<unknown> = Promise.resolve();
  private isStopped = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly options: HatOptions,
  ) {
    super();
    this.network = gateway.network;
    this.record = readAirRecord(gateway);
  }

  get host(): HostLink {
    return this.running!.coordinator.host;
  }

  /** Starts it, or starts it again if this network makes it differ. After a failure it runs as it did. */
  run(network: Network): Promise<void> {
    return this.inTurn(async () => {
      const keys = this.options.keys();
      await this.retune(network, keys);
      this.network = network;
      if (!this.record?.before && !isOnAir({ network, key: keys.key }, airUnder(this.running!.tuning)))
        this.options.log.warn(STAYS, { type: 'hat' });
    });
  }

  /** Goes to the file's key, channel and protocol without its nodes. */
  followFile(): Promise<void> {
    return this.inTurn(async () => {
      await this.runOn({ network: this.network, key: this.options.keys().key });
      this.remember(undefined);
    });
  }

  aim(network: Network, isForKeyOnly: boolean): void {
    this.target = {
      network: isForKeyOnly ? this.running!.tuning.network : network,
      key: this.options.keys().key,
    };
  }

  move(): void {
    const at = this.record?.at ?? airUnder(this.running!.tuning);
    if (!isOnAir(this.target!, at)) this.goTo(airUnder(this.target!), at);
  }

  goBack(): void {
    if (this.record?.before) this.goTo(this.record.before);
  }

  settle(): void {
    if (this.record?.before) this.remember({ at: this.record.at });
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.restarts;
    await this.running?.coordinator.stop();
    this.timers.stop();
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.restarts.then(() => (this.isStopped ? undefined : work()));
    this.restarts = done.catch(() => {});
    return done;
  }

  private remember(record: AirRecord | undefined): void {
    this.record = record;
    writeAirRecord(this.gateway, record);
  }

  private goTo(at: SharedAir, before?: SharedAir): void {
    this.remember({ at, before });
    this.inTurn(() => this.retune(this.network, this.options.keys())).catch(this.options.fail);
  }

  private async retune(network: Network, keys: Keys): Promise<void> {
    const remembered = this.record && tuningFor(network, keys, this.record.at);
    await this.runOn(remembered ?? { network, key: keys.key });
    if (this.record && !remembered) this.remember(undefined);
  }

  private async runOn(tuning: Tuning): Promise<void> {
    const former = this.running;
    if (former?.program === coordinatorProgram(tuning.network) && isOnAir(tuning, airUnder(former.tuning)))
      return;
    await former?.coordinator.stop();
    try {
      await this.launch(tuning);
    } catch (error) {
      if (former) await this.launch(former.tuning);
      throw error;
    }
  }

  private async launch(tuning: Tuning): Promise<void> {
    const { gateway, clock } = this;
    const { network, key } = tuning;
    const coordinator = await startLocalCoordinator(network, key, gateway.store.folder, {
      rows: gateway.ledgerRows(network),
      system: this.options.system,
      clock,
    });
    this.running = { coordinator, tuning, program: coordinatorProgram(network) };
    gateway.attach(coordinator.host);
    coordinator.host.on('message', (message) => this.onMessage(message, tuning));
    this.emit('link', coordinator.host);
  }

  private onMessage(message: HostMessage, tuning: Tuning): void {
    const { gateway } = this;
    if (this.record || !('node' in message) || message.node === gateway.network.coordinator) return;
    // A board of release 0.1.0 names no program, and cannot follow.
    if (gateway.lists(message.node) && gateway.programsOf(message.node).running !== undefined)
      this.remember({ at: airUnder(tuning) });
  }
}
