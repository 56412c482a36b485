import { decodeLine } from '../../firmware/serial-line.ts';
import { exchange, printable, splitLines } from '../host-link/console.ts';
import { crc32 } from './crc32.ts';
import { quietLine, type Repl } from './repl.ts';

const BOOT_TIMEOUT_MS = 30_000;
/** A sensor's complaint can come just before the radio passes. */
const AFTER_COMPLAINT_MS = 2000;

export interface SelfTest {
  /** The node started and its radio answered. */
  passed: boolean;
  /** What else it logged. Empty, without a pass, if it said nothing. */
  complaints: string[];
}

/** Starts the firmware from Storage and reads the outcome from its log. `load()` keeps the connection up. */
export async function boot({ console }: Repl): Promise<SelfTest> {
  const result: SelfTest = { passed: false, complaints: [] };
  const stopListening = console.onData(
    splitLines((line) => {
      const entry = decodeLine(crc32, line) ?? /(Uncaught |hm\.settings is ).*/.exec(line)?.[0];
      if (typeof entry !== 'string') return;
      if (/^node \d+ is up/.test(entry)) result.passed = true;
      else result.complaints.push(printable(entry));
    }),
  );
  try {
    const hasSpoken = (): true | undefined => result.passed || result.complaints.length > 0 || undefined;
    if ((await exchange(console, quietLine('load()'), BOOT_TIMEOUT_MS, hasSpoken)) && !result.passed)
      await exchange(console, '', AFTER_COMPLAINT_MS, () => result.passed || undefined);
    return result;
  } finally {
    stopListening();
  }
}
