// For drivers that talk to their chip over several timers, and so answer late.
import type { Hal } from '../../hal/hal.ts';
import type { Context } from '../../protocols/context.ts';
import type { DeviceSettings } from '../settings.ts';

export type Answer = (values: number[] | Error) => void;

export interface LateSensor {
  /** Returns how many milliseconds to wait before `read`. */
  prepare?(): number;
  /** Throws, or calls `done` within 10 s. */
  read(done: Answer): void;
}

export type LateDriver = (
  hal: Hal,
  settings: DeviceSettings,
  onEvent: (value: number) => void,
  context: Context,
) => LateSensor;

/** Runs `step` no sooner than `delayMs` from now. What it throws fails the reading. */
export function stepAfter(hal: Hal, delayMs: number, done: Answer, step: () => void): void {
  // A timer can be a tick early.
  hal.clock.after(delayMs + 1, () => {
    try {
      step();
    } catch (error) {
      done(error as Error);
    }
  });
}
