// Shares out a node's duty cycle. One that is running out tells every source behind it how long to wait between readings.
import { join } from '../bytes.ts';
import type { Context } from '../context.ts';
import { MAX_PAYLOAD_BYTES } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { GAP_UNIT_MS, HAS_GAP, isBatch, SLEEPY } from './packets.ts';

const HOUR_MS = 3600000;
const REVIEW_EVERY_MS = 240000;
/** Of the duty cycle. The rest is for commands, and for the sources that have yet to be told. */
const AIMED_USE = 0.75;
/** Of an hour's airtime: a burst of this much over the aim is let through. */
const BURST = 0.08;
/** Of the aim. Below it the sources are set free. */
const LIGHT_USE = 0.5;
const MEMORY = 0.5;
/** Readings that are handed over within this time travel in one batch. */
const SAME_BATCH_MS = 150;

export interface FairShare {
  /** Notes a packet that has come to this node. */
  count(): void;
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
  const aimMs = (AIMED_USE * budgetMs * REVIEW_EVERY_MS) / HOUR_MS;
  // Gaps are as they are sent: see GAP_UNIT_MS.
  let ownGap = 0;
  let parentsGap = 0;
  let overspentMs = 0;
  // Sums in which earlier reviews fade.
  let recentMs = 0;
  let recentPackets = 0;
  let batchAtMs = 0;
  let nextOwnMs = 0;

  function review(): void {
    const spentMs = link.takeAirtimeMs();
    let sources = 1;
    clock.after(REVIEW_EVERY_MS, review);
    overspentMs = Math.min(Math.max(0, overspentMs + spentMs - aimMs), 2 * BURST * budgetMs);
    recentMs += spentMs;
    if (overspentMs > BURST * budgetMs || (ownGap && recentMs * (1 - MEMORY) > LIGHT_USE * aimMs)) {
      childTowards.forEach((child) => child && sources++);
      // At this gap the sources together would cost the aim, and less while there is a debt.
      const gapMs = (sources * REVIEW_EVERY_MS * (recentMs / aimMs) * (1 + overspentMs / budgetMs)) / (recentPackets + 1);
      ownGap = Math.min(255, Math.round(Math.sqrt(gapMs / GAP_UNIT_MS)));
    } else ownGap >>= 1;
    recentMs *= MEMORY;
    recentPackets *= MEMORY;
  }

  clock.after(REVIEW_EVERY_MS, review);
  return {
    count: () => void recentPackets++,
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
      recentPackets++;
      return true;
    },
  };
}
