import { ahead16, type Bytes } from '../bytes.ts';
import { encodeReceipt, encodeRefusal } from './receipt.ts';
import { epochOf, heldBefore, sequenceOf } from './record.ts';

// A row: epoch, first sequence number not yet seen, one past the highest seen, and a ring of 256 bits for
// those in between, which is as many as a node can hold.
const EPOCH = 0;
const NEXT = 1;
const END = 2;
const RING = 3;
const ROW_WORDS = 19;
const RING_BITS = 256;
/** Beside the epoch, it tells epoch 0 from a blank row. */
const IN_USE = 256;

/** From `admit`. Any other result means a new record, and counts those before it that are lost for good. */
export const DUPLICATE = -1;
export const CLOSED = -2;

/** One node's stream of records, as far as the coordinator has seen it. */
export type LedgerRow = Uint16Array;

/** Returns the row of a node, which is blank at first; undefined once `capacity` nodes have one. */
export function createLedger(capacity: number): (node: number) => LedgerRow | undefined {
  const ids = new Uint8Array(capacity);
  const words = new Uint16Array(capacity * ROW_WORDS);
  return (node) => {
    let index = ids.indexOf(node);
    if (index < 0) index = ids.indexOf(0);
    if (index < 0) return undefined;
    ids[index] = node;
    return words.subarray(index * ROW_WORDS, (index + 1) * ROW_WORDS);
  };
}

const wordOf = (sequence: number): number => RING + ((sequence >> 4) & 15);
const isSeen = (row: LedgerRow, sequence: number): number => (row[wordOf(sequence)] >> (sequence & 15)) & 1;

/** Moves past the first record not yet accounted for, and says whether it had been seen. */
function advance(row: LedgerRow): number {
  const sequence = row[NEXT]++;
  const seen = isSeen(row, sequence);
  row[wordOf(sequence)] ^= seen << (sequence & 15);
  return seen;
}

export function admit(row: LedgerRow, record: Bytes): number {
  const sequence = sequenceOf(record);
  const oldestHeld = sequence - heldBefore(record);
  const epochsAhead = (epochOf(record) - row[EPOCH]) & 255;
  if (!row[EPOCH] || (epochsAhead && epochsAhead < 128)) {
    row.fill(0);
    row[EPOCH] = IN_USE | epochOf(record);
    row[NEXT] = row[END] = oldestHeld;
  } else if (epochsAhead || ahead16(sequence, row[NEXT]) < -RING_BITS) return CLOSED;
  const ahead = ahead16(sequence, row[NEXT]);
  if (ahead < 0 || (ahead < RING_BITS && isSeen(row, sequence))) return DUPLICATE;

  const abandoned = Math.max(0, ahead16(oldestHeld, row[NEXT]));
  let lost = abandoned;
  for (let step = Math.min(abandoned, RING_BITS); step > 0; step--) lost -= advance(row);
  if (abandoned) row[NEXT] = oldestHeld;

  row[wordOf(sequence)] |= 1 << (sequence & 15);
  if (ahead16(sequence, row[END]) >= 0) row[END] = sequence + 1;
  while (isSeen(row, row[NEXT])) advance(row);
  return lost;
}

/** 0 if it has none. */
export const gapAt = (row: LedgerRow): number => (hasGap(row) ? row[NEXT] : 0);

export const hasGap = (row: LedgerRow): boolean => row[NEXT] !== row[END];

/** For the host: where a stream ended, and how many of its records never came. Undefined for a blank row. */
export function remainsOf(row: LedgerRow): { epoch: number; end: number; missing: number } | undefined {
  if (!row[EPOCH]) return undefined;
  let missing = 0;
  for (let ahead = ahead16(row[END], row[NEXT]) - 1; ahead >= 0; ahead--)
    missing += 1 - isSeen(row, row[NEXT] + ahead);
  return { epoch: row[EPOCH] - IN_USE, end: row[END], missing };
}

export function receiptFor(row: LedgerRow): number[] {
  let missing = 0;
  if (hasGap(row)) while (missing < 255 && !isSeen(row, row[NEXT] + missing)) missing++;
  return encodeReceipt(row[EPOCH], row[NEXT], missing);
}

export function refusalOf(row: LedgerRow, record: Bytes): number[] {
  return encodeRefusal(epochOf(record), sequenceOf(record), row[EPOCH]);
}
