// Shares out a bottleneck. A node that is short of airtime, or whose queue stays long, tells every source behind it
// how long to wait between readings.
import { join } from '../bytes.ts';
import type { Context } from '../context.ts';
import { MAX_PAYLOAD_BYTES } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { GAP_UNIT_MS, HAS_GAP, isBatch, SLEEPY } from './packets.ts';

const HOUR_MS = 3600000;
const REVIEW_EVERY_MS = 120000;
/** Of the latest review, in the averages. */
const WEIGHT = 0.25;
/** Of the duty cycle. The rest is for commands, and for the sources that have yet to be told. */
const AIMED_USE = 0.75;
/** Of an hour's airtime: a burst of this much over the aim is let through. */
const BURST = 0.08;
const MOST_DEBT = 0.5;
const DEBT_WEIGHT = 3;
/** Of the aim. Below it the sources are set free. */
const LIGHT_USE = 0.5;
/** A queue of this length is long. */
const LONG_QUEUE = 10;
/** The node is jammed if this many readings, and half of all, have met a long queue since the last review. */
const LEAST_DELAYED = 20;
const JAM_STEP = 1.1;
/** Times the square of the calm reviews, so that the gap feels its way down and then is soon gone. */
const RELEASE_STEP = 0.02;
/** Readings that are handed over within this time travel in one batch. */
const SAME_BATCH_MS = 150;
const LARGEST_GAP = 255;

export interface FairShare {
  /** Notes a reading that has come to this node, and found so many packets waiting. */
  count(waiting: number): void;
  /** Adds the gap to the acknowledgement of `payload`. */
  tell(payload: Uint8Array, ack: Uint8Array): Uint8Array;
  /** Takes the gap off an acknowledgement from `from`. */
  hear(from: number, ack: Uint8Array): Uint8Array;
  /** Whether this node may send a reading of its own now. */
  admitsOwn(): boolean;
}

export function createFairShare(context: Context, link: Link, childTowards: Uint8Array): FairShare {
  const clock = context.hal.clock;
  const budgetMs = context.settings.airtimePerHourMs;
  // These two are as they are sent: see HAS_GAP.
  let ownGap = 0;
  let parentsGap = 0;
  /** The share of an hour's airtime that has been spent beyond the aim. */
  let debt = 0;
  /** Of the aim. */
  let meanUse = 0;
  let meanReadings = 0;
  let readings = 0;
  let delayed = 0;
  let jamGapMs = 0;
  let calmReviews = 0;
  let batchAtMs = 0;
  let nextOwnMs = 0;

  /** By how much the gap must grow for the airtime to meet the aim, or 0 while there is enough. */
  function reviewAirtime(): number {
    const aim = (AIMED_USE * REVIEW_EVERY_MS) / HOUR_MS;
    const share = link.takeAirtimeMs() / budgetMs;
    // An update must make way for readings, and not they for it, so its time counts as no busier than before.
    const hadUpdate = context.updateUntilMs && context.updateUntilMs > clock.now() - REVIEW_EVERY_MS;
    const spent = hadUpdate ? Math.min(share, meanUse * aim) : share;
    debt = Math.min(Math.max(0, debt + spent - aim), MOST_DEBT);
    meanUse += (spent / aim - meanUse) * WEIGHT;
    return debt > BURST || (ownGap && meanUse > LIGHT_USE) ? meanUse * (1 + DEBT_WEIGHT * debt) : 0;
  }

  function review(): void {
    let sources = 1;
    clock.after(REVIEW_EVERY_MS, review);
    childTowards.forEach((child) => child && sources++);
    meanReadings += (readings - meanReadings) * WEIGHT;
    // What has got through lately, shared evenly.
    const evenGapMs = (sources * REVIEW_EVERY_MS) / (meanReadings + WEIGHT);
    calmReviews = delayed > Math.max(LEAST_DELAYED, readings / 2) ? 0 : calmReviews + 1;
    jamGapMs = calmReviews
      ? jamGapMs * Math.max(0, 1 - RELEASE_STEP * calmReviews * calmReviews)
      : Math.max(jamGapMs, evenGapMs) * JAM_STEP;
    const gap = Math.round(Math.sqrt(Math.max(jamGapMs, evenGapMs * reviewAirtime()) / GAP_UNIT_MS));
    ownGap = Math.max(Math.min(gap, LARGEST_GAP), ownGap >> 1);
    readings = delayed = 0;
  }

  clock.after(REVIEW_EVERY_MS, review);
  return {
    count(waiting) {
      readings++;
      // A queue that waits for a route or for a sleeping relay is no jam.
      if (waiting >= LONG_QUEUE && link.neighbours.pinned && !context.meetsRelay) delayed++;
    },
    tell(payload, ack) {
      const gap = Math.max(ownGap, parentsGap);
      if (!gap || !isBatch(payload) || payload[0] & SLEEPY || ack.length >= MAX_PAYLOAD_BYTES) return ack;
      const told = join(ack, [gap]);
      told[0] |= HAS_GAP;
      return told;
    },
    hear(from, ack) {
      const hasGap = ack[0] & HAS_GAP;
      if (from === link.neighbours.pinned) parentsGap = hasGap && ack[ack.length - 1];
      ack[0] &= ~HAS_GAP;
      return hasGap ? ack.subarray(0, ack.length - 1) : ack;
    },
    admitsOwn() {
      const nowMs = clock.now();
      const gap = Math.max(ownGap, parentsGap);
      if (nowMs > batchAtMs + SAME_BATCH_MS) {
        if (gap && nowMs < nextOwnMs) return false;
        batchAtMs = nextOwnMs = nowMs;
      }
      nextOwnMs += gap * gap * GAP_UNIT_MS;
      readings++;
      return true;
    },
  };
}
