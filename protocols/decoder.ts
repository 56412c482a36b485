// What traces say of a frame, and the part of that which no protocol changes.
import * as message from './delivery/messages.ts';
import { recordId } from '../tools/host-link/host-messages.ts';
import { readUint16 } from './bytes.ts';

export interface FrameInfo {
  /** `data` carries a record or a command; receipts, results, health and routing are `control`. */
  category: 'data' | 'ack' | 'control';
  from: number;
  /** 255 for a broadcast. */
  to: number;
  counter: number;
  summary: string;
  reading?: { source: number; id: number };
  /** The records that a receipt asks `source` for. */
  missing?: { source: number; firstId: number; count: number };
  /** A packet on its way to the coordinator. */
  upward: boolean;
  /** The sender is asking for a route and has none. */
  routeless: boolean;
}

export type Content = Pick<FrameInfo, 'summary'> & Partial<FrameInfo>;

const MESSAGE_NAMES: Record<number, string> = {
  [message.RECEIPT]: 'receipt',
  [message.RESULT]: 'result',
  [message.HEALTH]: 'health',
};

export function describeMessage(source: number, destination: number, bytes: Uint8Array): Content {
  if (!bytes.length) return { summary: 'presence' };
  const kind = bytes[0] & message.KIND_MASK;
  if (kind === message.COMMAND) return { category: 'data', summary: 'command' };
  if (bytes[0] === message.RECEIPT && bytes[message.MISSING_AT])
    return {
      summary: 'receipt',
      missing: { source: destination, firstId: recordId(bytes), count: bytes[message.MISSING_AT] },
    };
  if (kind >= message.RECORD_BELOW) return { summary: MESSAGE_NAMES[kind] ?? 'unknown message' };
  const epoch = bytes[message.EPOCH_AT];
  const sequence = readUint16(bytes, message.SEQUENCE_AT);
  const reading = bytes[0] & message.PART_MASK ? undefined : { source, id: recordId(bytes) };
  return { category: 'data', summary: `record ${epoch}/${sequence}`, reading };
}
