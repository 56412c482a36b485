import type { Context, Kept } from '../context.ts';

const MINUTE_MS = 60000;
/** An hour, the minute under way, and one more for a frame that ran past the end of its minute. */
const BUCKETS = 62;

export interface DutyCycle {
  allows(airtimeMs: number, nowMs: number): boolean;
  /** Books a frame in the minute of the last `allows`. */
  spend(airtimeMs: number): void;
}

/** Keeps the time on air in every sliding hour within the node's budget. */
export function createDutyCycle(context: Context): DutyCycle {
  const spentByMinute = new Uint16Array(BUCKETS);
  context.keepTables({ spentByMinute });
  const kept = context.keep((): Kept<'minute' | 'leftMs'> => ({ minute, leftMs }));
  let minute = kept ? kept.minute : 0;
  let leftMs = kept ? kept.leftMs : context.settings.airtimePerHourMs;

  return {
    allows(airtimeMs, nowMs) {
      while (nowMs >= (minute + 1) * MINUTE_MS) {
        minute = Math.max(minute, Math.floor(nowMs / MINUTE_MS) - BUCKETS);
        leftMs += spentByMinute[++minute % BUCKETS];
        spentByMinute[minute % BUCKETS] = 0;
      }
      return airtimeMs <= leftMs;
    },
    spend(airtimeMs) {
      leftMs -= airtimeMs;
      spentByMinute[minute % BUCKETS] += airtimeMs;
    },
  };
}
