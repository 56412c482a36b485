// How a program is started on a board whose flash is powered down, and whose boot can skip the code.
import { LOADER_FILE, PROGRAM_FILE } from '../../firmware/update/files.ts';
import type { Platform } from '../../hal/boards/platform.ts';

/** Espruino runs this file from flash at boot. Unlike `.bootrst`, `reset()` skips it, so a board can be rescued. */
export const CODE_FILE = '.bootcde';
/** Runs after every reset of the chip, whatever the pins say, and not after `reset()` or `load()`. */
export const POWER_ON_FILE = '.bootPowerOn';

const STARTED = 'global.$started';
/** By a timer, so that the other boot files go first. Given as text, it runs in the global scope. */
const START_IF_SKIPPED = `setTimeout('if(!${STARTED})eval(require("Storage").read("${CODE_FILE}")||"")',1);NRF.sleep()`;

/** Functions stay where their text is, and a string's text is in RAM. `code` is ASCII. */
const fromRam = (code: string): string => `eval(${JSON.stringify(code)})`;

export function startFiles(
  code: string,
  { codeBlocks, skipsCodeWhenHigh }: Platform,
): Record<string, string> {
  const program = codeBlocks ? fromRam(code) : code;
  return skipsCodeWhenHigh === undefined
    ? { [CODE_FILE]: program }
    : { [CODE_FILE]: `${STARTED}=1;${program}`, [POWER_ON_FILE]: START_IF_SKIPPED };
}

/** What a board's code file does. A board with no room for the loader has only the program that was flashed. */
export const START_CODE = `eval(require("Storage").read("${LOADER_FILE}")||require("Storage").read("${PROGRAM_FILE}"))`;

/** A node's built files, under the names that `flash` gives them, with the program first. */
export function asFlashed(built: Record<string, string>): Record<string, string> {
  const { [CODE_FILE]: program, ...others } = built;
  return LOADER_FILE in built ? { [PROGRAM_FILE]: program, [CODE_FILE]: START_CODE, ...others } : built;
}
