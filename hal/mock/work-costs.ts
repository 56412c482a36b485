import type { Work } from './virtual-board.ts';

/** What the firmware's work costs, in reference loops, fitted to bench/board-cpu.ts. `event` is entering any handler. */
export const REFERENCE_LOOPS: Record<Exclude<Work, 'busyWait'> | 'event', number> = {
  event: 0.5,
  readFrame: 0.45,
  writeFrame: 1.3,
  cipherCall: 1.68,
  // From bench/board-updater.ts. A hash stands also for decrypting and unpacking its 32 bytes.
  updaterStep: 9,
  hash: 3.8,
};
