// What the gateway remembers of a node, and how it shows that to its listeners.
import { ahead16 } from '../../protocols/bytes.ts';
import { batteryPercent } from '../network/battery.ts';
import { FIRST_DEVICE_CHANNEL } from '../network/channels.ts';
import { decodeChannels } from '../network/entities.ts';
import type { NetworkNode, Role } from '../network/model.ts';
import type { CommandResult } from '../host-link/commands.ts';
import type { RecordPlace } from '../host-link/host-link.ts';
import type {
  EventMessage,
  HealthMessage,
  ReadingMessage,
  Value,
  ValuesMessage,
} from '../host-link/host-messages.ts';
import { type KeyedEntity, SUPPLY_KEY } from './keys.ts';

/** A node holds no more than this, so no record is overtaken by more. */
const MOST_RECORDS_BEHIND = 256;

export type RecordMessage = ReadingMessage | ValuesMessage | EventMessage;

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
}

export interface NodeView {
  id: number;
  name: string;
  role: Role;
  sleeps: boolean;
  available: boolean;
  lastSeenMs: number | null;
  /** By entity key. An entity that has not reported yet is absent. */
  values: Record<string, TimedValue>;
  supplyMillivolts: number | null;
  /** Null unless the node's role is `battery`. */
  batteryPercent: number | null;
  health: NodeHealth | null;
  lostRecords: number;
  /** The latest command to each output, by entity key. */
  commands: Record<string, CommandView>;
}

export function blankState(): NodeState {
  return { available: false, lastSeenMs: null, values: {}, health: null, lostRecords: 0 };
}

export function healthOf(message: HealthMessage, atMs: number): NodeHealth {
  const { transmissions } = message;
  const linkQuality = transmissions ? Math.min(100, Math.round(100 / transmissions)) : null;
  const health: NodeHealth & Partial<HealthMessage> = { ...message, atMs, linkQuality };
  delete health.type;
  delete health.node;
  return health;
}

/** By key. A channel that the network file does not describe is kept raw, as `channel_N`. */
export function valuesOf(message: RecordMessage, entities: KeyedEntity[]): Record<string, Value> {
  const raw = message.type === 'event' ? [message.value] : message.values;
  let first = FIRST_DEVICE_CHANNEL;
  if (message.type !== 'reading') first = message.type === 'event' ? message.channel : message.firstChannel;
  const values: Record<string, Value> = {};
  for (const [entity, value] of decodeChannels(entities, first, raw))
    values[(entity as KeyedEntity).key] = value;
  const last = entities.at(-1);
  const firstUnknown = last ? last.channel + (last.kind === 'counter' ? 2 : 1) : FIRST_DEVICE_CHANNEL;
  raw.forEach((value, index) => {
    if (first + index >= firstUnknown) values[`channel_${first + index}`] = value;
  });
  if (message.type === 'reading')
    values[SUPPLY_KEY] = message.supplyMillivolts === null ? null : message.supplyMillivolts / 1000;
  return values;
}

/** By number and not by time, which is only good to a few seconds and follows the host's clock. */
export function isLate(place: RecordPlace, held: RecordPlace | undefined): boolean {
  if (held?.epoch !== place.epoch) return false;
  const behind = ahead16(held.sequence, place.sequence);
  return behind > 0 && behind <= MOST_RECORDS_BEHIND;
}

export function viewOf(
  node: NetworkNode,
  entities: KeyedEntity[],
  state: NodeState,
  commands: NodeView['commands'],
): NodeView {
  const { id, name, role, sleeps } = node;
  const { available, lastSeenMs, health, lostRecords } = state;
  const volts = state.values[SUPPLY_KEY]?.value ?? null;
  const supplyMillivolts = volts === null ? null : Math.round(volts * 1000);
  const reported = entities.filter(({ key }) => Object.hasOwn(state.values, key));
  return {
    id,
    name,
    role,
    sleeps,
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
    commands,
  };
}
