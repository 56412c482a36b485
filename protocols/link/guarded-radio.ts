import type { Context } from '../context.ts';
import { createDutyCycle } from './duty-cycle.ts';

/** How much later than its time on air a frame may be reported as sent. */
const TRANSMIT_GRACE_MS = 2000;
/** Longer than any node of a live network goes without hearing a frame. */
const UNUSUAL_SILENCE_MS = 900000;
const UNUSUAL_UNANSWERED = 16;

export interface GuardedRadio {
  start(): void;
  isSending(): boolean;
  hasAirtimeToSpare(isBurst?: boolean): boolean;
  takeAirtimeMs(): number;
  /**
   * As `Radio.send`, but not on the air before `earliestMs`, and `done` always comes. False, and no call, when the duty
   * cycle is used up.
   */
  send(frame: Uint8Array, listenFirst: boolean, done: (sent: boolean) => void, earliestMs: number): boolean;
  /** Resets a chip that has lost its settings or seems deaf. Call it every minute or so. */
  check(): void;
}

/** Holds the radio to the law, and resets it when it stops working. */
export function guardRadio(context: Context, onFrame: (frame: Uint8Array) => void): GuardedRadio {
  const radio = context.hal.radio;
  const clock = context.hal.clock;
  const dutyCycle = createDutyCycle(context);
  let pending: ((sent: boolean) => void) | undefined;
  let airtimeMs = 0;
  let untakenMs = 0;
  let deadline = 0;
  let heardAtMs = 0;
  let sentSinceHeard = 0;

  function noteLife(): void {
    heardAtMs = clock.now();
    sentSinceHeard = 0;
  }

  function start(): void {
    noteLife();
    radio.start((frame) => {
      noteLife();
      onFrame(frame);
    });
  }

  function reset(): void {
    context.counters.radioResets++;
    start();
  }

  function finish(sent: boolean): void {
    const done = pending;
    clock.cancel(deadline);
    pending = undefined;
    if (sent) {
      dutyCycle.spend(airtimeMs);
      untakenMs += airtimeMs;
      sentSinceHeard++;
    }
    if (done) done(sent);
  }

  function giveUp(): void {
    // The frame may well have gone out, so it counts as sent; and it ends even if no chip answers.
    deadline = clock.after(1, () => finish(true));
    reset();
  }

  return {
    start,
    isSending: () => !!pending,
    hasAirtimeToSpare: (isBurst) => dutyCycle.hasSpare(clock.now(), isBurst),
    takeAirtimeMs() {
      const spentMs = untakenMs;
      untakenMs = 0;
      return spentMs;
    },
    send(frame, listenFirst, done, earliestMs) {
      const nowMs = clock.now();
      airtimeMs = radio.airtimeMs(frame.length);
      if (!dutyCycle.allows(airtimeMs, nowMs)) return false;
      pending = done;
      deadline = clock.after(airtimeMs + TRANSMIT_GRACE_MS, giveUp);
      // Loading an answer takes a quarter of the time that it took to make. One that is held waits for the router too.
      const holdMs = earliestMs - nowMs - ((nowMs - heardAtMs) >> 2);
      if (holdMs > 0) clock.after(holdMs, () => radio.send(frame, listenFirst, finish));
      else radio.send(frame, listenFirst, finish);
      return true;
    },
    check() {
      const isSilent = !context.sleeps && clock.now() - heardAtMs > UNUSUAL_SILENCE_MS;
      const seemsDeaf = isSilent || sentSinceHeard >= UNUSUAL_UNANSWERED;
      if (!pending && (seemsDeaf || !radio.isHealthy())) reset();
    },
  };
}
