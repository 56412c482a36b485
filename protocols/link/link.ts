import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { type Bytes, join, readUint36, uint36Bytes } from '../bytes.ts';
import type { Context } from '../context.ts';
import { ageBytes } from './age.ts';
import { createEnvelope } from './envelope.ts';
import { COUNTER_TICK_MS, createFrameCounter } from './frame-counter.ts';
import {
  ACK,
  BROADCAST,
  FRAME_VERSION,
  FROM,
  HEADER_BYTES,
  isNodeId,
  KIND_MASK,
  PAYLOAD,
  PROBE,
  STALE,
  TAG_BYTES,
  TO,
  VERSION_MASK,
} from './frame.ts';
import { guardRadio } from './guarded-radio.ts';
import { createNeighbours, type Neighbours } from './neighbours.ts';
import { createSendQueue, type Outgoing } from './send-queue.ts';

/** Replayed frames must not be able to use up the duty cycle on notices. */
const STALE_NOTICE_GAP_MS = 10000;
/** Nor to use up counters on replies that the duty cycle then refuses. */
const REFUSED_REPLY_GAP_MS = 1000;
/** The answer to a repeated frame waits this much longer, in case the last came too soon for its sender. */
const REPEAT_HOLD_MS = 25;
/** In exchanges: longer than a frame's retries usually take. */
const HELD_BACK_AFTER = 32;
/** Where either end sleeps, their clocks may part by this much for each step of a counter. */
const DRIFT_PER_TICK_MS = COUNTER_TICK_MS / 20;

/** The router above the link. `slot` is the sender's in the neighbour table. */
export interface LinkClient {
  /** An authentic payload, never taken before. True says that the acknowledgement refused it, so a retry is new again. */
  onPayload(slot: number, payload: Uint8Array): boolean | void;
  /**
   * An authentic payload that may be a replay, because the sender's counter is unknown. It is neither
   * accepted nor acknowledged. `challenge` the sender if it matters, and its next frames will be.
   */
  onStranger(id: number, payload: Uint8Array): void;
  /** What rides on the acknowledgement that is about to go out. Asked before `onPayload`, which a repeat does not reach. */
  ackPayload(to: number, answered: Uint8Array, isRepeat: boolean): Bytes;
  /** Called before the frame's `done`. */
  onAck(slot: number, payload: Uint8Array): void;
  /** One that is not `isFresh` is from a stranger, and may be a replay. */
  onNotice?(id: number, payload: Uint8Array, isFresh: boolean): void;
  /** A payload for some other node went by. Its sender's id is not authenticated. */
  onOverheard?(id: number): void;
  /** Whether that neighbour is known to sleep, so that its clock drifts. */
  sleeps?(id: number): boolean;
}

export interface Link {
  neighbours: Neighbours;
  /** Names the router. Frames flow once `startRadio` has run. */
  attach(client: LinkClient): void;
  startRadio(): void;
  checkRadio(): void;
  /** For a broadcast's `sealed`. Neighbours that hear a later frame first will take it for a replay. */
  seal(frame: Outgoing): Uint8Array | undefined;
  /** False when the queue is full. */
  send(frame: Outgoing): boolean;
  /** Takes a frame out of the queue, unless it has gone already. */
  withdraw(frame: Outgoing): void;
  challenge(id: number): void;
  /** A frame is on the air, or waits to be. */
  isBusy(): boolean;
  /** Whether readings may go. The last of the duty cycle is kept for what someone is waiting for. */
  hasAirtimeToSpare(isBurst?: boolean): boolean;
  /** The time on air since the last call. */
  takeAirtimeMs(): number;
  /** How long a frame and its acknowledgement occupy the channel: the unit of routers' timings. */
  exchangeMs(): number;
  /** A number that this node id never gives twice, each greater than the last. */
  nextCounter(): number;
}

export function createLink(context: Context): Link {
  const clock = context.hal.clock;
  const counters = context.counters;
  const id = context.settings.id;
  const counter = createFrameCounter(context);
  const envelope = createEnvelope(context.hal.cipher, context.settings.key, id);
  const neighbours = createNeighbours(context);
  const radio = guardRadio(context, (frame) => receive(frame));
  /** Whether the present frame's addressee had no proved counter when it was sealed. */
  let isChallenge = false;
  const queue = createSendQueue(context, radio, neighbours, (frame) => seal(frame));
  let client: LinkClient;
  let nextStaleNoticeMs = 0;
  let nextReplyMs = 0;
  /** When the sender of the last frame will be listening again. A fast board could answer sooner. */
  let listeningAtMs = 0;
  /** By slot: when that neighbour's counter would have been 0, on this node's clock. */
  const counterOriginsMs = new Float64Array(neighbours.ids.length);
  context.keepTables({ counterOriginsMs });
  const originMs = (frameCounter: number): number => clock.now() - frameCounter * COUNTER_TICK_MS;

  /** Nothing if Storage will not take a reservation of counters. A throw would leave the router half way through a step. */
  function seal(frame: Outgoing): Uint8Array | undefined {
    let frameCounter: number;
    try {
      frameCounter = counter.next();
    } catch (error) {
      return void context.onError(error);
    }
    if (frame.to !== BROADCAST) isChallenge = !neighbours.counters[neighbours.slotOf(frame.to)];
    let payload = frame.repack ? frame.repack() : frame.payload || [];
    if (frame.bornAtMs !== undefined) payload = join(payload, ageBytes(clock.now() - frame.bornAtMs));
    return envelope.seal(frame.payload && !frame.isNotice ? PAYLOAD : PROBE, frameCounter, frame.to, payload);
  }

  function accept(slot: number, frameCounter: number): void {
    neighbours.counters[slot] = frameCounter;
    counterOriginsMs[slot] = originMs(frameCounter);
  }

  function reply(kind: number, to: number, payload: Bytes, answered?: Uint8Array): void {
    if (radio.isSending() || (nextReplyMs && clock.now() < nextReplyMs)) return;
    const frame = envelope.seal(kind, counter.next(), to, payload, answered);
    nextReplyMs = radio.send(frame, !answered, queue.resume, listeningAtMs)
      ? 0
      : clock.now() + REFUSED_REPLY_GAP_MS;
  }

  function onAck(frame: Uint8Array, payload: Uint8Array): void {
    const slot = neighbours.add(frame[FROM]);
    // Only the answer to a challenge sets the neighbour's counter. An ordinary acknowledgement can be newer than a
    // frame that the neighbour is still retrying, which would then be refused as a replay.
    if (isChallenge) accept(slot, readUint36(frame, 0));
    neighbours.acknowledged(slot);
    client.onAck(slot, payload);
    queue.acknowledged(slot);
  }

  /** A replay, or a replaced board that must learn where its predecessor stopped. */
  function onStale(from: number, highest: number): void {
    counters.rejected++;
    if (clock.now() < nextStaleNoticeMs) return;
    nextStaleNoticeMs = clock.now() + STALE_NOTICE_GAP_MS;
    reply(STALE, from, uint36Bytes(highest, 0));
  }

  function onPayloadOrProbe(frame: Uint8Array, payload: Uint8Array, isProbe: boolean): void {
    const from = frame[FROM];
    const slot = neighbours.ids.indexOf(from);
    let highest = slot < 0 ? 0 : neighbours.counters[slot];
    const frameCounter = readUint36(frame, 0);
    if (frameCounter < highest) return onStale(from, highest);
    const drifts = context.sleeps || (client.sleeps && client.sleeps(from));
    // Held back, so that its age is false, or from a board that was off: its sender must prove its counter again.
    if (
      highest &&
      frameCounter > highest &&
      originMs(frameCounter) - counterOriginsMs[slot] >
        HELD_BACK_AFTER * queue.exchangeMs() + (drifts ? (frameCounter - highest) * DRIFT_PER_TICK_MS : 0)
    )
      highest = neighbours.counters[slot] = 0;
    if (isProbe && payload.length) {
      if (highest) accept(slot, frameCounter);
      if (client.onNotice && frameCounter !== highest) client.onNotice(from, payload, !!highest);
      return;
    }
    if (!highest && !isProbe) return client.onStranger(from, payload);

    // The prober will refuse counters below that of this answer, so a frame sealed for it earlier needs a new one.
    if (isProbe) queue.renewFor(from, Infinity);
    if (frameCounter === highest) listeningAtMs += REPEAT_HOLD_MS;
    if (frame[TO] === id) reply(ACK, from, client.ackPayload(from, payload, frameCounter === highest), frame);
    if (!highest || frameCounter === highest) return;
    accept(slot, frameCounter);
    neighbours.heardAtMs[slot] = clock.now();
    if (!isProbe && client.onPayload(slot, payload) === true) neighbours.counters[slot]--;
  }

  function authenticate(frame: Uint8Array, kind: number): Uint8Array | undefined {
    const from = frame[FROM];
    const answered = kind === ACK ? queue.awaitedFrom(from) : undefined;
    const isPossible =
      frame.length >= HEADER_BYTES + TAG_BYTES &&
      frame.length <=
        (kind === PAYLOAD ? HEADER_BYTES + context.settings.batchBytes + TAG_BYTES : MAX_FRAME_BYTES) &&
      isNodeId(from) &&
      from !== id &&
      (answered || kind !== ACK);
    return isPossible ? envelope.open(frame, answered) : undefined;
  }

  function receive(frame: Uint8Array): void {
    const kind = frame[0] & KIND_MASK;
    const isOurVersion = (kind & VERSION_MASK) === FRAME_VERSION;
    if (isOurVersion && frame[TO] !== id && frame[TO] < BROADCAST) {
      queue.overheard(kind !== ACK);
      if (kind === PAYLOAD && client.onOverheard) client.onOverheard(frame[FROM]);
      return;
    }
    listeningAtMs = queue.heard(frame[FROM]);
    const payload = isOurVersion && authenticate(frame, kind);
    if (!payload) counters.rejected++;
    else if (kind === ACK) onAck(frame, payload);
    else if (kind === STALE) {
      const highest = readUint36(payload, 0);
      counter.overtake(highest);
      queue.renewFor(frame[FROM], highest);
    } else onPayloadOrProbe(frame, payload, kind === PROBE);
  }

  return {
    neighbours,
    attach(router) {
      client = router;
    },
    startRadio: radio.start,
    checkRadio() {
      radio.check();
      // The queue stops when Storage will not take a reservation of counters.
      queue.resume();
    },
    seal,
    send: queue.add,
    withdraw: queue.withdraw,
    challenge(to) {
      if (!queue.isProbing(to)) queue.add({ to, attempts: 2 });
    },
    isBusy: () => radio.isSending() || !queue.isEmpty(),
    hasAirtimeToSpare: radio.hasAirtimeToSpare,
    takeAirtimeMs: radio.takeAirtimeMs,
    exchangeMs: queue.exchangeMs,
    nextCounter: counter.next,
  };
}
