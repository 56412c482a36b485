// The host's side of firmware/update/messages.ts.
import * as wire from '../../firmware/update/messages.ts';
import { UPDATE_REST } from '../../protocols/delivery/messages.ts';
import { describedBytes, IMAGE_FILES, type ImageFile } from '../build/node-image.ts';
import type { Package } from './package.ts';
import { proveOrder } from './seal.ts';

export interface Description {
  type: 'description';
  turn: number;
  /** As `markOf` gives them. */
  marks: Record<ImageFile, number>;
}

export interface State {
  type: 'state';
  turn: number;
  target: number;
  phase: number;
  part: number;
  cause: number;
}

export type Reply =
  | Description
  | State
  | { type: 'progress'; id: Buffer; received: number }
  | { type: 'refusal'; cause: number }
  | { type: 'reason'; at: number; text: string };

const WORD_BYTES = 4;

function readMarks(description: Buffer): Description['marks'] {
  let end = WORD_BYTES;
  const [program, updater, settings] = IMAGE_FILES.map((file) =>
    description.readUIntBE((end += describedBytes(file)) - describedBytes(file), describedBytes(file)),
  );
  return { program, updater, settings };
}

/** Undefined for one that is cut short, or of a later release. */
export function decodeReply([kind, ...operands]: number[]): Reply | undefined {
  const bytes = Buffer.from(operands);
  const word = (index: number): number => bytes.readInt32BE(index * WORD_BYTES);
  const [phase, part, cause] = operands.slice(2 * WORD_BYTES);
  if (kind === wire.DESCRIPTION && bytes.length >= 3 * WORD_BYTES)
    return { type: 'description', turn: word(0), marks: readMarks(bytes) };
  if (kind === wire.STATE && cause !== undefined)
    return { type: 'state', turn: word(0), target: word(1), phase, part, cause };
  if (kind === wire.PROGRESS && bytes.length >= 2)
    return { type: 'progress', id: bytes.subarray(0, -2), received: bytes.readUInt16BE(bytes.length - 2) };
  if (kind === wire.REFUSAL) return { type: 'refusal', cause: operands[0] };
  if (kind === wire.REASON_PIECE && bytes.length > 1)
    return { type: 'reason', at: operands[0], text: bytes.toString('latin1', 1).replace(/[^ -~]/g, '?') };
  return undefined;
}

const shortBytes = (value: number): number[] => [value >> 8, value];

export const QUERY = Uint8Array.of(wire.QUERY);
export const DESCRIBE = Uint8Array.of(wire.DESCRIBE);
export const REST = Uint8Array.of(UPDATE_REST);

export const idOf = ({ bytes }: Package): Buffer => bytes.subarray(0, wire.PACKAGE_ID_BYTES);

export const encodeOffer = (offered: Package): Uint8Array =>
  Uint8Array.of(
    wire.OFFER,
    ...idOf(offered),
    ...shortBytes(offered.bytes.length),
    ...shortBytes(Math.ceil(offered.roomBytes / wire.ROOM_UNIT_BYTES)),
  );

export const encodePiece = (offset: number, bytes: Uint8Array, wantsAnswer: boolean): Uint8Array =>
  Uint8Array.of(wantsAnswer ? wire.LAST_PIECE : wire.PIECE, ...shortBytes(offset), ...bytes);

export const encodeOrder = (nodeKey: Uint8Array, turn: number, order: number, delayMs = 0): Uint8Array =>
  Uint8Array.of(order, ...proveOrder(nodeKey, turn, order), ...shortBytes(Math.round(delayMs / 1000)));
