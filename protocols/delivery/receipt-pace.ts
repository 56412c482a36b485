import type { Clock } from '../../hal/hal.ts';

const MINUTE_MS = 60000;
/** After this long a receipt is taken to be lost. */
const PATIENCE_MINUTES = 20;

/**
 * Returns a test of whether a receipt is worth sending. Records that were on their way when the last one left
 * would each get the same again, and each of those would have the node repeat its records once more.
 */
export function paceReceipts(clock: Clock): (node: number, gapAt: number, bornAtMs: number) => boolean {
  /** By node: the low bytes of the last receipt's gap and of its minute. */
  const last = new Uint16Array(255);
  return (node, gapAt, bornAtMs) => {
    const minute = Math.floor(clock.now() / MINUTE_MS);
    const sinceMinutes = (minute - last[node]) & 0xff;
    const isKnown = last[node] && last[node] >> 8 === (gapAt & 0xff);
    if (
      isKnown &&
      sinceMinutes < PATIENCE_MINUTES &&
      Math.floor(bornAtMs / MINUTE_MS) <= minute - sinceMinutes
    )
      return false;
    last[node] = (gapAt << 8) | (minute & 0xff);
    return true;
  };
}
