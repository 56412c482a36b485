import { EventEmitter } from 'node:events';
import type { Network, NetworkNode } from '../network/model.ts';
import { quote } from '../network/text/problems.ts';
import { UserError } from '../user-error.ts';
import { isOverdue } from './availability.ts';
import { type CommandResult, lifetimeFor, type NodeCommand } from '../host-link/commands.ts';
import type { CsvFilter, HistoryPoint } from './database/readings.ts';
import { Store, type StoredCommand } from './database/store.ts';
import type { ButtonEvent, GatewayEvents, GatewayStatus } from './gateway-events.ts';
import { type HostLink, RecordDeclined, type RecordPlace, type StoredRow } from '../host-link/host-link.ts';
import type { HostMessage } from '../host-link/host-messages.ts';
import { type KeyedEntity, keyedEntities, SUPPLY_KEY } from './keys.ts';
import {
  blankState,
  healthOf,
  isLate,
  type NodeState,
  type NodeView,
  type RecordMessage,
  valuesOf,
  viewOf,
} from './node-state.ts';
import { outputCommand, PendingCommands } from './pending-commands.ts';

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

/** Stores what the coordinator receives and sends commands. MQTT and the dashboard listen to it. Times are dates. */
export class Gateway extends EventEmitter<GatewayEvents> {
  readonly network: Network;
  readonly store: Store;
  private readonly commands: PendingCommands;
  private readonly listed = new Map<
    number,
    { node: NetworkNode; entities: KeyedEntity[]; lifetimeSeconds: number }
  >();
  private readonly health: Omit<GatewayStatus, 'unpublished'> = {
    coordinatorConnected: false,
    brokerConnected: false,
    storageError: null,
    startedAtMs: 0,
    counters: {
      records: 0,
      late: 0,
      repeats: 0,
      lost: 0,
      commandsConfirmed: 0,
      commandsFailed: 0,
      neverPublished: 0,
    },
  };
  private states = new Map<number, NodeState>();
  private dateOffsetMs = 0;
  /** Announced just before a record, and stored with it. */
  private lostBeforeRecord = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: GatewayOptions) {
    super();
    this.network = options.network;
    this.store = new Store(options.dataDir);
    this.commands = new PendingCommands(this.store, () => this.nowMs(), {
      onChange: (command, result) => this.onCommand(command, result),
      tryWrite: (write) => this.tryWrite(write),
    });
  }

  /** Throws a UserError if the data folder cannot be used. */
  start(): void {
    const { network } = this;
    for (const node of network.nodes)
      this.listed.set(node.id, {
        node,
        entities: keyedEntities(node),
        lifetimeSeconds: lifetimeFor(network, node.id),
      });
    this.store.open('write');
    try {
      this.restore();
    } catch (error) {
      this.store.close();
      throw error;
    }
    if (this.options.host) this.attach(this.options.host);
    this.timer = setInterval(() => this.tick(), TICK_MS).unref();
  }

  /** The link's owner starts it with `ledgerRows()`, and stops it after the gateway. */
  attach(host: HostLink): void {
    this.commands.host = host;
    // First, so that no other listener hears of a record that is declined.
    host.prependListener('message', this.onMessage);
  }

  /** Commands under way stay in the database, for the next start. */
  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.store.close();
  }

  nowMs(): number {
    return (this.options.virtualNowMs ?? Date.now)() + this.dateOffsetMs;
  }

  /** Of listed nodes only: a coordinator has no room for the rows of those that have left. */
  ledgerRows(): StoredRow[] {
    const rows = this.store.ledger.entries().map(([node, words]) => ({ node, words }));
    return rows.filter(({ node }) => this.listed.has(node));
  }

  nodes(): NodeView[] {
    return this.network.nodes.map(({ id }) => this.node(id));
  }

  node(id: number): NodeView {
    return this.view(id, this.stateOf(id));
  }

  entities(node: number): KeyedEntity[] {
    return this.find(node).entities;
  }

  /** Rejects with a UserError for bad input. Any other failure is in the result. */
  async command(node: number, command: NodeCommand): Promise<CommandResult> {
    const { lifetimeSeconds } = this.find(node);
    if (node === this.network.coordinator) throw new UserError('The coordinator takes no commands.');
    return this.commands.give(node, command, lifetimeSeconds);
  }

  /** `value` is on, off or toggle, a boolean, or a level. */
  async set(node: number, key: string, value: unknown): Promise<CommandResult> {
    const entity = this.entities(node).find((each) => each.key === key);
    if (!entity) throw new UserError(`${quote(this.find(node).node.name)} has no output ${quote(key)}.`);
    return this.command(node, outputCommand(entity, value));
  }

  ping(node: number): Promise<CommandResult> {
    return this.command(node, { type: 'ping' });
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
    return { ...structuredClone(this.health), unpublished: this.store.outbox.span() };
  }

  /** For whoever holds the serial port or the broker's connection. */
  setConnected(peer: 'coordinator' | 'broker', isConnected: boolean): void {
    if (this.health[`${peer}Connected`] === isConnected) return;
    this.health[`${peer}Connected`] = isConnected;
    this.emit('status');
    if (peer === 'coordinator') this.emit('node', this.network.coordinator);
  }

  /** Says whether the write succeeded. A failure of the disk shows in `status`. */
  tryWrite(write: () => void): boolean {
    if (!this.timer) return false;
    try {
      write();
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.setStorageError(error.message);
      return false;
    }
  }

  private setStorageError(message: string | null): void {
    if (this.health.storageError === message) return;
    this.health.storageError = message;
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
    this.health.startedAtMs = this.nowMs();
    this.commands.load();
  }

  private find(id: number): { node: NetworkNode; entities: KeyedEntity[]; lifetimeSeconds: number } {
    const found = this.listed.get(id);
    if (!found) throw new UserError(`There is no node ${id}.`);
    return found;
  }

  private stateOf(id: number): NodeState {
    return this.states.get(id) ?? blankState();
  }

  private view(id: number, state: NodeState): NodeView {
    const { node, entities } = this.find(id);
    const commands = entities
      .map(({ key, channel }) => [key, this.commands.latestTo(id, channel)] as const)
      .filter(([, command]) => command);
    const view = viewOf(node, entities, state, Object.fromEntries(commands) as NodeView['commands']);
    return id === this.network.coordinator ? { ...view, available: this.health.coordinatorConnected } : view;
  }

  private update(id: number, change: Partial<NodeState>): void {
    const state = { ...this.stateOf(id), ...change };
    this.states.set(id, state);
    this.tryWrite(() => this.store.nodes.put(id, state));
    if (this.listed.has(id)) this.emit('node', id);
  }

  private heardNow(): Pick<NodeState, 'available' | 'lastSeenMs'> {
    return { available: true, lastSeenMs: this.nowMs() };
  }

  private readonly onMessage = (message: HostMessage, row?: StoredRow, place?: RecordPlace): void => {
    if (!this.timer) {
      if (row) throw new RecordDeclined();
      return;
    }
    // After an unplugging the coordinator may carry on without a new greeting.
    if (message.type !== 'log') this.setConnected('coordinator', true);
    if (message.type === 'lost') return void (this.lostBeforeRecord = message.records);
    if (message.type === 'connected') this.commands.resume(true);
    else if (message.type === 'repeat') this.health.counters.repeats++;
    else if (message.type === 'health')
      this.update(message.node, { ...this.heardNow(), health: healthOf(message, this.nowMs()) });
    else if (message.type !== 'log') this.onRecord(message, row!, place!);
    this.emit('message', message);
  };

  private onRecord(message: RecordMessage, row: StoredRow, place: RecordPlace): void {
    const { store, lostBeforeRecord: lost } = this;
    const { node } = message;
    this.lostBeforeRecord = 0;
    const listed = this.listed.get(node);
    const entities = listed?.entities ?? [];
    const atMs = Math.round(message.takenAtMs + this.dateOffsetMs);
    const values = valuesOf(message, entities);
    const state = { ...structuredClone(this.stateOf(node)), ...this.heardNow() };
    const fresh = Object.keys(values).filter((key) => !isLate(place, state.values[key]));
    for (const key of fresh) state.values[key] = { value: values[key], atMs, ...place };
    state.lostRecords += lost;

    const write = (): void => {
      const view = listed && fresh.length > 0 ? this.view(node, state) : undefined;
      const record = store.outbox.add({ node, atMs, values, view });
      const nodeName = listed?.node.name ?? `${node}`;
      for (const [key, value] of Object.entries(values)) {
        const { name = key, unit = key === SUPPLY_KEY ? 'V' : '' } =
          entities.find((each) => each.key === key) ?? {};
        store.readings.add({ node, key, nodeName, name, unit }, atMs, record, value);
      }
      store.nodes.put(node, state);
      store.ledger.put(node, row.words);
    };
    if (!this.tryWrite(() => store.transaction(write))) throw new RecordDeclined();

    this.states.set(node, state);
    this.health.counters.records++;
    this.health.counters.lost += lost;
    if (fresh.length === 0) this.health.counters.late++;
    this.setStorageError(null);
    if (lost) this.emit('message', { type: 'lost', node, records: lost });
    if (listed) this.emit('node', node);
    const button = entities.find(({ kind, key }) => kind === 'button' && values[key] === 1);
    if (button && message.type === 'event') this.emit('event', { node, key: button.key, atMs });
  }

  private onCommand({ node, command }: StoredCommand, result?: CommandResult): void {
    const listed = this.listed.get(node);
    if (!listed || !this.timer) return;
    if (!result) return void this.emit('node', node);
    const isApplied = result.status === 'applied';
    const change: Partial<NodeState> = isApplied || result.status === 'refused' ? this.heardNow() : {};
    if (isApplied && command.type === 'setInterval')
      change.interval = { commandedMs: command.seconds * 1000, flashedMs: listed.node.reportEveryMs };
    this.health.counters[isApplied ? 'commandsConfirmed' : 'commandsFailed']++;
    this.update(node, change);
    this.emit('result', node, command, result);
  }

  private tick(): void {
    const nowMs = this.nowMs();
    for (const [id, { node, lifetimeSeconds }] of this.listed) {
      const state = this.stateOf(id);
      const times = { nowMs, listeningSinceMs: this.health.startedAtMs, travelMs: lifetimeSeconds * 1000 };
      if (state.available && isOverdue(node, state, times)) this.update(id, { available: false });
    }
    this.commands.resume(false);
    this.tryWrite(() => {
      this.store.readings.pruneStep(nowMs - (this.options.keepMs ?? DEFAULT_KEEP_MS));
      this.health.counters.neverPublished += this.store.outbox.keepLast(MOST_UNPUBLISHED);
    });
  }
}
