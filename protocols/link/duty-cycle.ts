import type { Context, Kept } from '../context.ts';
import { QUICK_BOOTS } from '../memory.ts';

const MINUTE_MS = 60000;
/** An hour, the minute under way, and one more for a frame that ran past the end of its minute. */
const BUCKETS = 62;
const HOUR_MS = 3600000;
const BOOTS_WITH_FULL_BUDGET = 2;
const BOOTS_WITHOUT_WAIT = 4;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 120000;

export interface DutyCycle {
  allows(airtimeMs: number, nowMs: number): boolean;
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

  return {
    allows(airtimeMs, nowMs) {
      while (nowMs >= (minute + 1) * MINUTE_MS) {
        minute = Math.max(minute, Math.floor(nowMs / MINUTE_MS) - BUCKETS);
        leftMs += spentByMinute[++minute % BUCKETS];
        spentByMinute[minute % BUCKETS] = 0;
      }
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
