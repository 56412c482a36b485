// A receipt, from the coordinator to a node: kind, epoch, the first sequence number not yet safe (2), and how many
// from there on are missing. A refusal has the refused record's epoch and number, and then the epoch in use.
import type { Bytes } from '../bytes.ts';
import { RECEIPT } from './messages.ts';

const STREAM_CLOSED = 0x01;
const MISSING_AT = 4;
const EPOCH_IN_USE_AT = 4;

export function encodeReceipt(epoch: number, firstUnsafe: number, missing: number): number[] {
  return [RECEIPT, epoch, firstUnsafe >> 8, firstUnsafe, missing];
}

export function encodeRefusal(epoch: number, sequence: number, epochInUse: number): number[] {
  return [RECEIPT | STREAM_CLOSED, epoch, sequence >> 8, sequence, epochInUse];
}

export const isRefusal = (receipt: Bytes): number => receipt[0] & STREAM_CLOSED;
export const missingOf = (receipt: Bytes): number => receipt[MISSING_AT];
export const epochInUseOf = (refusal: Bytes): number => refusal[EPOCH_IN_USE_AT];
