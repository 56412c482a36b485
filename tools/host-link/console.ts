/** A connection to Espruino's console. Text holds one byte a character. */
export interface Console {
  /** Throws or rejects with a UserError once the connection is lost for good. */
  write(text: string): void | Promise<void>;
  /** Returns a function that stops the listening. */
  onData(listener: (text: string) => void): () => void;
  /** The connection is the board's Bluetooth console, which must therefore stay on. */
  isBluetooth?: boolean;
}

/** An ESP32 with Espruino 2v29 can lose data when more than this arrives at once. */
export const SAFE_LINE_BYTES = 64;

/** Text that never ends in a line break is cut to this. */
const LONGEST_LINE = 16384;

/** Returns a function that takes text in pieces of any size and hands on whole lines. */
export function splitLines(onLine: (line: string) => void): (text: string) => void {
  let partial = '';
  return (text) => {
    const lines = (partial + text).split(/\r*\n/);
    partial = lines.pop()!.slice(-LONGEST_LINE);
    lines.forEach((line) => onLine(line));
  };
}

/** Writes `text`, then gives the first value that `match` finds in a line, or undefined if none comes in time. */
export async function exchange<T>(
  console: Console,
  text: string,
  timeoutMs: number,
  match: (line: string) => T | undefined,
): Promise<T | undefined> {
  let settle: (value?: T) => void;
  const answer = new Promise<T | undefined>((resolve) => (settle = resolve));
  const stopListening = console.onData(
    splitLines((line) => {
      const value = match(line);
      if (value !== undefined) settle(value);
    }),
  );
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    if (text) await console.write(text);
    timer = setTimeout(() => settle(), timeoutMs);
    return await answer;
  } finally {
    clearTimeout(timer);
    stopListening();
  }
}

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** A board's text without its cursor codes, so that it cannot steer a terminal. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}\[[?\d;]*[A-Za-z]/gu, '').replace(/\p{Cc}/gu, '');
