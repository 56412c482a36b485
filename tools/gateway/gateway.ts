import type { HostLink, StoredRow } from '../host-link/host-link.ts';
import type { HostMessage } from '../host-link/host-messages.ts';
import { steadyNowMs } from '../host-link/steady-clock.ts';
import type { Network } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { silenceAtStartMs } from './availability.ts';
import { Calendar, EARLIEST_DATE_MS, type Era, latestDateMs } from './calendar.ts';
import type { OutboxEntry } from './database/outbox.ts';
import type { CsvFilter, HistoryPoint } from './database/readings.ts';
import { Store } from './database/store.ts';
import type { ButtonEvent, GatewayStatus } from './gateway-events.ts';
import { Heartbeat } from './heartbeat.ts';
import { House } from './house.ts';
import type { Intake } from './intake.ts';
import type { KeyedEntity } from './keys.ts';
import { blankState, type NodeState, type NodeView } from './node-state.ts';
import { type PublishedState, recall } from './recall.ts';
import { Recorder } from './recorder.ts';
import { redate } from './redate.ts';

export type { ButtonEvent, CsvFilter, GatewayStatus, HistoryPoint, KeyedEntity, NodeView };

const DEFAULT_KEEP_MS = 730 * 24 * 3_600_000;
/** About two weeks of 50 nodes. Past it the oldest go unpublished, and stay in the history. */
const MOST_UNPUBLISHED = 200_000;
const TICK_MS = 1000;
/** An output's report may come this long after the answer to its command. */
const REPORT_WITHIN_MS = 10_000;
const ERA_SETTING = 'era';
export const ORDER_SETTING = 'updateOrder';

export interface GatewayOptions {
  network: Network;
  /** A link that is made later is given to `attach`. */
  host?: HostLink;
  dataDir: string;
  /** How long readings are kept. */
  keepMs?: number;
  /** For virtual boards: the link's clock, which starts at 0. Otherwise that is `steadyNowMs`. */
  virtualNowMs?: () => number;
}

/** Stores what the coordinator receives. MQTT and the dashboard listen to it. Times are dates. */
export class Gateway extends House {
  readonly store: Store;
  private readonly recorder: Recorder;
  private isBrokerConnected = false;
  private brokerError: string | null = null;
  private clockWarning: string | null = null;
  private startedAtMs = 0;
  /** On the link's clock. */
  private commandEndedAtMs = -Infinity;
  private statesAtStart = new Map<number, NodeState>();
  private statesBeforeEra = new Map<number, NodeState>();
  /** Virtual time has no steps, and needs none. */
  private calendar: Calendar | undefined;
  private heartbeat: Heartbeat | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: GatewayOptions) {
    const store = new Store(options.dataDir);
    super(options.network, options.virtualNowMs ?? steadyNowMs, store.commands);
    this.store = store;
    this.recorder = new Recorder(store, {
      listed: (node) => this.listed.get(node),
      stateOf: (node) => this.stateOf(node),
      onStatus: () => this.emit('status'),
    });
    this.isRunning = false;
    this.on('result', () => (this.commandEndedAtMs = this.linkNowMs()));
  }

  get boards(): 'real' | 'virtual' {
    return this.options.virtualNowMs ? 'virtual' : 'real';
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
    if (this.isRunning) this.recorder.flush();
    this.isRunning = false;
    this.store.close();
  }

  override attach(host: HostLink): void {
    super.attach(host);
    this.heartbeat = new Heartbeat(host, this.linkNowMs, (isAlive) => this.setCoordinatorConnected(isAlive));
  }

  /** Takes the network file as it is now. Its name and its coordinator's id must be as they were. */
  reload(network: Network): void {
    this.list(network);
    this.emit('network');
    this.reviewRelays();
    for (const { id } of network.nodes) this.emit('node', id);
  }

  /** Catches up with what an earlier run published, if the folder is behind that. */
  recall(id: number, published: PublishedState): void {
    const state = this.stateOf(id);
    const recalled = recall(
      this.listed.get(id)!,
      state,
      this.statesAtStart.get(id) ?? blankState(),
      published,
    );
    if (recalled !== state) this.update(id, recalled);
  }

  /** Whether the value is one that the folder held at the start. */
  isFromEarlierRun(id: number, key: string): boolean {
    return this.stateOf(id).values[key] === this.statesAtStart.get(id)?.values[key];
  }

  /** How long a node's records may take to arrive. */
  travelMs(id: number): number {
    return this.listed.get(id)!.travelMs;
  }

  /** Of listed nodes only: a coordinator has no room for the rows of those that have left. */
  ledgerRows({ nodes }: Network = this.network): StoredRow[] {
    const rows = this.store.ledger.entries().map(([node, words]) => ({ node, words }));
    return rows.filter(({ node }) => nodes.some(({ id }) => id === node));
  }

  /** `key` is an entity's, or `supply` for volts. */
  history(node: number, key: string, fromMs: number, toMs: number, maxPoints: number): HistoryPoint[] {
    return this.store.readings.history(node, key, fromMs, toMs, maxPoints);
  }

  /** CSV text in pieces of whole lines, the header first. */
  csvRows(filter: CsvFilter = {}): Generator<string> {
    return this.store.readings.csvRows(filter);
  }

  /** The first record in the outbox with a higher id. */
  nextUnpublished(afterId: number): [id: number, OutboxEntry] | undefined {
    let next: [number, OutboxEntry] | undefined;
    this.tryWrite(() => (next = this.store.outbox.after(afterId)));
    return next;
  }

  status(): GatewayStatus {
    return {
      coordinatorConnected: this.isCoordinatorConnected,
      brokerConnected: this.isBrokerConnected,
      storageError: this.recorder.error,
      brokerError: this.brokerError,
      storageWarning: this.recorder.warning,
      clockWarning: this.clockWarning,
      startedAtMs: this.startedAtMs,
      counters: { ...this.counters },
      unpublished: this.store.outbox.size + this.recorder.heldRecords,
    };
  }

  /** For whoever holds the serial port or the broker's connection. */
  setConnected(peer: 'coordinator' | 'broker', isConnected: boolean): void {
    if (peer === 'coordinator') return this.setCoordinatorConnected(isConnected);
    if (this.isBrokerConnected === isConnected) return;
    this.isBrokerConnected = isConnected;
    this.emit('status');
  }

  setBrokerError(message: string | null): void {
    if (this.brokerError === message) return;
    this.brokerError = message;
    this.emit('status');
  }

  /** Says whether the write succeeded. A failure of the disk shows in `status`. */
  override tryWrite(write: () => void): boolean {
    return this.isRunning && this.recorder.tryWrite(write);
  }

  protected override storeNode(id: number, state: NodeState): void {
    this.tryWrite(() => this.store.nodes.put(id, state));
  }

  protected override storeIntake(intake: Intake): boolean {
    for (const { atMs } of intake.records) this.calendar?.admit(atMs);
    // The serial link keeps its order, so the answer to a command cannot pass a record that is declined.
    const isAnswerDue = !this.commands.isIdle || this.linkNowMs() < this.commandEndedAtMs + REPORT_WITHIN_MS;
    return this.recorder.take(intake, isAnswerDue);
  }

  protected override dated(message: HostMessage): HostMessage {
    if (!this.calendar || !('takenAtMs' in message)) return message;
    return { ...message, takenAtMs: message.takenAtMs + this.dateOffsetMs };
  }

  private restore(): void {
    const { store, boards } = this;
    const storedBoards = store.settings.get('boards') as string | undefined;
    if (!storedBoards) store.settings.put('boards', boards);
    else if (storedBoards !== boards)
      throw new UserError(
        `${store.folder} holds the readings of ${storedBoards} boards. Give another --data-dir.`,
      );
    this.states = new Map(store.nodes.entries());
    const lastSeen = [...this.states.values()].flatMap(({ lastSeenMs }) => lastSeenMs ?? []);
    if (boards === 'virtual') {
      // The boards are new, and an earlier run may have got ahead of the calendar.
      store.exec('DELETE FROM ledger; DELETE FROM commands; DELETE FROM nodes');
      store.settings.delete(ORDER_SETTING);
      this.dateOffsetMs = Math.max(Date.now(), ...lastSeen) - this.linkNowMs();
      this.states.clear();
    } else {
      this.dateOffsetMs = Date.now() - this.linkNowMs();
      this.startCalendar(lastSeen.length > 0 ? Math.max(...lastSeen) : undefined);
    }
    this.startedAtMs = this.nowMs();
    this.statesAtStart = this.statesBeforeEra = new Map(this.states);
    for (const [id, state] of this.states) {
      this.heardAtMs.set(
        id,
        this.linkNowMs() - silenceAtStartMs(this.listed.get(id)?.node, state, this.nowMs()),
      );
      for (const record of state.identity?.waiting ?? [])
        record.arrivedAtMs = Math.min(record.arrivedAtMs, this.nowMs());
    }
    this.reviewRelays();
    this.commands.load(
      (node, command) => this.listed.get(node)?.tagged(command) ?? command,
      !this.calendar?.isNewBoot,
    );
  }

  private startCalendar(newestMs: number | undefined): void {
    const { store, recorder } = this;
    const storeEra = (era: Era, correctionMs: number): void => {
      if (correctionMs) {
        const [fromMs, toMs] = [era.earliestMs, latestDateMs()].map((dateMs) => dateMs - correctionMs);
        store.readings.redate(era.afterRecord, fromMs, toMs, correctionMs);
        store.outbox.redate(era.afterRecord, correctionMs);
      }
      store.settings.put(ERA_SETTING, era);
    };
    recorder.tryWrite(() => store.outbox.skipUsedIds(this.nowMs()));
    this.calendar = new Calendar(
      {
        linkNowMs: this.linkNowMs,
        nowMs: () => this.nowMs(),
        lastRecord: () => store.outbox.lastId(),
        store: (era, correctionMs = 0) =>
          recorder.tryWrite(() => store.transaction(() => storeEra(era, correctionMs))),
        onStep: (stepMs, isCorrected) => this.onDateStep(stepMs, isCorrected),
      },
      store.settings.get(ERA_SETTING) as Era | undefined,
      newestMs,
    );
  }

  private onDateStep(stepMs: number, isCorrected: boolean): void {
    this.dateOffsetMs += stepMs;
    this.commands.onDateStep(stepMs);
    this.followers.onDateStep(stepMs);
    if (isCorrected) {
      this.startedAtMs += stepMs;
      this.recorder.redateHeld(stepMs);
    }
    for (const [id, state] of this.states)
      this.update(
        id,
        redate(state, stepMs, isCorrected ? (this.statesBeforeEra.get(id) ?? blankState()) : state),
      );
    if (!isCorrected) this.statesBeforeEra = new Map(this.states);
    this.emit('clock', stepMs, isCorrected);
  }

  private tick(): void {
    const { calendar, store } = this;
    calendar?.review();
    if (calendar && calendar.warning !== this.clockWarning) {
      this.clockWarning = calendar.warning;
      this.emit('status');
    }
    this.heartbeat?.review();
    this.review();
    this.recorder.flush();
    const dateMs = calendar ? calendar.pruningDateMs : this.nowMs();
    this.tryWrite(() => {
      // Nobody knows how old a reading from before the clock was set is.
      if (dateMs)
        store.readings.pruneStep(EARLIEST_DATE_MS, dateMs - (this.options.keepMs ?? DEFAULT_KEEP_MS));
      this.counters.neverPublished += store.outbox.keepLast(MOST_UNPUBLISHED);
    });
  }
}
