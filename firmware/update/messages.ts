// What the host and a node's updater say to each other. docs/internals/updates.md has the layouts.
import { type Bytes, readUint16 } from '../../protocols/bytes.ts';
import { UPDATE, UPDATE_REPLY } from '../../protocols/delivery/messages.ts';

// From the host.
/** Answered with the state, or with the description if there is nothing to tell. */
export const QUERY = UPDATE;
export const DESCRIBE = UPDATE | 1;
/** The package's first bytes, its size (2), and the room that it needs in Storage (2). */
export const OFFER = UPDATE | 2;
/** Its offset in the package (2), and the bytes. */
export const PIECE = UPDATE | 3;
/** The same, and answered with the progress. */
export const LAST_PIECE = UPDATE | 4;
// Orders: a proof that only the host can make, and a delay in seconds (2).
export const BEGIN_TRIAL = UPDATE | 5;
export const KEEP = UPDATE | 6;
export const CALL_OFF = UPDATE | 7;

// From the node.
/** The turn (4), and the ends of the checksums of the program (3), the updater (2) and the settings (3). */
export const DESCRIPTION = UPDATE_REPLY;
/** The turn (4), the target (4), the phase, the part and the cause. */
export const STATE = UPDATE_REPLY | 1;
/** The package's first bytes, and how many have arrived (2). */
export const PROGRESS = UPDATE_REPLY | 2;
/** One of the causes below. */
export const REFUSAL = UPDATE_REPLY | 3;
/** Its offset in the text of the error that ended a trial, and some characters. */
export const REASON_PIECE = UPDATE_REPLY | 4;

export const NO_UPDATER = 0;
export const NO_KEY = 1;
export const NO_ROOM = 2;
export const NOT_AUTHENTIC = 3;
/** Storage failed, or what was unpacked has a wrong checksum. */
export const NOT_STORED = 4;
export const NO_MEMORY = 5;

/** As a phase in a state: it has taken an order, and is about to restart. */
export const LEAVING = 3;

export const CHECKSUM_BYTES = 3;
/** The settings name the firmware too, so fewer will do. */
export const UPDATER_CHECKSUM_BYTES = 2;
export const PACKAGE_ID_BYTES = 4;
export const PROOF_BYTES = 8;
export const REASON_PIECE_LENGTH = 11;
export const ROOM_UNIT_BYTES = 256;
export const PIECE_HEADER_BYTES = 3;

const OPERANDS_AT = 1;
const SIZE_AT = OPERANDS_AT + PACKAGE_ID_BYTES;
const ROOM_AT = SIZE_AT + 2;
const DELAY_AT = OPERANDS_AT + PROOF_BYTES;

/** Four bytes, once a `Uint8Array` has cut them to size. */
export const wordBytes = (value: number): number[] => [value >> 24, value >> 16, value >> 8, value];

export const offeredIdOf = (offer: Uint8Array): Uint8Array => offer.subarray(OPERANDS_AT, SIZE_AT);
export const offeredSizeOf = (offer: Bytes): number => readUint16(offer, SIZE_AT);
export const neededRoomOf = (offer: Bytes): number => readUint16(offer, ROOM_AT) * ROOM_UNIT_BYTES;
export const pieceOffsetOf = (piece: Bytes): number => readUint16(piece, OPERANDS_AT);
export const pieceBytesOf = (piece: Uint8Array): Uint8Array => piece.subarray(PIECE_HEADER_BYTES);
export const proofOf = (order: Uint8Array): Uint8Array => order.subarray(OPERANDS_AT, DELAY_AT);
export const delayMsOf = (order: Bytes): number => readUint16(order, DELAY_AT) * 1000;

/** The parts are flattened, as they are for a hash. */
export type Reply = (string | number | number[])[];

export const encodeDescription = (
  turn: number,
  program: number,
  updater: number,
  settings: number,
): Reply => [
  DESCRIPTION,
  wordBytes(turn),
  wordBytes(program).slice(-CHECKSUM_BYTES),
  wordBytes(updater).slice(-UPDATER_CHECKSUM_BYTES),
  wordBytes(settings).slice(-CHECKSUM_BYTES),
];

export function encodeState(turn: number, target: number, phase: number, part: number, cause: number): Reply {
  return [STATE, wordBytes(turn), wordBytes(target), phase, part, cause];
}

export const encodeProgress = (id: string, received: number): Reply => [
  PROGRESS,
  id,
  received >> 8,
  received,
];

export const encodeReasonPiece = (reason: string, at: number): Reply => [
  REASON_PIECE,
  at,
  reason.substr(at, REASON_PIECE_LENGTH),
];
