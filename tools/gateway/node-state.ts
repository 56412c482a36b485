// What the gateway remembers of a node, and how it shows that to its listeners.
import type { CommandResult } from '../host-link/commands.ts';
import type { RecordPlace } from '../host-link/host-link.ts';
import type { HealthMessage, Value } from '../host-link/host-messages.ts';
import { batteryPercent } from '../network/battery.ts';
import type { NetworkNode, Role } from '../network/model.ts';
import type { Identity } from './identity.ts';
import { type KeyedEntity, SUPPLY_KEY } from './keys.ts';
import type { MeasuredLinks } from './measured-links.ts';
import type { Meter } from './meters.ts';

export interface TimedValue {
  /** In the entity's unit. 0 or 1 for two states, 0 to 255 for a dimmer, null for a failed sensor. */
  value: Value;
  atMs: number;
}

export interface NodeHealth extends Omit<HealthMessage, 'type' | 'node'> {
  atMs: number;
  /** The per cent of frames that the next hop acknowledges. */
  linkQuality: number | null;
}

export interface CommandView {
  status: 'pending' | 'confirmed' | 'failed';
  value: number | 'toggle';
  atMs: number;
  reason?: Exclude<CommandResult['status'], 'applied'>;
  cause?: CommandResult['cause'];
}

/** From a node with code of the user's own. */
export interface NodeError {
  text: string;
  atMs: number;
}

/** Stored as JSON. */
export interface NodeState {
  available: boolean;
  lastSeenMs: number | null;
  values: Record<string, TimedValue & RecordPlace>;
  health: NodeHealth | null;
  lostRecords: number;
  /** As on the node, it lasts until the network file gives another interval. */
  interval?: { commandedMs: number; flashedMs: number };
  identity?: Identity;
  failedBindings?: number;
  /** By entity key. */
  meters?: Record<string, Meter>;
  /** The numbers that its latest events first had. */
  recentEvents?: number[];
  /** The numbers left out before its present stream, until it has said whether it is the same board. */
  skippedRecords?: number;
  links?: MeasuredLinks;
  lastError?: NodeError;
}

export interface NodeView {
  id: number;
  name: string;
  role: Role;
  sleeps: boolean;
  /** As in the network file, or as last commanded. */
  reportEveryMs: number;
  available: boolean;
  lastSeenMs: number | null;
  /** By entity key. An entity that has not reported yet is absent. */
  values: Record<string, TimedValue>;
  supplyMillivolts: number | null;
  /** Null unless the node's role is `battery`. */
  batteryPercent: number | null;
  health: NodeHealth | null;
  lostRecords: number;
  /** The commands of its bindings that were refused, or not confirmed in time. */
  failedBindings: number;
  /** Since it was last flashed. */
  lastError: NodeError | null;
  /** Why the board should be flashed, or null. */
  needsFlashing: string | null;
  /** For a battery node that relays: for whom, and what that does to its battery. */
  needsMains: string | null;
  /** The latest command to each output, by entity key. */
  commands: Record<string, CommandView>;
}

/** A node that has been heard, and that the network file does not list. Its values are raw, as `channel_N`. */
export type UnlistedView = Pick<NodeView, 'id' | 'lastSeenMs' | 'values' | 'health'>;

export function blankState(): NodeState {
  return { available: false, lastSeenMs: null, values: {}, health: null, lostRecords: 0 };
}

export const intervalOf = ({ reportEveryMs }: NetworkNode, { interval }: NodeState): number =>
  interval?.flashedMs === reportEveryMs ? interval.commandedMs : reportEveryMs;

export function healthOf(message: HealthMessage, atMs: number): NodeHealth {
  const { transmissions } = message;
  const linkQuality = transmissions ? Math.min(100, Math.round(100 / transmissions)) : null;
  const health: NodeHealth & Partial<HealthMessage> = { ...message, atMs, linkQuality };
  delete health.type;
  delete health.node;
  return health;
}

export function viewOf(
  node: NetworkNode,
  entities: KeyedEntity[],
  state: NodeState,
  { commands, needsFlashing, needsMains }: Pick<NodeView, 'commands' | 'needsFlashing' | 'needsMains'>,
): NodeView {
  const { id, name, role, sleeps } = node;
  const { available, lastSeenMs, health, lostRecords, failedBindings = 0 } = state;
  const volts = state.values[SUPPLY_KEY]?.value ?? null;
  const supplyMillivolts = volts === null ? null : Math.round(volts * 1000);
  const reported = entities.filter(({ key }) => Object.hasOwn(state.values, key));
  return {
    id,
    name,
    role,
    sleeps,
    reportEveryMs: intervalOf(node, state),
    available,
    lastSeenMs,
    values: Object.fromEntries(
      reported.map(({ key }) => [key, { value: state.values[key].value, atMs: state.values[key].atMs }]),
    ),
    supplyMillivolts,
    batteryPercent:
      role === 'battery' && supplyMillivolts !== null
        ? batteryPercent(node.chemistry, supplyMillivolts)
        : null,
    health,
    lostRecords,
    failedBindings,
    lastError: state.lastError ?? null,
    needsFlashing,
    needsMains,
    commands,
  };
}
