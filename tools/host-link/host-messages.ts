import { COMMANDED_REBOOT, POWER_ON, UNKNOWN_CAUSE } from '../../hal/reset-cause.ts';
import { ahead16, type Bytes, readUint16 } from '../../protocols/bytes.ts';
import {
  BODY_AT,
  CHANNELS_PER_PART,
  DETAIL_MASK,
  EPOCH_AT,
  EVENT_PART,
  FAILED_VALUE,
  PART_MASK,
  SEQUENCE_AT,
} from '../../protocols/delivery/messages.ts';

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
  resetCause: 'power' | 'command' | 'watchdog or crash' | 'unknown';
  freeBlocks: number;
}

export type HostMessage =
  | ReadingMessage
  | ValuesMessage
  | EventMessage
  | HealthMessage
  /** Records that overflowed a node's buffer before they got through. */
  | { type: 'lost'; node: number; records: number }
  /** The coordinator handed over a record that the host already had. It is not passed on. */
  | { type: 'repeat'; node: number }
  /** The coordinator has answered for the first time since it, or the host, started. */
  | { type: 'connected' }
  | { type: 'log'; text: string };

/** The epoch and sequence number of a record, or of the first record that a receipt does not cover. */
export const recordId = (message: Bytes): number =>
  message[EPOCH_AT] * 0x10000 + readUint16(message, SEQUENCE_AT);

export function decodeRecord(
  node: number,
  takenAtMs: number,
  record: number[],
): ReadingMessage | ValuesMessage | EventMessage {
  const part = record[0] & PART_MASK;
  const values: Value[] = [];
  for (let at = BODY_AT; at + 1 < record.length; at += 2) {
    const value = ahead16(readUint16(record, at), 0);
    values.push(value === FAILED_VALUE ? null : value);
  }
  if (part === EVENT_PART)
    return { type: 'event', node, takenAtMs, channel: values[0] ?? 0, value: values[1] };
  if (part > 0) return { type: 'values', node, takenAtMs, firstChannel: part * CHANNELS_PER_PART, values };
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
};

export function decodeHealth(node: number, message: number[]): HealthMessage {
  const [first, nextHop, eighths] = message;
  const [drops, radioResets, errors, boots] = message.slice(7);
  return {
    type: 'health',
    node,
    nextHop: nextHop || null,
    transmissions: nextHop ? eighths / 8 : null,
    retries: readUint16(message, 3),
    rejected: readUint16(message, 5),
    drops,
    radioResets,
    errors,
    boots,
    resetCause: RESET_CAUSES[first & DETAIL_MASK] ?? 'watchdog or crash',
    freeBlocks: readUint16(message, 11),
  };
}
