// What traces say of a frame, and the part of that which no protocol changes.
import {
  COMMAND,
  HEALTH,
  isRecord,
  kindOf,
  RECEIPT,
  RESULT,
  UPDATE,
  UPDATE_REPLY,
} from './delivery/messages.ts';
import { isRefusal, missingOf } from './delivery/receipt.ts';
import { epochOf, readingPartOf, recordId, sequenceOf } from './delivery/record.ts';

export interface FrameInfo {
  /** `data` carries a record or a command; receipts, results, health and routing are `control`. */
  category: 'data' | 'ack' | 'control';
  from: number;
  /** 255 for a broadcast. */
  to: number;
  counter: number;
  summary: string;
  reading?: { source: number; id: number };
  /** The others in a batch. */
  moreReadings?: { source: number; id: number }[];
  /** The records that a receipt asks `source` for. */
  missing?: { source: number; firstId: number; count: number };
  /** A packet on its way to the coordinator. */
  upward: boolean;
  /** The sender is asking for a route and has none. */
  routeless: boolean;
}

export const readingsIn = (info: FrameInfo): { source: number; id: number }[] =>
  info.reading ? [info.reading, ...(info.moreReadings ?? [])] : [];

export type Content = Pick<FrameInfo, 'summary'> & Partial<FrameInfo>;

const MESSAGE_NAMES: Record<number, string> = {
  [RECEIPT]: 'receipt',
  [RESULT]: 'result',
  [HEALTH]: 'health',
  [UPDATE]: 'update',
  [UPDATE_REPLY]: 'update reply',
};

export function describeMessage(source: number, destination: number, bytes: Uint8Array): Content {
  if (!bytes.length) return { summary: 'presence' };
  if (isRecord(bytes)) {
    const reading = readingPartOf(bytes) ? undefined : { source, id: recordId(bytes) };
    return { category: 'data', summary: `record ${epochOf(bytes)}/${sequenceOf(bytes)}`, reading };
  }
  const kind = kindOf(bytes);
  if (kind === COMMAND) return { category: 'data', summary: 'command' };
  if (kind === RECEIPT && !isRefusal(bytes) && missingOf(bytes))
    return {
      summary: 'receipt',
      missing: { source: destination, firstId: recordId(bytes), count: missingOf(bytes) },
    };
  return { summary: MESSAGE_NAMES[kind] ?? 'unknown message' };
}
