import { EventEmitter } from 'node:events';
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { HostLink, type RecordArrival, RecordDeclined, type StoredRow } from '../host-link/host-link.ts';
import type { HealthMessage, HostMessage, RecordMessage } from '../host-link/host-messages.ts';
import { layoutId } from '../network/layout.ts';
import { type Network, takesReadings } from '../network/model.ts';
import { quote } from '../network/text/problems.ts';
import { UserError } from '../user-error.ts';
import { longestSilenceMs } from './availability.ts';
import { relayWarnings } from './battery-relays.ts';
import { Followers } from './followers.ts';
import type { GatewayEvents, GatewayStatus } from './gateway-events.ts';
import { blankIdentity, type Identity, mustBeAsked, type ReadyRecord, settle } from './identity.ts';
import { Inquiries } from './inquiries.ts';
import { admitRecord, draftOf, enterRecords, type Intake } from './intake.ts';
import type { KeyedEntity } from './keys.ts';
import { ListedNode } from './listed-node.ts';
import { measureLinks } from './measured-links.ts';
import {
  blankState,
  healthOf,
  type NodeState,
  type NodeView,
  type TimedValue,
  type UnlistedView,
  viewOf,
} from './node-state.ts';
import {
  type CommandRows,
  forgetfulRows,
  outputCommand,
  PendingCommands,
  type StoredCommand,
} from './pending-commands.ts';

/** A coordinator that has not named its program by then is of release 0.1.0. */
const PROGRAM_WITHIN_MS = 10_000;

/**
 * What the host believes of every node, and the commands that it has given. It stores nothing: the gateway adds
 * that, and the simulator runs it as it is.
 */
export class House extends EventEmitter<GatewayEvents> {
  protected readonly commands: PendingCommands;
  protected readonly listed = new Map<number, ListedNode>();
  protected readonly counters: GatewayStatus['counters'] = {
    records: 0,
    late: 0,
    repeats: 0,
    lost: 0,
    commandsConfirmed: 0,
    commandsFailed: 0,
    neverPublished: 0,
  };
  protected states = new Map<number, NodeState>();
  protected isCoordinatorConnected = false;
  /** On the link's clock, as is every time that ends a wait. */
  protected readonly heardAtMs = new Map<number, number>();
  protected isRunning = true;
  /** What turns the host link's times into this one's. */
  protected dateOffsetMs = 0;
  /** Announced just before a record, and stored with it. */
  private lostBeforeRecord = 0;
  private relayWarnings = new Map<number, string>();
  private programDueMs = Infinity;
  protected followers!: Followers;
  private readonly inquiries = new Inquiries(
    () => this.linkNowMs(),
    (node) => this.commands.release(node),
  );

  constructor(
    public network: Network,
    protected readonly linkNowMs: () => number,
    commandRows: CommandRows = forgetfulRows(),
  ) {
    super();
    this.list(network);
    this.commands = new PendingCommands(commandRows, () => this.nowMs(), {
      route: (command) => this.route(command),
      onChange: (command, result) => this.onCommand(command, result),
      tryWrite: (write) => this.tryWrite(write),
    });
  }

  /** The link's owner starts it, and stops it after this. */
  attach(host: HostLink): void {
    this.commands.host = this.inquiries.host = host;
    // First, so that no other listener hears of a record that is declined.
    host.prependListener('message', this.onMessage);
  }

  nowMs(): number {
    return this.linkNowMs() + this.dateOffsetMs;
  }

  nodes(): NodeView[] {
    return this.network.nodes.map(({ id }) => this.node(id));
  }

  node(id: number): NodeView {
    return this.view(id, this.stateOf(id));
  }

  lists(id: number): boolean {
    return this.listed.has(id);
  }

  /** The id of the program that the node last named, and of the one that the file builds. */
  programsOf(id: number): { running?: number; listed: number } {
    return { running: this.identityOf(id).said?.program, listed: this.find(id).program };
  }

  isReleased(id: number): boolean {
    return !!this.identityOf(id).isReleased;
  }

  /** Each of their records is announced as a `message`. */
  unlistedNodes(): UnlistedView[] {
    return [...this.states]
      .filter(([id]) => !this.listed.has(id))
      .map(([id, { lastSeenMs, values, health }]) => ({ id, lastSeenMs, values, health }));
  }

  entities(node: number): KeyedEntity[] {
    return this.find(node).entities;
  }

  /** Those that its board has, each at the channel where the board has it. */
  runningEntities(node: number): KeyedEntity[] {
    const identity = this.identityOf(node);
    return identity.waiting.length > 0 ? [] : (this.listed.get(node)?.entitiesUnder(identity.layout) ?? []);
  }

  /** Rejects with a UserError for bad input. Any other failure is in the result. */
  command(node: number, command: NodeCommand): Promise<CommandResult> {
    return new Promise((resolve) => this.give(node, command, resolve));
  }

  /** As `command`, for a caller on a virtual clock, where no promise settles in time. A channel is the file's. */
  give(
    node: number,
    command: NodeCommand,
    done: (result: CommandResult) => void,
    lifetimeSeconds?: number,
  ): void {
    if (!takesReadings(this.find(node).node))
      throw new UserError('A coordinator without devices takes no commands.');
    this.send(node, command, done, lifetimeSeconds);
    if (command.type === 'setOutput') this.followers.leave({ node, channel: command.channel });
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

  setCoordinatorConnected(isConnected: boolean): void {
    if (this.isCoordinatorConnected === isConnected || !this.isRunning) return;
    this.isCoordinatorConnected = isConnected;
    this.emit('status');
    this.emit('node', this.network.coordinator);
    this.emit('availability', this.network.coordinator, isConnected);
  }

  /** Gives up on nodes that have been silent for too long, and on commands that an earlier run left. Call it often. */
  review(): void {
    const nowMs = this.nowMs();
    for (const [id, { node, travelMs }] of this.listed) {
      const state = this.states.get(id);
      const silentMs = this.linkNowMs() - (this.heardAtMs.get(id) ?? 0);
      if (state?.available && silentMs > longestSilenceMs(node, state, travelMs))
        this.update(id, { available: false });
      if (state?.identity?.isReleased && state.identity.waiting.length > 0) {
        const draft = draftOf(state);
        const ready = settle(draft.identity, node, nowMs);
        if (ready.length > 0) this.enter(id, draft, ready);
      }
      if (this.isCoordinatorConnected && (state?.available || this.commands.isWaitingFor(id)))
        this.inquire(id);
    }
    if (this.linkNowMs() >= this.programDueMs) this.setCoordinatorIdentity({ isReleased: true });
    this.commands.resume(false);
    this.commands.release();
    this.followers.review();
  }

  /** Says whether the write succeeded. */
  tryWrite(write: () => void): boolean {
    write();
    return true;
  }

  /** Present where something outlives this run. */
  protected storeNode?(id: number, state: NodeState): void;
  /** False declines the record, which the coordinator then offers again. */
  protected storeIntake?(intake: Intake): boolean;

  protected list(network: Network): void {
    this.network = network;
    this.listed.clear();
    for (const node of network.nodes) this.listed.set(node.id, new ListedNode(network, node));
    this.followers = new Followers(network, {
      nowMs: () => this.nowMs(),
      valueAt: (place) => this.valueAt(place),
      set: ({ node, channel }, value, done) => this.send(node, { type: 'setOutput', channel, value }, done),
    });
  }

  /** A message as listeners get it. */
  protected dated(message: HostMessage): HostMessage {
    return message;
  }

  private find(id: number): ListedNode {
    const found = this.listed.get(id);
    if (!found) throw new UserError(`There is no node ${id}.`);
    return found;
  }

  protected stateOf(id: number): NodeState {
    return this.states.get(id) ?? blankState();
  }

  private send(
    node: number,
    command: NodeCommand,
    done: (result: CommandResult) => void,
    lifetimeSeconds?: number,
  ): void {
    const listed = this.find(node);
    this.commands.give(node, listed.tagged(command), lifetimeSeconds ?? listed.lifetimeSeconds, done);
    this.inquire(node);
  }

  private identityOf(id: number): Identity {
    return this.states.get(id)?.identity ?? blankIdentity();
  }

  private valueAt({ node, channel }: { node: number; channel: number }): TimedValue | undefined {
    const { available, values } = this.node(node);
    const { key } = this.entities(node).find((entity) => entity.channel === channel)!;
    return available && Object.hasOwn(values, key) ? values[key] : undefined;
  }

  private setCoordinatorIdentity(identity: Partial<Identity>): void {
    this.programDueMs = Infinity;
    // One with devices has said more in its own records, which wait for nothing but the host.
    const { place, said } = this.identityOf(this.network.coordinator);
    if (place && said && said.program === identity.said?.program) return;
    this.update(this.network.coordinator, { identity: { ...blankIdentity(), ...identity } });
  }

  private view(id: number, state: NodeState): NodeView {
    const listed = this.find(id);
    const { identity = blankIdentity() } = state;
    const commands = listed.entities
      .filter(({ kind }) => kind !== 'movement')
      .map(({ key, device }) => [key, this.commands.latestTo(id, device.tag)] as const)
      .filter(([, command]) => command);
    // The last value of a device that the board no longer has, or not under that name, is no longer true.
    const isKnown = identity.layout ?? identity.ruledOut;
    const view = viewOf(
      listed.node,
      isKnown ? listed.entitiesUnder(identity.layout) : listed.entities,
      state,
      {
        commands: Object.fromEntries(commands) as NodeView['commands'],
        needsFlashing: listed.flashingReason(identity),
        needsMains: this.relayWarnings.get(id) ?? null,
      },
    );
    return id === this.network.coordinator ? { ...view, available: this.isCoordinatorConnected } : view;
  }

  protected update(id: number, change: Partial<NodeState>): void {
    const state = { ...this.stateOf(id), ...change };
    this.storeNode?.(id, state);
    this.adopt(id, state);
  }

  private adopt(id: number, state: NodeState): void {
    const before = this.stateOf(id);
    this.states.set(id, state);
    if (!this.listed.has(id)) return;
    this.emit('node', id);
    if (state.available !== before.available && id !== this.network.coordinator)
      this.emit('availability', id, state.available);
    for (const { key } of this.entities(id)) {
      const value = state.values[key]?.value;
      if (value !== undefined && value !== before.values[key]?.value) this.emit('state', id, key, value);
    }
  }

  private heardNow(id: number): Pick<NodeState, 'available' | 'lastSeenMs'> {
    this.heardAtMs.set(id, this.linkNowMs());
    return { available: true, lastSeenMs: this.nowMs() };
  }

  private readonly onMessage = (message: HostMessage, row?: StoredRow, place?: RecordArrival): void => {
    if (!this.isRunning) {
      if (row) throw new RecordDeclined();
      return;
    }
    // After an unplugging the coordinator may carry on without a new greeting.
    if (message.type !== 'log') this.setCoordinatorConnected(true);
    if (message.type === 'lost') return void (this.lostBeforeRecord = message.records);
    if (message.type === 'connected') {
      this.programDueMs = this.linkNowMs() + PROGRAM_WITHIN_MS;
      this.commands.resume(true);
    } else if (message.type === 'program')
      this.setCoordinatorIdentity({
        said: { layout: layoutId([]), program: message.program, boots: 0, epoch: 0 },
      });
    else if (message.type === 'repeat') this.counters.repeats++;
    else if (message.type === 'health') this.onHealth(message);
    else if (message.type === 'error')
      this.update(message.node, {
        lastError: { text: message.text, atMs: message.takenAtMs + this.dateOffsetMs },
      });
    else if (message.type !== 'log') this.onRecord(message, row!, place!);
    this.emit('message', this.dated(message));
  };

  private onHealth(message: HealthMessage): void {
    const before = this.stateOf(message.node);
    const health = healthOf(message, this.nowMs());
    this.update(message.node, {
      ...this.heardNow(message.node),
      health,
      links: measureLinks(before.links, health),
    });
    if (message.nextHop !== before.health?.nextHop) this.reviewRelays();
  }

  protected reviewRelays(): void {
    const before = this.relayWarnings;
    this.relayWarnings = relayWarnings(this.network, (id) => this.states.get(id)?.health?.nextHop);
    for (const id of new Set([...before.keys(), ...this.relayWarnings.keys()]))
      if (before.get(id) !== this.relayWarnings.get(id) && this.listed.has(id)) this.emit('node', id);
  }

  private onRecord(message: RecordMessage, row: StoredRow, place: RecordArrival): void {
    const { node } = message;
    const state = { ...draftOf(this.stateOf(node)), ...this.heardNow(node) };
    const { ready, overflowed, cutOff, isNewBoard } = admitRecord(
      state,
      { message, place, atMs: Math.round(message.takenAtMs + this.dateOffsetMs) },
      this.listed.get(node),
      { lostBefore: this.lostBeforeRecord, nowMs: this.nowMs() },
    );
    this.lostBeforeRecord = 0;
    if (!this.enter(node, state, ready, row)) throw new RecordDeclined();

    this.counters.lost += overflowed + cutOff;
    if (overflowed) this.emit('message', { type: 'lost', node, records: overflowed });
    if (cutOff) this.emit('message', { type: 'lost', node, records: cutOff, cause: 'restart' });
    if (isNewBoard) this.followers.onNewBoard(node);
    this.commands.release();
    this.inquire(node);
  }

  /** Names the records, stores them with the state, and tells the listeners. False if they could not be stored. */
  private enter(node: number, state: NodeState, ready: ReadyRecord[], row?: StoredRow): boolean {
    const entered = enterRecords(state, ready, this.listed.get(node));
    if (this.storeIntake?.({ node, state, records: entered.map(({ record }) => record), row }) === false)
      return false;
    if (entered.length === 0) this.adopt(node, state);
    for (const { record, isFresh, pressedKey, after } of entered) {
      this.counters.records++;
      if (!isFresh) this.counters.late++;
      this.adopt(node, after);
      if (pressedKey) this.emit('event', { node, key: pressedKey, atMs: record.atMs });
    }
    return true;
  }

  /** Asks a node for its layout, if records or commands wait for that. */
  private inquire(id: number): void {
    const listed = this.listed.get(id);
    const identity = this.identityOf(id);
    const isNeeded = identity.waiting.length > 0 || this.commands.isWaitingFor(id);
    if (!listed || !isNeeded || !mustBeAsked(identity, this.nowMs())) return;
    const { isReleased = false, place } = identity;
    this.inquiries.ask(id, { isReleased, epoch: place?.epoch, lifetimeSeconds: listed.lifetimeSeconds });
  }

  private route({ node, command }: StoredCommand): NodeCommand | 'wait' | 'refuse' {
    // A released relay passes no scene on.
    const takesScenes = this.network.nodes.every(
      ({ id, sleeps }) => sleeps || !this.identityOf(id).isReleased,
    );
    return this.listed.get(node)?.route(command, this.identityOf(node), takesScenes) ?? 'refuse';
  }

  private onCommand({ node, command }: StoredCommand, result?: CommandResult): void {
    const listed = this.listed.get(node);
    if (!listed || !this.isRunning) return;
    if (!result) return void this.emit('node', node);
    const isApplied = result.status === 'applied';
    const change: Partial<NodeState> =
      isApplied || (result.status === 'refused' && !result.cause) ? this.heardNow(node) : {};
    if (isApplied && command.type === 'setInterval')
      change.interval = { commandedMs: command.seconds * 1000, flashedMs: listed.node.reportEveryMs };
    if (result.cause !== 'replaced') this.counters[isApplied ? 'commandsConfirmed' : 'commandsFailed']++;
    this.update(node, change);
    this.emit('result', node, command, result);
  }
}
