// Slows a node down while its next hop has no room, so that an overload reaches the sources without filling the air.
import type { Context } from '../context.ts';

// In exchanges.
const SHORTEST_PAUSE = 1;
const PAUSE_SPREAD = 4;
const MOST_FACTOR = 64;
/** The slower a node has become, the more each success speeds it up, so that neighbours end at the same pace. */
const RECOVERY = 16;
/** Each refusal costs the next hop airtime, so with less than this in an hour the pauses are longer. */
const AMPLE_BUDGET_MS = 200000;

/** Returns the exchanges to wait after an answer. `held` is the length of the queue. */
export function createPressure(context: Context): (isRefused: number, held: number) => number {
  const scale = Math.ceil(AMPLE_BUDGET_MS / context.settings.airtimePerHourMs);
  let factor = 0;
  return (isRefused, held) => {
    factor = isRefused ? Math.min(2 * factor + 2, MOST_FACTOR) : held && factor / (1 + factor / RECOVERY);
    return (
      (SHORTEST_PAUSE + context.hal.random.below(PAUSE_SPREAD)) * scale * (isRefused ? factor : factor >> 2)
    );
  };
}
