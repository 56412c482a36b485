import {
  bodyKindOf,
  COMMAND_TAKEN,
  decodeCommandTaken,
  decodeFromNode,
  decodeProgram,
  FROM_NODE,
  PROGRAM,
} from '../../firmware/host-bodies.ts';
import type { ChannelLine } from '../../firmware/serial-channel.ts';
import { decodeLine, LINE_MARK } from '../../firmware/serial-line.ts';
import { HEALTH, isRecord, kindOf, RESULT } from '../../protocols/delivery/messages.ts';
import { checksum } from '../checksum.ts';
import { decodeResult } from './commands.ts';
import { printable, splitLines } from './console.ts';
import { describeNews, describeProgram } from './describe.ts';
import { CHANNEL_LINE_LENGTH } from './host-link.ts';
import { decodeHealth, decodeRecord } from './host-messages.ts';

function describeHealthBytes(message: number[]): string {
  // A node logs its counters whole; the radio carries their low bytes.
  const health = decodeHealth(0, [...Uint8Array.from(message)]);
  return `${describeNews(health, [])}, ${health.freeBlocks} blocks free`;
}

function describeBody(body: number[]): string {
  if (bodyKindOf(body) === COMMAND_TAKEN)
    return decodeCommandTaken(body).id ? 'a command was taken' : 'a command expired unsent';
  if (bodyKindOf(body) === PROGRAM) return describeProgram(decodeProgram(body).program);
  if (bodyKindOf(body) === FROM_NODE) {
    const { source, bornAtMs, message } = decodeFromNode(body);
    if (kindOf(message) === RESULT) return `a command ended: ${decodeResult(message).status}`;
    if (kindOf(message) === HEALTH) return `node ${source}: ${describeHealthBytes(message)}`;
    if (isRecord(message))
      return `node ${source}: ${describeNews(decodeRecord(source, bornAtMs, message), [])}`;
  }
  return `unknown message ${JSON.stringify(body)}`;
}

/** Returns a function that takes a board's output in pieces and shows each line as a person would want it. */
export function createLogDecoder(show: (text: string) => void): (text: string) => void {
  let lastOffer = '';

  /** A coordinator repeats itself until a host acknowledges, which a monitor never does. */
  function describeChannel([session, peer, , , sequence, body]: ChannelLine): string {
    const offer = `${session}/${sequence}`;
    if (offer === lastOffer || (peer && !body)) return '';
    lastOffer = offer;
    return body ? describeBody(body) : 'coordinator: waiting for "hearthmesh up"';
  }

  function describe(line: string): string {
    const value = decodeLine(checksum, line);
    if (typeof value === 'string') return value;
    if (Array.isArray(value))
      return value.length > CHANNEL_LINE_LENGTH
        ? describeHealthBytes(value)
        : describeChannel(value as ChannelLine);
    return line.includes(LINE_MARK) ? '(a damaged line)' : printable(line).replace(/^>+/, '');
  }

  return splitLines((line) => {
    const text = printable(describe(line));
    if (text.trim()) show(text);
  });
}
