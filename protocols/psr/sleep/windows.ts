import type { Context, Kept } from '../../context.ts';
import type { Link } from '../../link/link.ts';
import { CARRIED_WINDOW, HAS_CHILDREN, QUICK_BOOTS } from '../../memory.ts';
import { SCHEDULE_STEP_MS } from '../packets.ts';

export const LONGEST_PERIOD_MS = 600000;
/** A relay stops waking for children that it has not heard for this many periods. */
const PERIODS_TO_FORGET = 6;
const RESTART_PERIODS = 1.1;
/** More in quick succession may mean a battery that cannot bear it. */
const MOST_BOOTS_TO_LISTEN = 2;
/** An update's restart, with its compaction, is over by then. */
const RESTART_MS = 30000;
/** In exchanges: how long a relay listens after its beacon. */
export const WINDOW = 5;

/** A sleeping relay's side of the meetings: it wakes in step with its own readings, calls, and listens. */
export interface Windows {
  hasChildren(): boolean;
  align(nextReadingMs: number, intervalMs: number): void;
  /** A child, or a node that may become one, is there: listens on for so many exchanges. */
  serve(exchanges: number, isChild: boolean): void;
  /** The end of this node's adverts: the time to its next window, and between windows. */
  schedule(): number[];
}

export function createWindows(context: Context, link: Link, sendBeacon: () => void): Windows {
  const clock = context.hal.clock;
  const kept = context.keep((): Kept<'nextMs' | 'periodMs' | 'childrenUntilMs' | 'promisedMs'> => ({
    nextMs,
    periodMs,
    childrenUntilMs,
    promisedMs,
  }));
  let nextMs = kept ? kept.nextMs : 0;
  let periodMs = kept ? kept.periodMs : 0;
  let childrenUntilMs = kept ? kept.childrenUntilMs : 0;
  let alarm = 0;
  const saved = context.memory.values;
  /** When the children come that it had before an update restarted it, at the latest. */
  let promisedMs = kept ? kept.promisedMs : saved[CARRIED_WINDOW];
  saved[CARRIED_WINDOW] = 0;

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
    if (!alarm) saved[HAS_CHILDREN] = 0;
    // After the reading that is due at the same moment.
    clock.after(link.exchangeMs() >> 3, sendBeacon);
    listen(WINDOW + 1);
  }

  context.untilChildrenMs = () => {
    const untilMs = promisedMs ? promisedMs - clock.now() : alarm && nextMs - clock.now();
    // Children that come during the restart come again.
    return untilMs && untilMs + (untilMs > RESTART_MS ? 0 : periodMs);
  };
  if (promisedMs)
    context.alarm(promisedMs - RESTART_MS - clock.now(), () => {
      context.awakeUntilMs = Math.max(context.awakeUntilMs, promisedMs + RESTART_MS / 2);
      promisedMs = 0;
    });
  arm();
  return {
    hasChildren,
    align(nextReadingMs, intervalMs) {
      const period = Math.floor(intervalMs / Math.ceil(intervalMs / LONGEST_PERIOD_MS));
      // Children have been promised the next window.
      if (alarm && period === periodMs) return;
      // After a restart its children come at times that it has forgotten, so it listens through one period.
      if (!periodMs && !promisedMs && saved[HAS_CHILDREN] && saved[QUICK_BOOTS] <= MOST_BOOTS_TO_LISTEN) {
        context.awakeUntilMs = period * RESTART_PERIODS;
        saved[HAS_CHILDREN] = 0;
      }
      periodMs = period;
      nextMs = clock.now() + (Math.max(0, nextReadingMs - clock.now()) % periodMs);
      arm();
    },
    serve(exchanges, isChild) {
      // A relay that misses its own input while it wakes for others promises a mere asker only the next window.
      const isBrief = !isChild && context.inputWasHigh !== undefined && !context.hal.power!.keepsRam;
      if (isChild && !saved[HAS_CHILDREN]) {
        saved[HAS_CHILDREN] = 1;
        context.memory.save();
      }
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
