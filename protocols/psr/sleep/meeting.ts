import { readUint16 } from '../../bytes.ts';
import type { Context, Kept } from '../../context.ts';
import { PERIOD_AT, SCHEDULE_STEP_MS, UNTIL_WINDOW_AT } from '../packets.ts';

/** Two sleep clocks that are each off by 2 %, and some more. */
const MOST_DRIFT = 0.045;
/** What is left once the drift is known. A child that is later than this still falls within the window. */
const WANDER = 0.0005;
/** Clocks that agree this well are crystals, which hardly wander. */
const CRYSTAL_DRIFT = 0.0003;
const CRYSTAL_WANDER = 0.0001;
const LATENCY_MS = 150;
const WIDENING = 3;
const WIDENING_AFTER_GLIMPSE = 1.5;
/** As a share of the relay's period. Beyond it, listening for any relay at all is no dearer. */
const WIDEST_GUARD = 0.2;

/** When a sleeping relay will next be awake, on the clock of its sleeping child. */
export interface Meeting {
  dueMs: number;
  /** How much earlier or later it may turn out to be. */
  guardMs: number;
  periodMs: number;
  /** `schedule` is the end of an advert that has just come from `relay`. */
  learn(relay: number, schedule: Uint8Array): void;
  /** The relay has been overheard, which tells roughly when its window began. */
  glimpse(): void;
  /** Moves on to the next window, with a wider guard. False when the relay should be given up. */
  miss(): boolean;
}

type KeptMeeting = Kept<
  'dueMs' | 'guardMs' | 'relayPeriodMs' | 'knownRelay' | 'ratePerMillion' | 'anchorMs' | 'anchorUntilMs'
>;

export function createMeeting(context: Context): Meeting {
  // Whole numbers, because Espruino writes fractions with fewer digits than they have.
  const kept = context.keep((): KeptMeeting => ({
    dueMs: Math.round(meeting.dueMs),
    guardMs: Math.round(meeting.guardMs),
    relayPeriodMs: meeting.periodMs,
    knownRelay,
    ratePerMillion: Math.round(rate * 1e6),
    anchorMs,
    anchorUntilMs,
  }));
  let knownRelay = kept ? kept.knownRelay : 0;
  /** This node's milliseconds to one of the relay's. */
  let rate = kept ? kept.ratePerMillion / 1e6 : 1;
  // An earlier advert, against which the rate is measured: when it came, and the wait that it announced.
  let anchorMs = kept ? kept.anchorMs : 0;
  let anchorUntilMs = kept ? kept.anchorUntilMs : 0;
  let glimpsedAtMs = 0;

  const meeting: Meeting = {
    dueMs: kept ? kept.dueMs : 0,
    guardMs: kept ? kept.guardMs : 0,
    periodMs: kept ? kept.relayPeriodMs : 0,
    learn(relay, schedule) {
      const nowMs = context.hal.clock.now();
      const untilMs = readUint16(schedule, UNTIL_WINDOW_AT) * SCHEDULE_STEP_MS;
      const periodMs = readUint16(schedule, PERIOD_AT) * SCHEDULE_STEP_MS;
      const withinPeriodMs = anchorUntilMs - untilMs;
      const periods = Math.round(((nowMs - anchorMs) / rate - withinPeriodMs) / periodMs);
      const theirElapsedMs = periods * periodMs + withinPeriodMs;
      const isNew = relay !== knownRelay || periodMs !== meeting.periodMs;
      if (isNew || theirElapsedMs > periodMs / 2) {
        const measured = (nowMs - anchorMs) / theirElapsedMs;
        const isPlausible = !isNew && Math.abs(measured - 1) < MOST_DRIFT;
        const errorMs = Math.abs(measured - rate) * theirElapsedMs;
        rate = isPlausible ? measured : 1;
        const wander = Math.abs(rate - 1) < CRYSTAL_DRIFT ? CRYSTAL_WANDER : WANDER;
        // Time spent listening ran on the crystal and falsified the rate, so the guard closes by steps.
        // An error beyond the guard may be no drift, but a relay that has restarted and moved its windows.
        meeting.guardMs = isPlausible
          ? Math.max(
              LATENCY_MS + wander * periodMs,
              errorMs > meeting.guardMs ? 2 * errorMs : meeting.guardMs / 8,
            )
          : LATENCY_MS + MOST_DRIFT * periodMs;
        knownRelay = relay;
        anchorMs = nowMs;
        anchorUntilMs = untilMs;
      }
      glimpsedAtMs = 0;
      meeting.periodMs = periodMs;
      meeting.dueMs = nowMs + untilMs * rate;
    },
    glimpse() {
      const nowMs = context.hal.clock.now();
      // A later one may have waited while this node compacted its Storage, and would put every meeting after it out.
      if (nowMs < meeting.dueMs + meeting.guardMs) glimpsedAtMs = glimpsedAtMs || nowMs;
    },
    miss() {
      meeting.dueMs = (glimpsedAtMs || meeting.dueMs) + meeting.periodMs * rate;
      meeting.guardMs *= glimpsedAtMs ? WIDENING_AFTER_GLIMPSE : WIDENING;
      glimpsedAtMs = 0;
      if (meeting.guardMs < LATENCY_MS * 64 + meeting.periodMs * WIDEST_GUARD) return true;
      knownRelay = 0;
      return false;
    },
  };
  return meeting;
}
