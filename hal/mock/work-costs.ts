import type { Work } from './virtual-board.ts';

/** What the router does around the cipher: before it seals a frame, and after it has opened one. */
export type RouterWork = 'compose' | 'takeAck' | 'takeFrame';

/** What the firmware's work costs, in reference loops, fitted to bench/board-cpu.ts. `event` is entering any handler. */
export const REFERENCE_LOOPS: Record<Exclude<Work, 'busyWait'> | RouterWork | 'event', number> = {
  event: 0.6,
  readFrame: 0.55,
  writeFrame: 1.6,
  cipherCall: 1.2,
  compose: 1.8,
  takeAck: 4.6,
  takeFrame: 6.6,
  // From bench/board-updater.ts. A hash stands also for decrypting and unpacking its 32 bytes.
  updaterStep: 10,
  hash: 5.2,
};
