import type { Context, Kept } from '../../context.ts';
import type { Link } from '../../link/link.ts';
import { SCHEDULE_STEP_MS } from '../packets.ts';

export const LONGEST_PERIOD_MS = 600000;
/** A relay stops waking for children that it has not heard for this many periods. */
const PERIODS_TO_FORGET = 6;
/** In exchanges: how long a relay listens after its beacon, and after each packet from a child. */
export const WINDOW = 5;

/** A sleeping relay's side of the meetings: it wakes in step with its own readings, calls, and listens. */
export interface Windows {
  hasChildren(): boolean;
  align(nextReadingMs: number, intervalMs: number): void;
  /**
   * A child, or a node that may become one, is there: listens on for so many exchanges. `isBrief` promises it only the
   * next window, for a relay that misses its own input while it wakes for others.
   */
  serve(exchanges: number, isBrief?: boolean): void;
  /** The end of this node's adverts: the time to its next window, and between windows. */
  schedule(): number[];
}

export function createWindows(context: Context, link: Link, sendBeacon: () => void): Windows {
  const clock = context.hal.clock;
  const kept = context.keep((): Kept<'nextMs' | 'periodMs' | 'childrenUntilMs'> => ({
    nextMs,
    periodMs,
    childrenUntilMs,
  }));
  let nextMs = kept ? kept.nextMs : 0;
  let periodMs = kept ? kept.periodMs : 0;
  let childrenUntilMs = kept ? kept.childrenUntilMs : 0;
  let alarm = 0;

  const hasChildren = (): boolean => clock.now() < childrenUntilMs;

  function listen(exchanges: number): void {
    clock.after(exchanges * link.exchangeMs(), () => {});
  }

  function catchUp(): void {
    const lateMs = clock.now() - nextMs;
    if (lateMs >= 0) nextMs += (Math.floor(lateMs / periodMs) + 1) * periodMs;
  }

  function arm(): void {
    clock.cancel(alarm);
    alarm = hasChildren() ? context.alarm(nextMs - clock.now(), open) : 0;
  }

  function open(): void {
    nextMs += periodMs;
    catchUp();
    arm();
    // After the reading that is due at the same moment.
    clock.after(link.exchangeMs() >> 3, sendBeacon);
    listen(WINDOW + 1);
  }

  arm();
  return {
    hasChildren,
    align(nextReadingMs, intervalMs) {
      const period = Math.floor(intervalMs / Math.ceil(intervalMs / LONGEST_PERIOD_MS));
      // Children have been promised the next window.
      if (alarm && period === periodMs) return;
      periodMs = period;
      nextMs = clock.now() + (Math.max(0, nextReadingMs - clock.now()) % periodMs);
      arm();
    },
    serve(exchanges, isBrief) {
      if (!alarm) catchUp();
      const untilMs = isBrief
        ? nextMs
        : clock.now() + PERIODS_TO_FORGET * Math.max(periodMs, LONGEST_PERIOD_MS / 2);
      childrenUntilMs = Math.max(childrenUntilMs, untilMs);
      listen(exchanges);
      if (!alarm) arm();
    },
    schedule() {
      if (!alarm) catchUp();
      const until = Math.max(0, nextMs - clock.now()) / SCHEDULE_STEP_MS;
      const period = Math.round(periodMs / SCHEDULE_STEP_MS);
      return [until >> 8, until, period >> 8, period];
    },
  };
}
