// All of an update that stays in RAM between the updater's steps. A value that was never set takes no memory.
import type { Timer } from '../../hal/hal.ts';
import type { FileEntry } from './package.ts';

export type Session = [
  trialTimer: Timer,
  silenceTimer: Timer,
  workTimer: Timer,
  errorTimer: Timer,
  /** Since when it has waited for the host. It is carried through deep sleep. */
  askedAtMs: number,
  /** The first that the program has had. */
  error: string,
  /** The program may forget the session. */
  isOver: boolean,
  remindersLeft: number,
  /** It has taken an order, or its trial has failed, and it is about to restart. */
  isLeaving: boolean,
  receiptWaitsLeft: number,
  /** Set if it leaves the new image, and not the old. */
  endCause: number,
  /** The package's first bytes, once it has been offered. */
  packageId: string,
  packageBytes: number,
  receivedBytes: number,
  /** Of the package, while it is being verified. */
  digest: Uint8Array | number[] | undefined,
  /** How far the package has been verified, and then how far its body has been unpacked. */
  readBytes: number,
  /** Its place in a whole image. */
  file: number,
  fileEntry: FileEntry,
  writtenBytes: number,
];
export const TRIAL_TIMER = 0;
export const SILENCE_TIMER = 1;
export const WORK_TIMER = 2;
export const ERROR_TIMER = 3;
export const ASKED_AT_MS = 4;
export const ERROR = 5;
export const IS_OVER = 6;
export const REMINDERS_LEFT = 7;
export const IS_LEAVING = 8;
export const RECEIPT_WAITS_LEFT = 9;
export const END_CAUSE = 10;
export const PACKAGE_ID = 11;
export const PACKAGE_BYTES = 12;
export const RECEIVED_BYTES = 13;
export const DIGEST = 14;
export const READ_BYTES = 15;
export const FILE = 16;
export const FILE_ENTRY = 17;
export const WRITTEN_BYTES = 18;
