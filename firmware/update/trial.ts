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
  startTrial,
  THREW,
} from './boot-record.ts';
import {
  AFTER,
  ALARM,
  ASKED_AT_MS,
  CANCEL,
  EXCHANGE_MS,
  HAD_ERRORS,
  HAS_DELIVERED,
  NOW,
  RESTART,
  type Services,
} from './services.ts';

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
  isLeaving: boolean;
  /** Call it when the phase has changed. */
  watch(): void;
  /** The host has shown that it hears this node. */
  onAnswer(): void;
  onError(error: unknown): void;
  /** Restarts with the new image, once the host has the node's records. */
  begin(delayMs: number): void;
  end(cause: number, reason: string, delayMs: number): void;
}

export function createTrial(services: Services, record: BootRecord, call: () => void): Trial {
  const values = record.values;
  let timer = 0;

  function after(delayMs: number, next: () => void, isAlarm?: boolean): void {
    services[CANCEL](timer);
    timer = services[isAlarm ? ALARM : AFTER](delayMs, next);
  }

  function leave(change: () => void): void {
    try {
      change();
      record.save();
    } finally {
      // Also if Storage has failed: the loader then goes by the record that stands.
      services[RESTART]();
    }
  }

  function beginOnceDelivered(waitsLeft: number): void {
    if (waitsLeft && !services[HAS_DELIVERED]())
      return after(RECEIPT_WAIT * services[EXCHANGE_MS](), () => beginOnceDelivered(waitsLeft - 1));
    values[FORGIVES_ERRORS] = values[PART] || services[HAD_ERRORS]();
    leave(() => startTrial(values));
  }

  function callOrGiveUp(): void {
    const nowMs = services[NOW]();
    const waitedMs = nowMs - (services[ASKED_AT_MS] = services[ASKED_AT_MS] || nowMs);
    const leftMs = values[PATIENCE_MS] * (1 << Math.min(values[FALL_BACKS], MOST_DOUBLINGS)) - waitedMs;
    if (leftMs > 0) {
      call();
      const gapMs = Math.max(SHORTEST_CALL_GAP * services[EXCHANGE_MS](), waitedMs / 2);
      after(Math.min(leftMs, gapMs), callOrGiveUp, true);
    } else if (values[PHASE] === ON_TRIAL) trial.end(FOUND_NOBODY, '', 0);
    else beginOnceDelivered(0);
  }

  function callIn(delayMs: number): void {
    if (trial.isLeaving) return;
    services[CANCEL](timer);
    if (values[PHASE] === SETTLED || (values[PHASE] === ARMED && values[PART] === LEADER)) return;
    if (values[PHASE] === ARMED && values[PART] === ALONE) trial.begin(0);
    else after(delayMs, callOrGiveUp);
  }

  const trial: Trial = {
    isLeaving: false,
    watch: () => callIn(FIRST_CALL_MS),
    onAnswer() {
      services[ASKED_AT_MS] = 0;
      callIn(CALL_EVERY_MS);
    },
    onError(error) {
      if (values[PHASE] === ON_TRIAL && !values[FORGIVES_ERRORS] && !trial.isLeaving)
        trial.end(THREW, '' + error, 0);
    },
    begin(delayMs) {
      trial.isLeaving = true;
      after(delayMs, () => beginOnceDelivered(RECEIPT_WAITS));
    },
    end(cause, reason, delayMs) {
      trial.isLeaving = true;
      after(delayMs, () => leave(() => fallBack(values, cause, reason)));
    },
  };
  return trial;
}
