// The bodies of the records that are not readings. The first byte says which. A full outbox drops readings before these.
import { readInt16 } from '../bytes.ts';
import { FAILED_VALUE } from './record.ts';

/** Release 0.1.0's event: channel, value (2). */
const UNMARKED_EVENT = 0;
/** Layout (3), program (3), boots. */
const IDENTITY = 1;
/** One device of the layout: how many there are, its first channel, its tag (2), its site (2). */
const DEVICE = 2;
/** The input's channel, the output's node, and the status of the command. */
const FAILED_BINDING = 3;
/** Channel, value (2), and the number that the record first had, since a full outbox moves it (2). */
export const EVENT = 4;

/** A piece of an error's text: its place among the pieces, how many follow it, and its characters. */
const ERROR_TEXT = 5;
export const ERROR_PIECE_LENGTH = 6;
/** The two counts share a byte. */
const PLACE_SHIFT = 4;
const FOLLOWING_MASK = (1 << PLACE_SHIFT) - 1;

/** The piece that starts at `at`, of at most 16. */
export function encodeErrorText(text: string, at: number): number[] {
  const following = Math.ceil((text.length - at) / ERROR_PIECE_LENGTH) - 1;
  const body = [ERROR_TEXT, ((at / ERROR_PIECE_LENGTH) << PLACE_SHIFT) | following];
  for (const character of text.substr(at, ERROR_PIECE_LENGTH)) body.push(character.charCodeAt(0));
  return body;
}

export function encodeEvent(channel: number, value: number, sequence: number): number[] {
  return [EVENT, channel, value >> 8, value, sequence >> 8, sequence];
}

export function encodeIdentity(layout: number, program: number, boots: number): number[] {
  return [IDENTITY, layout >> 16, layout >> 8, layout, program >> 16, program >> 8, program, boots];
}

export function encodeDevice(count: number, channel: number, tag: number, site: number): number[] {
  return [DEVICE, count, channel, tag >> 8, tag, site >> 8, site];
}

export function encodeFailedBinding(channel: number, target: number, status: number): number[] {
  return [FAILED_BINDING, channel, target, status];
}

export type Note =
  | { type: 'event'; channel: number; value: number | null; firstSequence?: number }
  | { type: 'identity'; layout: number; program: number; boots: number }
  | { type: 'device'; count: number; channel: number; tag: number; site: number }
  | { type: 'bindingFailed'; channel: number; target: number; status: number }
  | { type: 'errorPiece'; place: number; following: number; text: string }
  /** From newer firmware. */
  | { type: 'unknownNote' };

const unsigned = (bytes: number[]): number => bytes.reduce((value, byte) => value * 256 + byte, 0);

export function decodeNote(body: number[]): Note {
  const [kind, ...fields] = body;
  if (kind === EVENT || kind === UNMARKED_EVENT) {
    const [channel, high, low, ...sequence] = fields;
    const whole = readInt16([high, low], 0);
    const value = whole === FAILED_VALUE ? null : whole;
    return { type: 'event', channel, value, ...(kind === EVENT && { firstSequence: unsigned(sequence) }) };
  }
  if (kind === IDENTITY) {
    const [layout, program] = [fields.splice(0, 3), fields.splice(0, 3)];
    return { type: 'identity', layout: unsigned(layout), program: unsigned(program), boots: fields[0] };
  }
  if (kind === ERROR_TEXT) {
    const [counts, ...codes] = fields;
    return {
      type: 'errorPiece',
      place: counts >> PLACE_SHIFT,
      following: counts & FOLLOWING_MASK,
      text: String.fromCharCode(...codes),
    };
  }
  if (kind === DEVICE) {
    const [count, channel] = fields.splice(0, 2);
    return { type: 'device', count, channel, tag: unsigned(fields.splice(0, 2)), site: unsigned(fields) };
  }
  const [channel, target, status] = fields;
  return kind === FAILED_BINDING
    ? { type: 'bindingFailed', channel, target, status }
    : { type: 'unknownNote' };
}
