/** Nested lists of bytes. A character, or a number's low eight bits, is one byte. */
export type HashInput = (string | number | Uint8Array | number[])[];

/** All that the loader and the updater know of a board. Each character of a file is a byte. */
export interface UpdateBoard {
  /** Valid until a file is made or erased, as it points into the flash. What has not been written yet reads as 255. */
  read(name: string, offset?: number, length?: number): string | undefined;
  /** The same in RAM, and empty for a file that does not exist. */
  copy(name: string, offset?: number, length?: number): string;
  /** At offset 0 it makes the file anew, of `size` bytes. Each byte can be written once. */
  write(name: string, text: string, offset?: number, size?: number): void;
  erase(name: string): void;
  /** What would be free after a compaction. */
  roomBytes(): number;
  /** Closes the gaps that erased files have left. Code that is running must lie before all of them. */
  compact(): void;
  checksum(text: string): number;
  sha256(input: HashInput): ArrayBuffer;
  bytesOf(input: string | HashInput): Uint8Array;
  textOf(bytes: Uint8Array): string;
  /** Whether this boot is the end of a deep sleep. */
  hasSlept(): boolean;
  startWatchdog(timeoutMs: number): void;
}

/** What the loader tells the program that it starts. It outlives every update, so append and never reorder. */
export type Launch = [
  codeSuffix: string,
  settingsSuffix: string,
  /** An update is on trial, or waits to be. */
  isUnsettled: boolean,
  /** An update has begun or ended its trial at this boot. */
  hasSwitched: boolean,
  /** Gives the value of the code in a Storage file. */
  evaluate: (name: string) => unknown,
];
export const CODE_SUFFIX = 0;
export const SETTINGS_SUFFIX = 1;
export const IS_UNSETTLED = 2;
export const HAS_SWITCHED = 3;
export const EVALUATE = 4;
