import { EventEmitter } from 'node:events';
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import type { Value } from '../host-link/host-messages.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { HostLink, RecordDeclined, type RecordPlace, type StoredRow } from '../host-link/host-link.ts';
import type { HostMessage } from '../host-link/host-messages.ts';
import { lifetimeFor } from '../network/command-lifetime.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { quote } from '../network/text/problems.ts';
import { UserError } from '../user-error.ts';
import { isOverdue } from './availability.ts';
import type { GatewayEvents, GatewayStatus } from './gateway-events.ts';
import { keyedEntities, type KeyedEntity } from './keys.ts';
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
import {
  type CommandRows,
  forgetfulRows,
  outputCommand,
  PendingCommands,
  type StoredCommand,
} from './pending-commands.ts';

/** A record with its values named, and the node as it leaves it. */
export interface NamedRecord {
  node: number;
  atMs: number;
  values: Record<string, Value>;
  state: NodeState;
  /** Absent if the record came too late to change anything, or from a node that is not listed. */
  view?: NodeView;
  row: StoredRow;
}

interface Listed {
  node: NetworkNode;
  entities: KeyedEntity[];
  lifetimeSeconds: number;
}

/**
 * What the host believes of every node, and the commands that it has given. It stores nothing: the gateway adds
 * that, and the simulator runs it as it is.
 */
export class House extends EventEmitter<GatewayEvents> {
  protected readonly commands: PendingCommands;
  protected readonly listed = new Map<number, Listed>();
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
  protected startedAtMs = 0;
  protected isRunning = true;
  /** What turns the host link's times into this one's. */
  protected dateOffsetMs = 0;
  /** Announced just before a record, and stored with it. */
  private lostBeforeRecord = 0;

  constructor(
    readonly network: Network,
    private readonly linkNowMs: () => number,
    commandRows: CommandRows = forgetfulRows(),
  ) {
    super();
    for (const node of network.nodes)
      this.listed.set(node.id, {
        node,
        entities: keyedEntities(node),
        lifetimeSeconds: lifetimeFor(network, node.id),
      });
    this.commands = new PendingCommands(commandRows, () => this.nowMs(), {
      onChange: (command, result) => this.onCommand(command, result),
      tryWrite: (write) => this.tryWrite(write),
    });
  }

  /** The link's owner starts it, and stops it after this. */
  attach(host: HostLink): void {
    this.commands.host = host;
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

  setCoordinatorConnected(isConnected: boolean): void {
    if (this.isCoordinatorConnected === isConnected) return;
    this.isCoordinatorConnected = isConnected;
    this.emit('status');
    this.emit('node', this.network.coordinator);
    this.emit('availability', this.network.coordinator, isConnected);
  }

  /** Gives up on nodes that have been silent for too long, and on commands that an earlier run left. Call it often. */
  review(): void {
    const nowMs = this.nowMs();
    for (const [id, { node, lifetimeSeconds }] of this.listed) {
      const state = this.states.get(id);
      const times = { nowMs, listeningSinceMs: this.startedAtMs, travelMs: lifetimeSeconds * 1000 };
      if (state?.available && isOverdue(node, state, times)) this.update(id, { available: false });
    }
    this.commands.resume(false);
  }

  /** Says whether the write succeeded. */
  tryWrite(write: () => void): boolean {
    write();
    return true;
  }

  /** Present where something outlives this run. */
  protected storeNode?(id: number, state: NodeState): void;
  /** False declines the record, which the coordinator then offers again. */
  protected storeRecord?(record: NamedRecord): boolean;

  private find(id: number): Listed {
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
    return id === this.network.coordinator ? { ...view, available: this.isCoordinatorConnected } : view;
  }

  private update(id: number, change: Partial<NodeState>): void {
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

  private heardNow(): Pick<NodeState, 'available' | 'lastSeenMs'> {
    return { available: true, lastSeenMs: this.nowMs() };
  }

  private readonly onMessage = (message: HostMessage, row?: StoredRow, place?: RecordPlace): void => {
    if (!this.isRunning) {
      if (row) throw new RecordDeclined();
      return;
    }
    // After an unplugging the coordinator may carry on without a new greeting.
    if (message.type !== 'log') this.setCoordinatorConnected(true);
    if (message.type === 'lost') return void (this.lostBeforeRecord = message.records);
    if (message.type === 'connected') this.commands.resume(true);
    else if (message.type === 'repeat') this.counters.repeats++;
    else if (message.type === 'health')
      this.update(message.node, { ...this.heardNow(), health: healthOf(message, this.nowMs()) });
    else if (message.type !== 'log') this.onRecord(message, row!, place!);
    this.emit('message', message);
  };

  private onRecord(message: RecordMessage, row: StoredRow, place: RecordPlace): void {
    const lost = this.lostBeforeRecord;
    const { node } = message;
    this.lostBeforeRecord = 0;
    const listed = this.listed.get(node);
    const entities = listed?.entities ?? [];
    const atMs = Math.round(message.takenAtMs + this.dateOffsetMs);
    const values = valuesOf(message, entities);
    const before = this.stateOf(node);
    const state = { ...before, ...this.heardNow(), values: { ...before.values } };
    const fresh = Object.keys(values).filter((key) => !isLate(place, state.values[key]));
    for (const key of fresh) state.values[key] = { value: values[key], atMs, ...place };
    state.lostRecords += lost;

    if (this.storeRecord) {
      const view = listed && fresh.length > 0 ? this.view(node, state) : undefined;
      if (!this.storeRecord({ node, atMs, values, state, view, row })) throw new RecordDeclined();
    }

    this.counters.records++;
    this.counters.lost += lost;
    if (fresh.length === 0) this.counters.late++;
    if (lost) this.emit('message', { type: 'lost', node, records: lost });
    this.adopt(node, state);
    const button = entities.find(({ kind, key }) => kind === 'button' && values[key] === 1);
    if (button && message.type === 'event') this.emit('event', { node, key: button.key, atMs });
  }

  private onCommand({ node, command }: StoredCommand, result?: CommandResult): void {
    const listed = this.listed.get(node);
    if (!listed || !this.isRunning) return;
    if (!result) return void this.emit('node', node);
    const isApplied = result.status === 'applied';
    const change: Partial<NodeState> = isApplied || result.status === 'refused' ? this.heardNow() : {};
    if (isApplied && command.type === 'setInterval')
      change.interval = { commandedMs: command.seconds * 1000, flashedMs: listed.node.reportEveryMs };
    this.counters[isApplied ? 'commandsConfirmed' : 'commandsFailed']++;
    this.update(node, change);
    this.emit('result', node, command, result);
  }
}
