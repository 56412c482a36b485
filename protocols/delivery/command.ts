// A command: kind and operation, id (5), channel, value (2), lifetime in seconds (2).
// Its result: kind and status, the low two bytes of the id, and for a ping the relays on the way back.
import { type Bytes, readInt16, readUint16, readUint36, uint36Bytes } from '../bytes.ts';
import { TRACED } from '../router.ts';
import { COMMAND, RESULT } from './messages.ts';

const ID_AT = 1;
const CHANNEL_AT = 6;
const VALUE_AT = 7;
const LIFETIME_AT = 9;
const SHORT_ID_AT = 1;
const RELAYS_AT = 3;

/** The one operation that delivery knows, because its result collects relays. The rest are in firmware/commands. */
export const PING = 3;

export const APPLIED = 0;
export const REFUSED = 1;
/** No answer within its lifetime. It may have been applied, but will not be from now on. */
export const UNCONFIRMED = 2;
/** Never sent: its sender's queue was full, or its lifetime ended while it waited there. */
export const NOT_SENT = 3;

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
export const lifetimeSecondsOf = (command: Bytes): number => readUint16(command, LIFETIME_AT);

export function encodeResult(operation: number, id: number, status: number): number[] {
  return [RESULT | (operation === PING ? TRACED : 0) | status, id >> 8, id];
}

export const answers = (result: Bytes, id: number): boolean =>
  readUint16(result, SHORT_ID_AT) === id % 0x10000;
export const relaysOf = (result: Bytes): number[] => Array.from(result).slice(RELAYS_AT);
