import { UserError } from '../user-error.ts';

/** Drops whatever a damaged packet left on the console's input line. */
const ERASE_LINE = '\x1b[2H';
const PACKET_START = '\x10\x01';
const EVENT_PACKET = 0x4000;
/** Below this, the length's low byte could act as a control key or, one place earlier, as the EVAL type. */
const LOWEST_SAFE_BYTE = 0x40;
/** A board holds the packet, its text and the line in RAM at once. */
const MAX_LINE_LENGTH = 1024;

/** The object that a board's `E.on('packet')` receives for a line. */
export function consolePacket(line: string): { message: string } {
  if (!/^[ -~]*$/.test(line) || line.length > MAX_LINE_LENGTH) {
    throw new UserError(`A line for a board must be printable ASCII, at most ${MAX_LINE_LENGTH} characters.`);
  }
  return { message: btoa(line) };
}

/**
 * The bytes that bring one line to a board's `Serial.onLine`: an EVENT packet of Espruino's console.
 * The line is in base64 and no line end is sent, so damage cannot turn it into code.
 * The board answers with a lone byte 6, or 21 if it refused the packet.
 */
export function encodeConsoleInput(line: string): Uint8Array {
  let body = JSON.stringify(consolePacket(line));
  while ((body.length & 0xff) < LOWEST_SAFE_BYTE) body += ' ';
  const header = String.fromCharCode((EVENT_PACKET | body.length) >> 8, body.length & 0xff);
  return Uint8Array.from(ERASE_LINE + PACKET_START + header + body, (char) => char.charCodeAt(0));
}
