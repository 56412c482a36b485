import { readUint16 } from '../bytes.ts';
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import {
  AS_BEFORE,
  DEST_AT,
  isBatch,
  METRIC_AT,
  ROUND_AT,
  SLEEPY,
  WANTED_AT,
  WANTS_ADVERT,
} from './packets.ts';

/** A child is told the advert again once its cost has moved by about two transmissions. */
const COST_STEP_BITS = 4;

/** Gives what to answer `payload` with: the advert, or only its first byte to a child that knows the rest. */
export type Shortener = (
  to: number,
  payload: Uint8Array,
  advert: Uint8Array,
  isRepeat: boolean,
) => Uint8Array;

export function createShortener(context: Context, link: Link): Shortener {
  /** By slot: a checksum of the advert that the neighbour was last told. */
  const lastTold = new Uint32Array(link.neighbours.ids.length);
  return (to, payload, advert, isRepeat) => {
    if (!isBatch(payload)) return advert;
    const slot = link.neighbours.slotOf(to);
    const told = lastTold[slot];
    lastTold[slot] =
      context.hal.system.checksum(advert.subarray(WANTED_AT).join()) +
      advert[ROUND_AT] +
      ((readUint16(advert, METRIC_AT) >> COST_STEP_BITS) << 8);
    // A repeat may mean that the last answer was lost, and a child that sleeps keeps none.
    const isKnown =
      told &&
      told === lastTold[slot] &&
      !isRepeat &&
      !(payload[DEST_AT] & WANTS_ADVERT) &&
      !(payload[0] & SLEEPY);
    return isKnown ? new Uint8Array([advert[0] | AS_BEFORE]) : advert;
  };
}
