import { COMMANDED_REBOOT, POWER_ON, UNKNOWN_CAUSE } from '../../hal/reset-cause.ts';
import { decodeHealthReport } from '../../protocols/delivery/health.ts';
import {
  CHANNELS_PER_PART,
  decodeValues,
  EVENT_PART,
  partOf,
  recordId,
} from '../../protocols/delivery/record.ts';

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

export function decodeRecord(
  node: number,
  takenAtMs: number,
  record: number[],
): ReadingMessage | ValuesMessage | EventMessage {
  const part = partOf(record);
  const values = decodeValues(record);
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
