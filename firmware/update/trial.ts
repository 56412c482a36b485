// Moves a node between its two images, for as long as one of them is new.
import {
  ALONE,
  ARMED,
  type BootRecord,
  fallBack,
  FALL_BACKS,
  FORGIVES_ERRORS,
  FOUND_NOBODY,
  LEADER,
  ON_TRIAL,
  PART,
  PATIENCE_MS,
  PHASE,
  SETTLED,
  SPARE,
  startTrial,
  THREW,
} from './boot-record.ts';
import {
  ERRORS,
  EXCHANGE_MS,
  HAS_DELIVERED,
  NOW_MS,
  RESTART,
  type Services,
  SESSION,
  SET_TIMER,
} from './services.ts';
import { ASKED_AT_MS, END_CAUSE, ERROR, IS_LEAVING, RECEIPT_WAITS_LEFT, TRIAL_TIMER } from './session.ts';

/** The first reading comes first, so that an error in it ends the trial. */
const FIRST_CALL_MS = 1500;
/** A node that reboots to sleep calls at each wake instead. */
const CALL_EVERY_MS = 300000;
/** In exchanges. */
const SHORTEST_CALL_GAP = 24;
const RECEIPT_WAIT = 6;
const RECEIPT_WAITS = 10;
/** A node that finds nobody with either image waits twice as long after each try, up to this many times. */
const MOST_DOUBLINGS = 8;

export interface Trial {
  /** Call it when the phase has changed. */
  watch(): void;
  /** The host has shown that it hears this node. */
  onAnswer(): void;
  onError(): void;
  onTimer(): void;
  /** Restarts with the new image, once the host has the node's records. */
  begin(delayMs: number): void;
  /** Restarts with the other image. A cause says why a trial has ended. */
  leaveIn(delayMs: number, cause: number): void;
}

export function createTrial(services: Services, record: BootRecord, call: () => void): Trial {
  const values = record.values;
  const session = services[SESSION];

  function leave(): void {
    const cause = session[END_CAUSE];
    try {
      // A write that failed can have left no other image.
      if (!values[SPARE]) return;
      if (cause) fallBack(values, cause, cause === THREW ? session[ERROR] : '');
      else {
        values[FORGIVES_ERRORS] = values[PART] || services[ERRORS];
        startTrial(values);
      }
      record.save();
    } finally {
      // Also if Storage has failed: the loader then goes by the record that stands.
      services[RESTART]();
    }
  }

  function callOrGiveUp(): void {
    const nowMs = services[NOW_MS];
    const waitedMs = nowMs - (session[ASKED_AT_MS] = session[ASKED_AT_MS] || nowMs);
    const leftMs = values[PATIENCE_MS] * (1 << Math.min(values[FALL_BACKS], MOST_DOUBLINGS)) - waitedMs;
    if (leftMs > 0) {
      call();
      const gapMs = Math.max(SHORTEST_CALL_GAP * services[EXCHANGE_MS], waitedMs / 2);
      services[SET_TIMER](TRIAL_TIMER, Math.min(leftMs, gapMs), true);
    } else trial.leaveIn(0, values[PHASE] === ON_TRIAL ? FOUND_NOBODY : 0);
  }

  function callIn(delayMs: number): void {
    if (session[IS_LEAVING]) return;
    if (values[PHASE] === SETTLED || (values[PHASE] === ARMED && values[PART] === LEADER))
      services[SET_TIMER](TRIAL_TIMER);
    else if (values[PHASE] === ARMED && values[PART] === ALONE) trial.begin(0);
    else services[SET_TIMER](TRIAL_TIMER, delayMs);
  }

  const trial: Trial = {
    watch: () => callIn(FIRST_CALL_MS),
    onAnswer() {
      session[ASKED_AT_MS] = 0;
      callIn(CALL_EVERY_MS);
    },
    onError() {
      if (values[PHASE] === ON_TRIAL && !values[FORGIVES_ERRORS] && !session[IS_LEAVING])
        trial.leaveIn(0, THREW);
    },
    onTimer() {
      if (!session[IS_LEAVING]) callOrGiveUp();
      else if (session[RECEIPT_WAITS_LEFT]-- > 0 && services[HAS_DELIVERED] && !services[HAS_DELIVERED]())
        services[SET_TIMER](TRIAL_TIMER, RECEIPT_WAIT * services[EXCHANGE_MS]);
      else leave();
    },
    begin(delayMs) {
      session[RECEIPT_WAITS_LEFT] = RECEIPT_WAITS;
      trial.leaveIn(delayMs, 0);
    },
    leaveIn(delayMs, cause) {
      session[IS_LEAVING] = true;
      session[END_CAUSE] = cause;
      services[SET_TIMER](TRIAL_TIMER, delayMs);
    },
  };
  return trial;
}
