import type { HostLink, StoredRow } from '../host-link/host-link.ts';
import type { Network } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import type { CsvFilter, HistoryPoint } from './database/readings.ts';
import { Store } from './database/store.ts';
import type { ButtonEvent, GatewayStatus } from './gateway-events.ts';
import { House, type Intake } from './house.ts';
import { type KeyedEntity, SUPPLY_KEY } from './keys.ts';
import type { NodeState, NodeView } from './node-state.ts';

export type { ButtonEvent, CsvFilter, GatewayStatus, HistoryPoint, KeyedEntity, NodeView };

const DEFAULT_KEEP_MS = 730 * 24 * 3_600_000;
/** About two weeks of 50 nodes. Past it the oldest go unpublished, and stay in the history. */
const MOST_UNPUBLISHED = 200_000;
const TICK_MS = 1000;

export interface GatewayOptions {
  network: Network;
  /** A link that is made later is given to `attach`. */
  host?: HostLink;
  dataDir: string;
  /** How long readings are kept. */
  keepMs?: number;
  /** For virtual boards: the link's clock, which starts at 0. Otherwise that is the wall clock. */
  virtualNowMs?: () => number;
}

/** Stores what the coordinator receives. MQTT and the dashboard listen to it. Times are dates. */
export class Gateway extends House {
  readonly store: Store;
  private isBrokerConnected = false;
  private storageError: string | null = null;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: GatewayOptions) {
    const store = new Store(options.dataDir);
    super(options.network, options.virtualNowMs ?? (() => Date.now()), store.commands);
    this.store = store;
    this.isRunning = false;
  }

  /** Throws a UserError if the data folder cannot be used. The link's owner starts that with `ledgerRows()`. */
  start(): void {
    this.store.open('write');
    try {
      this.restore();
    } catch (error) {
      this.store.close();
      throw error;
    }
    if (this.options.host) this.attach(this.options.host);
    this.isRunning = true;
    this.timer = setInterval(() => this.tick(), TICK_MS).unref();
  }

  /** Commands under way stay in the database, for the next start. */
  stop(): void {
    clearInterval(this.timer);
    this.isRunning = false;
    this.store.close();
  }

  /** Of listed nodes only: a coordinator has no room for the rows of those that have left. */
  ledgerRows(): StoredRow[] {
    const rows = this.store.ledger.entries().map(([node, words]) => ({ node, words }));
    return rows.filter(({ node }) => this.listed.has(node));
  }

  /** `key` is an entity's, or `supply` for volts. */
  history(node: number, key: string, fromMs: number, toMs: number, maxPoints: number): HistoryPoint[] {
    return this.store.readings.history(node, key, fromMs, toMs, maxPoints);
  }

  /** CSV text in pieces of whole lines, the header first. */
  csvRows(filter: CsvFilter = {}): Generator<string> {
    return this.store.readings.csvRows(filter);
  }

  status(): GatewayStatus {
    return {
      coordinatorConnected: this.isCoordinatorConnected,
      brokerConnected: this.isBrokerConnected,
      storageError: this.storageError,
      brokerError: null,
      storageWarning: null,
      clockWarning: null,
      startedAtMs: this.startedAtMs,
      counters: { ...this.counters },
      unpublished: this.store.outbox.span(),
    };
  }

  /** For whoever holds the serial port or the broker's connection. */
  setConnected(peer: 'coordinator' | 'broker', isConnected: boolean): void {
    if (peer === 'coordinator') return this.setCoordinatorConnected(isConnected);
    if (this.isBrokerConnected === isConnected) return;
    this.isBrokerConnected = isConnected;
    this.emit('status');
  }

  /** Says whether the write succeeded. A failure of the disk shows in `status`. */
  override tryWrite(write: () => void): boolean {
    if (!this.isRunning) return false;
    try {
      write();
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.setStorageError(error.message);
      return false;
    }
  }

  protected override storeNode(id: number, state: NodeState): void {
    this.tryWrite(() => this.store.nodes.put(id, state));
  }

  protected override storeIntake({ node, state, records, row }: Intake): boolean {
    const { store } = this;
    const listed = this.listed.get(node);
    const nodeName = listed?.node.name ?? `${node}`;
    const write = (): void => {
      for (const { atMs, values, view } of records) {
        const record = store.outbox.add({ node, atMs, values, view });
        for (const [key, value] of Object.entries(values)) {
          const { name = key, unit = key === SUPPLY_KEY ? 'V' : '' } =
            listed?.entities.find((each) => each.key === key) ?? {};
          store.readings.add({ node, key, nodeName, name, unit }, atMs, record, value);
        }
      }
      store.nodes.put(node, state);
      if (row) store.ledger.put(node, row.words);
    };
    const isStored = this.tryWrite(() => store.transaction(write));
    if (isStored) this.setStorageError(null);
    return isStored;
  }

  private setStorageError(message: string | null): void {
    if (this.storageError === message) return;
    this.storageError = message;
    this.emit('status');
  }

  private restore(): void {
    const { store } = this;
    const kind = this.options.virtualNowMs ? 'virtual' : 'real';
    const storedKind = store.settings.get('boards') as string | undefined;
    if (!storedKind) store.settings.put('boards', kind);
    else if (storedKind !== kind)
      throw new UserError(
        `${store.folder} holds the readings of ${storedKind} boards. Give another --data-dir.`,
      );
    this.states = new Map(store.nodes.entries());
    if (kind === 'virtual') {
      // The boards are new, and an earlier run may have got ahead of the calendar.
      store.exec('DELETE FROM ledger; DELETE FROM commands; DELETE FROM nodes');
      const lastSeen = [...this.states.values()].map(({ lastSeenMs }) => lastSeenMs ?? 0);
      this.dateOffsetMs = Math.max(Date.now(), ...lastSeen) - this.options.virtualNowMs!();
      this.states.clear();
    }
    this.startedAtMs = this.nowMs();
    this.reviewRelays();
    this.commands.load((node, command) => this.listed.get(node)?.tagged(command) ?? command);
  }

  private tick(): void {
    this.review();
    this.tryWrite(() => {
      this.store.readings.pruneStep(this.nowMs() - (this.options.keepMs ?? DEFAULT_KEEP_MS));
      this.counters.neverPublished += this.store.outbox.keepLast(MOST_UNPUBLISHED);
    });
  }
}
