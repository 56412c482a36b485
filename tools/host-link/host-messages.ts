import { COMMANDED_REBOOT, POWER_ON, UNKNOWN_CAUSE, UPDATE_REBOOT } from '../../hal/reset-cause.ts';
import { decodeHealthReport } from '../../protocols/delivery/health.ts';
import { decodeNote, type Note } from '../../protocols/delivery/note.ts';
import {
  ABSENT_VALUE,
  bodyOf,
  CHANNELS_PER_PART,
  decodeValues,
  NOTE_PART,
  partOf,
  readingPartOf,
  recordId,
} from '../../protocols/delivery/record.ts';
import { FIRST_DEVICE_CHANNEL } from '../network/channels.ts';

/** Null stands for a sensor that failed. */
export type Value = number | null;

export interface ReadingMessage {
  type: 'reading';
  node: number;
  /** Unique among the node's recent records. */
  id: number;
  takenAtMs: number;
  supplyMillivolts: Value;
  /** Channels 1 to 3. The rest come as `values` messages. */
  values: Value[];
}

export interface ValuesMessage {
  type: 'values';
  node: number;
  takenAtMs: number;
  firstChannel: number;
  values: Value[];
}

/** An input or output has changed. */
export interface EventMessage {
  type: 'event';
  node: number;
  takenAtMs: number;
  channel: number;
  value: Value;
  /** The number that it had before a full outbox moved it. Release 0.1.0 moves none. */
  firstSequence?: number;
}

/** A record that holds no values. */
export type NoteMessage = Exclude<Note, { type: 'event' }> & { node: number; takenAtMs: number };
export type ValuedMessage = ReadingMessage | ValuesMessage | EventMessage;
export type RecordMessage = ValuedMessage | NoteMessage;

export const hasValues = (message: RecordMessage): message is ValuedMessage =>
  ['reading', 'values', 'event'].includes(message.type);

/** The channels that a record fills, from its first. */
export function channelsOf(message: ValuedMessage): { first: number; values: Value[] } {
  if (message.type === 'event') return { first: message.channel, values: [message.value] };
  return {
    first: message.type === 'reading' ? FIRST_DEVICE_CHANNEL : message.firstChannel,
    values: message.values,
  };
}

/** Counts are since the node's boot. `retries` and `rejected` wrap at 65,536, the others at 256. */
export interface HealthMessage {
  type: 'health';
  node: number;
  nextHop: number | null;
  /** Expected transmissions for one acknowledged frame to the next hop. */
  transmissions: number | null;
  retries: number;
  rejected: number;
  drops: number;
  radioResets: number;
  errors: number;
  boots: number;
  resetCause: 'power' | 'command' | 'update' | 'watchdog or crash' | 'unknown';
  freeBlocks: number;
}

export type HostMessage =
  | RecordMessage
  | HealthMessage
  /** Records that overflowed a node's buffer before they got through, or that it held when it lost power. */
  | { type: 'lost'; node: number; records: number; cause?: 'restart' }
  /** From a node with code of the user's own. It starts with the file and line, if it came from that. */
  | { type: 'error'; node: number; takenAtMs: number; text: string }
  /** Which program the coordinator runs. Release 0.1.0 does not say. */
  | { type: 'program'; program: number }
  /** The coordinator handed over a record that the host already had. It is not passed on. */
  | { type: 'repeat'; node: number }
  /** The coordinator has answered for the first time since it, or the host, started. */
  | { type: 'connected' }
  | { type: 'log'; text: string };

export function decodeRecord(node: number, takenAtMs: number, record: number[]): RecordMessage {
  if (partOf(record) === NOTE_PART) return { ...decodeNote(bodyOf(record)), node, takenAtMs };
  const part = readingPartOf(record);
  const values = decodeValues(record);
  if (part > 0) return { type: 'values', node, takenAtMs, firstChannel: part * CHANNELS_PER_PART, values };
  // A sensor with a pace of its own is sent without the supply.
  if (values[0] === ABSENT_VALUE)
    return { type: 'values', node, takenAtMs, firstChannel: FIRST_DEVICE_CHANNEL, values: values.slice(1) };
  return {
    type: 'reading',
    node,
    id: recordId(record),
    takenAtMs,
    supplyMillivolts: values[0],
    values: values.slice(1),
  };
}

const RESET_CAUSES: Record<number, HealthMessage['resetCause']> = {
  [UNKNOWN_CAUSE]: 'unknown',
  [POWER_ON]: 'power',
  [COMMANDED_REBOOT]: 'command',
  [UPDATE_REBOOT]: 'update',
};

export function decodeHealth(node: number, message: number[]): HealthMessage {
  const { cause, nextHop, transmissions, freeBlocks, ...counts } = decodeHealthReport(message);
  return {
    type: 'health',
    node,
    nextHop: nextHop || null,
    transmissions: nextHop ? transmissions : null,
    ...counts,
    resetCause: RESET_CAUSES[cause] ?? 'watchdog or crash',
    freeBlocks,
  };
}
