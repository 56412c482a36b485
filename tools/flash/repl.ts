import { type Console, exchange, printable, SAFE_LINE_BYTES } from '../host-link/console.ts';
import { UserError } from '../user-error.ts';
import { crc32 } from './crc32.ts';

const ERASE_LINE = '\x1b[2H';
/** At the start of a line, turns off its echo and keeps it out of the history. */
const NO_ECHO = '\x10';
/** The space matters: on an empty line, a second Ctrl-C ends the Linux build. */
const INTERRUPT = ' \x03';

const PIECE_OVERHEAD_BYTES = `${NO_ECHO}$ha("")\n`.length;

const KNOCK_EVERY_MS = 500;
/** Firmware that is only busy booting has answered by then. */
const KNOCKS_PER_INTERRUPT = 8;
const PIECE_TIMEOUT_MS = 2000;
const RESULT_TIMEOUT_MS = 10_000;
const RECOVERY_MS = 8000;
const TRIES = 4;

const escapeCharacter = (char: string): string =>
  char === '"' || char === '\\'
    ? `\\${char}`
    : char >= ' ' && char <= '~'
      ? char
      : `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** An expression for a string of bytes. Plain text is shorter than Base64, and every byte takes time. */
export function stringSource(bytes: string): string {
  const plain = `"${[...bytes].map(escapeCharacter).join('')}"`;
  return plain.length <= 1.2 * bytes.length + 8 ? plain : `atob("${btoa(bytes)}")`;
}

/** A line that runs a statement without echo. */
export const quietLine = (statement: string): string => `${NO_ECHO}${statement}\n`;

/**
 * Runs code on a board. The code goes over in short lines, each answered before the next, and runs only if its
 * checksum is right. Nothing that the board echoes is passed on, since code may hold the network key.
 */
export class Repl {
  /** The most that is written before the board has to answer. */
  lineBytes = SAFE_LINE_BYTES;
  /** Starts anywhere, so that an answer to an earlier connection matches nothing. */
  private ticket = Math.floor(Math.random() * 900_000);

  constructor(readonly console: Console) {}

  /** Whether Espruino's prompt answers within `waitMs`. Clears a half-typed line and breaks an endless loop. */
  async knock(waitMs: number): Promise<boolean> {
    for (let knocks = 1; knocks <= Math.ceil(waitMs / KNOCK_EVERY_MS); knocks++) {
      const ticket = ++this.ticket;
      const text =
        knocks % KNOCKS_PER_INTERRUPT ? `${ERASE_LINE}${NO_ECHO}print("~hf?"+${ticket})\n` : INTERRUPT;
      const answer = await exchange(this.console, text, KNOCK_EVERY_MS, (line) => {
        // Ctrl-C can land in Espruino's debugger, whose own print quotes its answer. Another one leaves it.
        const [, digits, quote] = /~hf\?(\d+)("?)$/.exec(line) ?? [];
        // A slow link answers one knock while the next is waiting.
        return ticket - Number(digits) < knocks ? (quote ? 'debugger' : 'prompt') : undefined;
      });
      if (answer === 'prompt') return true;
      if (answer === 'debugger') await exchange(this.console, INTERRUPT, KNOCK_EVERY_MS, () => undefined);
    }
    return false;
  }

  /**
   * Runs the body of a function, in which `S` is Storage, and gives what it returns.
   * It is run again if the answer is lost, so it must be safe to repeat.
   */
  async run<T>(body: string, timeoutMs: number = RESULT_TIMEOUT_MS): Promise<T> {
    for (let tries = 0; tries < TRIES; tries++) {
      if (tries && !(await this.knock(RECOVERY_MS))) break;
      const result = await this.attempt(body, timeoutMs);
      if (!result) continue;
      if (result[0]) return result[1] as T;
      throw new UserError(`The board reported an error: ${printable(String(result[1]))}`);
    }
    throw new UserError(
      'The board stopped answering, or its answers are damaged. Check the connection and try again.',
    );
  }

  private async attempt(body: string, timeoutMs: number): Promise<[ok: number, value: unknown] | false> {
    const mark = `~hf=${++this.ticket}:`;
    const code =
      `(r=>{try{r=[1,(S=>{${body}})(require("Storage"))]}catch(e){r=[0,""+e]}` +
      `r=JSON.stringify(r);print("${mark}"+E.CRC32(r)+r)})()`;
    if (!(await this.transfer(code))) return false;
    const line = `${NO_ECHO}E.CRC32($hs)==${crc32(code)}?eval($hs):print("~hf"+"!")\n`;
    const result = await exchange(this.console, line, timeoutMs, (answer) => {
      if (answer.endsWith('~hf!')) return false;
      const [, checksum, json] = new RegExp(`${mark}(\\d+)(\\[.*)$`).exec(answer) ?? [];
      return json === undefined ? undefined : Number(checksum) === crc32(json) && JSON.parse(json);
    });
    return result ?? false;
  }

  /** Builds up `code` in the board's `$hs`. Each line is answered with the length so far. */
  private async transfer(code: string): Promise<boolean> {
    const send = async (statement: string, length: number): Promise<boolean> =>
      length ===
      (await exchange(this.console, quietLine(statement), PIECE_TIMEOUT_MS, (line) => {
        const digits = /~hf\+(\d+)$/.exec(line)?.[1];
        return digits === undefined ? undefined : Number(digits);
      }));
    if (!(await send('$hs="";$ha=s=>print("~hf+"+($hs+=s).length);$ha("")', 0))) return false;
    for (let at = 0; at < code.length;) {
      let piece = '';
      for (; at < code.length; at++) {
        const escaped = escapeCharacter(code[at]);
        if (piece.length + escaped.length + PIECE_OVERHEAD_BYTES > this.lineBytes) break;
        piece += escaped;
      }
      if (!(await send(`$ha("${piece}")`, at))) return false;
    }
    return true;
  }
}
