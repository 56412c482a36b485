import { encodeErrorText, ERROR_PIECE_LENGTH } from '../../protocols/delivery/note.ts';
import type { Outbox } from '../../protocols/delivery/outbox.ts';
import { NOTE_PART } from '../../protocols/delivery/record.ts';
import type { Node } from '../firmware.ts';
import { takeSource } from './source-lines.ts';

const LONGEST_TEXT = 16 * ERROR_PIECE_LENGTH;
/** In exchanges, so that a slow radio's duty cycle is left for readings: about six minutes at SF7. */
const GAP = 2000;
const AT_ONCE = 3;
const REPEAT_AFTER_MS = 86400000;
const MOST_REMEMBERED = 6;

interface Reported {
  /** The checksums of the places or texts that have been sent, the latest first. */
  known: number[];
  forgetAtMs: number;
  nextMs: number;
}

/** Gives each error its place in the user's code, and sends the host each kind of them once a day. */
export function reportErrors(node: Node, outbox: Outbox): void {
  const countAndLog = node.onError;
  const kept = node.keep((): { reported: Reported } => ({ reported }));
  const reported: Reported = kept ? kept.reported : { known: [], forgetAtMs: 0, nextMs: 0 };

  function send(text: string, kind: number): void {
    const nowMs = node.hal.clock.now();
    const gapMs = GAP * node.link.exchangeMs();
    if (nowMs >= reported.forgetAtMs) {
      reported.known = [];
      reported.forgetAtMs = nowMs + REPEAT_AFTER_MS;
    }
    if (reported.known.includes(kind) || reported.nextMs > nowMs + (AT_ONCE - 1) * gapMs) return;
    reported.known = [kind].concat(reported.known.slice(0, MOST_REMEMBERED - 1));
    reported.nextMs = Math.max(reported.nextMs, nowMs) + gapMs;
    for (let at = 0; at < text.length; at += ERROR_PIECE_LENGTH)
      outbox.add(NOTE_PART, encodeErrorText(text, at));
  }

  node.onError = (error) => {
    const source = takeSource(error);
    // The serial line carries only ASCII.
    const text = ((source && source + ': ') + error).replace(/[^ -~]/g, '?');
    countAndLog(text);
    send(text.substr(0, LONGEST_TEXT), node.hal.system.checksum(source || text));
  };
}
