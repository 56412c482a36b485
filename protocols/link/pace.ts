// What is assumed of a neighbour's speed until it has been measured. docs/internals/link-layer.md gives the reasons.
import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import type { Context } from '../context.ts';

/** A first guess at how long two boards take to check a frame, seal its answer and check that. */
export const TURNAROUND_MS = 150;
/** Until the slowest board's answer is on the air. A neighbour that has never answered may be one. */
export const SLOWEST_ANSWER_MS = 320;
/** However fast a node's neighbours are, its timings leave room for a slower one that it has yet to meet. */
export const SHORTEST_ACK_DELAY_MS = 100;
/** Until the slowest board, having overheard a frame, has its call on the air. */
export const SLOWEST_CALL_MS = 120;
/** Even the fastest board may take a tick of its operating system to notice that its frame has gone. */
export const INTERRUPT_DELAY_MS = 10;
/** Listening again takes a board at most one part in this many of a turnaround. */
export const LISTENING_PARTS = 4;

/** An exchange before anything is learnt, and so the same on every node. */
export function standardExchangeMs(context: Context): number {
  return 2 * context.hal.radio.airtimeMs(MAX_FRAME_BYTES) + TURNAROUND_MS;
}
