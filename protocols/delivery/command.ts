// A command: kind and operation, id (5), channel, value (2), lifetime in seconds (2).
// Its result: kind and status, the low two bytes of the id, and for a ping the relays on the way back.
import { type Bytes, readInt16, readUint16, readUint36, uint36Bytes } from '../bytes.ts';
import { TRACED } from '../router.ts';
import { COMMAND, detailOf, RESULT } from './messages.ts';

const ID_AT = 1;
const CHANNEL_AT = 6;
const VALUE_AT = 7;
const LIFETIME_AT = 9;
const SHORT_ID_AT = 1;
const RELAYS_AT = 3;

// The operations that delivery itself must know. The rest are in firmware/commands.
/** By channel. Only a board of release 0.1.0 is sent this, or sends it. */
export const SET_BY_CHANNEL = 0;
/** Its result collects relays. */
export const PING = 3;
/** Asks a node for its identity and devices. */
export const IDENTIFY = 5;
/** Channel and value together are the output's tag (15 bits) and its level (9 bits). */
export const SET_BY_TAG = 6;
/** Has no lifetime. After the id come a tag's low byte and a level, for each of this node's outputs in a scene. */
export const SET_SCENE = 7;
/** As a level. */
export const TOGGLE = -1;
export const HIGHEST_LEVEL = 255;
export const TAG_MASK = 0x7fff;
export const SHORT_TAG_MASK = 0xff;
const LEVEL_BITS = 9;
const TAG_BITS_IN_VALUE = 16 - LEVEL_BITS;
const LEVEL_MASK = (1 << LEVEL_BITS) - 1;
/** A scene is sent at once or not at all. */
const SCENE_LIFETIME_SECONDS = 30;
export const SCENE_ENTRIES_AT = 6;
/** As many as fit one frame on every radio. */
export const MOST_SCENE_ENTRIES = 5;

export const APPLIED = 0;
export const REFUSED = 1;
/** No answer within its lifetime. It may have been applied, but will not be from now on. */
export const UNCONFIRMED = 2;
/** Never sent: its sender's queue was full, or its lifetime ended while it waited there. */
export const NOT_SENT = 3;
/** Release 0.1.0 says REFUSED instead, as it does to an operation that it does not know. */
export const NO_SUCH_OUTPUT = 4;

export function encodeCommand(
  operation: number,
  id: number,
  channel: number,
  value: number,
  lifetimeSeconds: number,
): Uint8Array {
  return new Uint8Array(
    [COMMAND | operation].concat(uint36Bytes(id, 0), [
      channel,
      value >> 8,
      value,
      lifetimeSeconds >> 8,
      lifetimeSeconds,
    ]),
  );
}

export const commandIdOf = (command: Bytes): number => readUint36(command, ID_AT);
export const channelOf = (command: Bytes): number => command[CHANNEL_AT];
export const commandValueOf = (command: Bytes): number => readInt16(command, VALUE_AT);
export const lifetimeSecondsOf = (command: Bytes): number =>
  detailOf(command) === SET_SCENE ? SCENE_LIFETIME_SECONDS : readUint16(command, LIFETIME_AT);

export const channelForTag = (tag: number): number => tag >> TAG_BITS_IN_VALUE;
export const valueForTag = (tag: number, level: number): number =>
  ((tag << LEVEL_BITS) | (level & LEVEL_MASK)) & 0xffff;
export const tagOf = (command: Bytes): number =>
  (command[CHANNEL_AT] << TAG_BITS_IN_VALUE) | (readUint16(command, VALUE_AT) >> LEVEL_BITS);

export function levelOf(command: Bytes): number {
  const level = readUint16(command, VALUE_AT) & LEVEL_MASK;
  return level > HIGHEST_LEVEL ? TOGGLE : level;
}

/** Whether a newer level makes an older one pointless. 1 is "on" at whatever brightness was set before it. */
export const overrides = (newer: number, older: number): boolean =>
  newer >= 0 && older >= 0 && (newer !== 1 || older < 2);

export function encodeResult(operation: number, id: number, status: number): number[] {
  return [RESULT | (operation === PING ? TRACED : 0) | status, id >> 8, id];
}

export const answers = (result: Bytes, id: number): boolean =>
  readUint16(result, SHORT_ID_AT) === id % 0x10000;
export const relaysOf = (result: Bytes): number[] => Array.from(result).slice(RELAYS_AT);
