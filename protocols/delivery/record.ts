// A record, from a node to the coordinator: flags and part, epoch, sequence number (2), older records still held, body.
import { type Bytes, join, readInt16, readUint16 } from '../bytes.ts';
import { isRecord } from './messages.ts';

export const WANTS_RECEIPT = 0x10;
export const MORE_FOLLOW = 0x08;
const PART_MASK = 0x07;
const EPOCH_AT = 1;
const SEQUENCE_AT = 2;
const HELD_AT = 4;
export const RECORD_HEADER_BYTES = 5;

/** Part n of a reading holds channels 4n to 4n + 3, as signed 16-bit numbers. Channel 0 is the supply. */
export const CHANNELS_PER_PART = 4;
/** Added to parts 0 to 2 by a node that says which layout it runs. Release 0.1.0 does neither. */
const MARK = 4;
const UNMARKED_PART = 3;
/** In place of a part: the body is one of the notes in note.ts. */
export const NOTE_PART = 7;
export const FAILED_VALUE = -0x8000;
/** The channel was not measured for this record. */
export const ABSENT_VALUE = -0x7fff;
/** A wide value takes two channels: how many times this goes into it, and the rest. */
export const WIDE_BASE = 0x8000;

export function encodeRecord(
  flags: number,
  part: number,
  epoch: number,
  sequence: number,
  held: number,
  body: Bytes,
): Uint8Array {
  return join([flags | part, epoch, sequence >> 8, sequence, held], body);
}

export function encodeValues(values: number[]): number[] {
  const body: number[] = [];
  values.forEach((value) => body.push(value >> 8, value));
  return body;
}

export const wantsReceipt = (record: Bytes): number => record[0] & WANTS_RECEIPT;
export const hasMoreBehind = (record: Bytes): number => record[0] & MORE_FOLLOW;
export const partOf = (record: Bytes): number => record[0] & PART_MASK;
export const isReading = (message: Bytes): boolean => isRecord(message) && partOf(message) !== NOTE_PART;
export const markedPart = (part: number): number => (part < UNMARKED_PART ? part + MARK : part);
/** For a reading. */
export const readingPartOf = (record: Bytes): number => partOf(record) % MARK;
export const bodyOf = (record: number[]): number[] => record.slice(RECORD_HEADER_BYTES);
export const heldBefore = (record: Bytes): number => record[HELD_AT];
// A receipt has these two in the same places.
export const epochOf = (message: Bytes): number => message[EPOCH_AT];
export const sequenceOf = (message: Bytes): number => readUint16(message, SEQUENCE_AT);

/** Unique among a node's recent records. */
export const recordId = (message: Bytes): number => epochOf(message) * 0x10000 + sequenceOf(message);

/** Null stands for a sensor that failed. */
export function decodeValues(record: Bytes): (number | null)[] {
  const values: (number | null)[] = [];
  for (let at = RECORD_HEADER_BYTES; at + 1 < record.length; at += 2) {
    const value = readInt16(record, at);
    values.push(value === FAILED_VALUE ? null : value);
  }
  return values;
}

/** Whether its sender says which layout it runs. Undefined for the one part that does not tell. */
export function isMarked(record: number[]): boolean | undefined {
  const part = partOf(record);
  if (part === NOTE_PART) return bodyOf(record)[0] !== 0;
  return part === UNMARKED_PART ? undefined : part >= MARK;
}
