import type { Log } from '../../gateway/log.ts';
import type { Network } from '../../network/model.ts';
import type { UpOptions } from './options.ts';

/** One run of `up`. */
export interface Run {
  network: Network;
  networkPath: string;
  options: UpOptions;
  signal: AbortSignal;
  /** Ends the run, as if `error` had been thrown. */
  fail(error: unknown): void;
  /** Steps run in reverse order when the run ends, for whatever reason. */
  atEnd(step: () => unknown): void;
}

export interface LoggedRun extends Run {
  log: Log;
}

/** A step that fails does not keep the others from running. */
export async function unwind(steps: (() => unknown)[]): Promise<void> {
  const step = steps.pop();
  if (!step) return;
  try {
    await step();
  } finally {
    await unwind(steps);
  }
}
