import type { Context, Kept } from '../context.ts';
import { QUICK_BOOTS } from '../memory.ts';

const MINUTE_MS = 60000;
/** An hour, the minute under way, and one more for a frame that ran past the end of its minute. */
const BUCKETS = 62;
const HOUR_MS = 3600000;
/** One part in this many of the budget is kept for what someone is waiting for. */
const RESERVE_PARTS = 6;
/** A backlog that spent the hour's budget at once would leave the node silent for the rest of it. */
const MINUTES_IN_HAND = 16;
const BOOTS_WITH_FULL_BUDGET = 2;
const BOOTS_WITHOUT_WAIT = 4;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 120000;

export interface DutyCycle {
  allows(airtimeMs: number, nowMs: number): boolean;
  /** Whether the reserve is untouched, and, except for a burst, this minute has had no more than its share of the rest. */
  hasSpare(nowMs: number, isBurst?: boolean): boolean;
  /** Books a frame in the minute of the last `allows`. */
  spend(airtimeMs: number): void;
}

/**
 * Keeps the time on air in every sliding hour within the node's budget. A restart forgets what was spent, so a node
 * that keeps restarting starts with less each time and earns the rest, and then also waits before it sends at all.
 */
export function createDutyCycle(context: Context): DutyCycle {
  const spentByMinute = new Uint16Array(BUCKETS);
  context.keepTables({ spentByMinute });
  const kept = context.keep((): Kept<'minute' | 'leftMs'> => ({ minute, leftMs }));
  let minute = kept ? kept.minute : 0;
  let leftMs = kept ? kept.leftMs : context.settings.airtimePerHourMs;
  const quickBoots = context.memory.values[QUICK_BOOTS];
  const earnedAtMs = HOUR_MS - (HOUR_MS >> Math.max(0, quickBoots - BOOTS_WITH_FULL_BUDGET));
  const waitMs =
    quickBoots > BOOTS_WITHOUT_WAIT
      ? Math.min(FIRST_WAIT_MS << (quickBoots - BOOTS_WITHOUT_WAIT), LONGEST_WAIT_MS)
      : 0;

  function leftAt(nowMs: number): number {
    while (nowMs >= (minute + 1) * MINUTE_MS) {
      minute = Math.max(minute, Math.floor(nowMs / MINUTE_MS) - BUCKETS);
      leftMs += spentByMinute[++minute % BUCKETS];
      spentByMinute[minute % BUCKETS] = 0;
    }
    return leftMs;
  }

  return {
    hasSpare: (nowMs, isBurst) =>
      leftAt(nowMs) - context.settings.airtimePerHourMs / RESERVE_PARTS >
      (isBurst ? 0 : MINUTES_IN_HAND * spentByMinute[minute % BUCKETS]),
    allows(airtimeMs, nowMs) {
      leftAt(nowMs);
      if (nowMs >= earnedAtMs) return airtimeMs <= leftMs;
      return (
        nowMs >= waitMs &&
        airtimeMs <= leftMs - (context.settings.airtimePerHourMs * (earnedAtMs - nowMs)) / HOUR_MS
      );
    },
    spend(airtimeMs) {
      leftMs -= airtimeMs;
      spentByMinute[minute % BUCKETS] += airtimeMs;
    },
  };
}
