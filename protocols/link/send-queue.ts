import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { type Bytes, readUint36, remove } from '../bytes.ts';
import type { Context, Kept } from '../context.ts';
import { BROADCAST } from './frame.ts';
import type { GuardedRadio } from './guarded-radio.ts';
import type { Neighbours } from './neighbours.ts';
import {
  INTERRUPT_DELAY_MS,
  LISTENING_PARTS,
  SHORTEST_ACK_DELAY_MS,
  SLOWEST_ANSWER_MS,
  SLOWEST_CALL_MS,
  TURNAROUND_MS,
} from './pace.ts';

export const MAX_QUEUED_FRAMES = 8;
const DEFAULT_ATTEMPTS = 4;
const DUTY_CYCLE_WAIT_MS = 20000;
const WIDEST_BACK_OFF = 3;
/** The slowest neighbour sets the pace, unless it is only a little slower than the mean. */
const SHARE_OF_SLOWEST = 0.75;

export interface Outgoing {
  to: number;
  /** None makes the frame a probe. */
  payload?: Bytes;
  /** A broadcast that travels as a probe, so that boards of release 0.1.0 ignore it. */
  isNotice?: boolean;
  /** Gives the payload afresh at each sealing, for one that has times inside it. */
  repack?: false | (() => Bytes);
  /** When given, the age at the moment of sealing is appended to the payload. */
  bornAtMs?: number;
  /** Transmissions before an unacknowledged frame is given up. */
  attempts?: number;
  /** Goes out without the pauses that leave room for others' answers, though not over their frames. */
  isUrgent?: boolean;
  /** Its first retry takes no back-off. For rare frames only: of two that collided, one must still draw a wait. */
  retriesAtOnce?: boolean;
  /** What `Link.seal` made of it beforehand, so that it can leave without that delay. */
  sealed?: Uint8Array;
  /** A broadcast succeeds by being sent. Not called for a withdrawn frame. */
  done?(success: boolean): void;
}

export interface SendQueue {
  /** First in, first out. False when the queue is full: the newcomer is refused. */
  add(frame: Outgoing): boolean;
  withdraw(frame: Outgoing): void;
  isEmpty(): boolean;
  isProbing(id: number): boolean;
  /** The bytes that an acknowledgement from `id` would answer. */
  awaitedFrom(id: number): Uint8Array | undefined;
  /** Ends the frame that `awaitedFrom` named. */
  acknowledged(slot: number): void;
  /** A frame has just come from `id`. Gives the time when it will be listening again, and rests until then. */
  heard(id: number): number;
  /** Gives the present frame a new counter if `id` is to hear it and its own is below `lowest`. */
  renewFor(id: number, lowest: number): void;
  /** Keeps off the air while others' acknowledgement is due, or no longer once it has come. */
  overheard(ackIsDue: boolean): void;
  /** Goes on after the radio was lent out for a reply. */
  resume(): void;
  /** How long a frame and its acknowledgement occupy the channel. */
  exchangeMs(): number;
}

/** Listen before talk, random back-off and retries, one frame at a time. */
export function createSendQueue(
  context: Context,
  radio: GuardedRadio,
  neighbours: Neighbours,
  seal: (frame: Outgoing) => Uint8Array | undefined,
): SendQueue {
  const clock = context.hal.clock;
  const frameMs = context.hal.radio.airtimeMs(MAX_FRAME_BYTES);
  const queue: Outgoing[] = [];
  /** Retries repeat these bytes, so the receiver knows a duplicate by its counter. */
  let sealed: Uint8Array | undefined;
  let timer = 0;
  let attempts = 0;
  let deferrals = 0;
  let sentAtMs = 0;
  let quietUntilMs = 0;
  let restUntilMs = 0;
  let listeningAtMs = 0;
  const kept = context.keep((): Kept<'ackDelayMs'> => ({ ackDelayMs }));
  const guessMs = frameMs + TURNAROUND_MS;
  const ackDelaysMs = neighbours.ackDelaysMs;
  /** For all neighbours together. Learnt, because boards differ widely in how fast they interpret. */
  let ackDelayMs = kept ? kept.ackDelayMs : guessMs;

  const isLong = (): boolean => !!sealed && sealed.length > MAX_FRAME_BYTES;

  function wait(delayMs: number, next: () => void): void {
    clock.cancel(timer);
    timer = clock.after(delayMs, () => {
      timer = 0;
      next();
    });
  }

  function backOff(exponent: number, atLeastMs: number): void {
    const windowMs = ((frameMs + ackDelayMs) << Math.min(exponent, WIDEST_BACK_OFF)) >> 1;
    wait(atLeastMs + context.hal.random.below(windowMs), resume);
  }

  function finish(success: boolean): void {
    const frame = queue.shift()!;
    clearHead();
    try {
      if (frame.done) frame.done(success);
    } finally {
      resume();
    }
  }

  function clearHead(): void {
    sealed = undefined;
    attempts = deferrals = 0;
    // The receiver is about to pass the frame on: let it go first.
    restUntilMs = clock.now() + frameMs + context.hal.random.below((frameMs + ackDelayMs) >> 1);
    clock.cancel(timer);
    timer = 0;
  }

  function onTimeout(): void {
    const frame = queue[0];
    const slot = neighbours.ids.indexOf(frame.to);
    if (slot >= 0) neighbours.missed(slot);
    if (attempts >= (frame.attempts || DEFAULT_ATTEMPTS)) return finish(false);
    context.counters.retries++;
    if (frame.retriesAtOnce && attempts === 1) resume();
    else backOff(attempts - 1, 0);
  }

  function onSent(frame: Outgoing, sent: boolean): void {
    if (frame !== queue[0]) return resume();
    if (!sent) return backOff(frame.isUrgent ? 0 : ++deferrals, 0);
    if (frame.to === BROADCAST) return finish(true);
    attempts++;
    deferrals = 0;
    sentAtMs = clock.now();
    const knownMs = ackDelaysMs[neighbours.slotOf(frame.to)] || 0;
    const dueMs = Math.max(ackDelayMs, knownMs);
    // A long frame takes longer to check.
    wait(
      Math.max(dueMs + (dueMs >> (isLong() ? 0 : 1)), knownMs ? 0 : frameMs + SLOWEST_ANSWER_MS),
      onTimeout,
    );
  }

  function resume(): void {
    const frame = queue[0];
    if (!frame || timer) return;
    sealed = sealed || frame.sealed || seal(frame);
    frame.sealed = undefined;
    if (!sealed || radio.isSending()) return;
    const nowMs = frame.isUrgent ? Infinity : clock.now();
    const restMs = Math.max(restUntilMs, listeningAtMs) - nowMs;
    if (restMs > 0) return wait(restMs, resume);
    if (nowMs < quietUntilMs) return backOff(++deferrals, quietUntilMs - nowMs);
    if (radio.send(sealed, true, (sent) => onSent(frame, sent), 0)) return;
    // Sealed again later, so that its age includes the wait.
    sealed = undefined;
    backOff(WIDEST_BACK_OFF, DUTY_CYCLE_WAIT_MS);
  }

  return {
    add(frame) {
      if (queue.length >= MAX_QUEUED_FRAMES) return false;
      queue.push(frame);
      resume();
      return true;
    },
    withdraw(frame) {
      if (frame === queue[0]) clearHead();
      remove(queue, frame);
      resume();
    },
    isEmpty: () => !queue.length,
    isProbing: (id) => queue.some((frame) => frame.to === id && !frame.payload),
    awaitedFrom: (id) => (attempts && queue[0].to === id ? sealed : undefined),
    acknowledged(slot) {
      // The router may have withdrawn the frame on seeing its answer.
      if (!attempts) return;
      if (isLong()) return finish(true);
      const tookMs = Math.min(clock.now() - sentAtMs, 4 * ackDelayMs);
      const knownMs = ackDelaysMs[slot];
      // A timer keeps a fast node awake until a slow one that overheard its frame has had time to call.
      if (context.sleeps && tookMs < SLOWEST_CALL_MS) clock.after(SLOWEST_CALL_MS - tookMs, () => {});
      if (attempts === 1) ackDelaysMs[slot] = ((knownMs || tookMs) + tookMs) >> 1;
      // It may be a late answer to the attempt before, from a slower board under the same id: measure afresh.
      else if (knownMs < guessMs && Math.abs(tookMs - knownMs) > knownMs >> 3) ackDelaysMs[slot] = 0;
      ackDelayMs = Math.max(
        SHORTEST_ACK_DELAY_MS,
        ackDelayMs + ((tookMs - ackDelayMs) >> 3),
        // eslint-disable-next-line prefer-spread -- Espruino has no spread, and a loop would be slow.
        Math.floor(SHARE_OF_SLOWEST * Math.max.apply(Math, ackDelaysMs as unknown as number[])),
      );
      finish(true);
    },
    heard(id) {
      const turnaroundMs = (ackDelaysMs[neighbours.slotOf(id)] || guessMs) - frameMs;
      listeningAtMs = clock.now() + INTERRUPT_DELAY_MS + Math.floor(turnaroundMs / LISTENING_PARTS);
      return listeningAtMs;
    },
    renewFor(id, lowest) {
      if (sealed && (queue[0].to === id || queue[0].to === BROADCAST) && readUint36(sealed, 0) < lowest)
        sealed = undefined;
    },
    overheard(ackIsDue) {
      quietUntilMs = ackIsDue ? clock.now() + ackDelayMs : 0;
    },
    resume,
    exchangeMs: () => frameMs + ackDelayMs,
  };
}
