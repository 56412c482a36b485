import type { NetworkNode } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';
import { PIN_SILENCE_LIMIT_MS } from '../network/silence.ts';
import type { NodeState } from './node-state.ts';

/** Two reports may go missing. */
const INTERVALS_OF_SILENCE = 3;

/**
 * Whether a node has been silent for too long. Time in which the gateway was not listening does not count.
 * `travelMs` is how long a message may take, which is long behind a relay that sleeps.
 */
export function isOverdue(
  node: NetworkNode,
  { lastSeenMs, interval }: NodeState,
  times: { nowMs: number; listeningSinceMs: number; travelMs: number },
): boolean {
  // It cannot be expected to speak soon after a start, so the time before that counts too.
  if (waitsForPin(node))
    return times.nowMs - (lastSeenMs ?? 0) > (node.silenceLimitMs ?? PIN_SILENCE_LIMIT_MS);
  const intervalMs = interval?.flashedMs === node.reportEveryMs ? interval.commandedMs : node.reportEveryMs;
  const silentMs = times.nowMs - Math.max(lastSeenMs ?? 0, times.listeningSinceMs);
  return silentMs > (node.silenceLimitMs ?? INTERVALS_OF_SILENCE * intervalMs + times.travelMs);
}
