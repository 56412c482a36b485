import type { NetworkNode } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';
import { PIN_SILENCE_LIMIT_MS } from '../network/silence.ts';
import { intervalOf, type NodeState } from './node-state.ts';

/** Two reports may go missing. */
const INTERVALS_OF_SILENCE = 3;

/** `travelMs` is how long a message may take, which is long behind a relay that sleeps. */
export function longestSilenceMs(node: NetworkNode, state: NodeState, travelMs: number): number {
  if (node.silenceLimitMs !== undefined) return node.silenceLimitMs;
  return waitsForPin(node) ? PIN_SILENCE_LIMIT_MS : INTERVALS_OF_SILENCE * intervalOf(node, state) + travelMs;
}

/** Time in which the gateway was not listening counts only for a node that cannot be expected to speak soon. */
export function silenceAtStartMs(
  node: NetworkNode | undefined,
  { lastSeenMs }: NodeState,
  nowMs: number,
): number {
  return node && waitsForPin(node) ? Math.max(0, nowMs - (lastSeenMs ?? 0)) : 0;
}
