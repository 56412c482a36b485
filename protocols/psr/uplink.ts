import { join } from '../bytes.ts';
import type { Context, Kept } from '../context.ts';
import { AGE_BYTES, ageBytes } from '../link/age.ts';
import type { Link } from '../link/link.ts';
import type { Outgoing } from '../link/send-queue.ts';
import {
  AS_BEFORE,
  DEST_AT,
  HASTY_ATTEMPTS,
  HOLDS_MORE,
  HOPS_MASK,
  IS_REPEAT,
  isRoutine,
  LARGEST_BATCH,
  MESSAGE_AT,
  MSG_SENSOR_VAL,
  MSG_UNREACHABLE,
  PATH_AT,
  QUEUE_FULL,
  SLEEPY,
  SOURCE_AT,
  TAKES_BATCHES,
  typeOf,
  WANTS_ADVERT,
} from './packets.ts';
import { createPressure } from './pressure.ts';
import { createQueue, type Queue, ROUTINE, SIDEWAYS, URGENT } from './queue.ts';
import type { Tree } from './tree.ts';

// In exchanges.
const URGENT_PAUSE = 6;
const RELAY_PAUSE = 8;
const AIRTIME_PAUSE = 64;

/** Sends packets up. A node answers for each until a neighbour with a route and room has taken it. */
export interface Uplink {
  queue: Queue;
  /** False if the queue is full. It leaves at the next `resume`. */
  add(packet: Uint8Array, bornAtMs: number, onLeft?: () => void): boolean;
  resume(): void;
  /** Takes back the frame that is waiting for the air, and sends nothing for this many exchanges. */
  pause(exchanges: number): void;
  /** Cuts a long pause short. */
  hurry(): void;
  /** Takes in an acknowledgement, and returns the advert that it stands for. */
  onAck(from: number, ack: Uint8Array): Uint8Array;
}

/** `callOut` gets the packets for other nodes that cannot go up. */
export function createUplink(
  context: Context,
  link: Link,
  tree: Tree,
  callOut: (packet: Uint8Array, bornAtMs: number) => void,
): Uplink {
  const clock = context.hal.clock;
  const settings = context.settings;
  const neighbours = link.neighbours;
  const pauseAfter = createPressure(context);
  const sleepy = context.sleeps ? SLEEPY : 0;
  let frame: Outgoing | undefined;
  /** The packets in `frame`. */
  let sending = 0;
  /** The packets of the last frame, if it had no answer. They go again as they were, so that a copy is known as one. */
  let unanswered = 0;
  let answer = 0;
  let advert: Uint8Array;
  let advertFrom = 0;
  const kept = context.keep((): Kept<'batchesTo'> => ({ batchesTo }));
  /** The neighbour that has said that it understands batches. */
  let batchesTo = kept ? kept.batchesTo : 0;
  let timer = 0;
  let pausedUntilMs = 0;

  const isSideways = (packet: Uint8Array): boolean =>
    packet[DEST_AT] !== settings.coordinator && typeOf(packet) === MSG_SENSOR_VAL;
  const rankOf = (packet: Uint8Array): number =>
    isSideways(packet) ? SIDEWAYS : isRoutine(packet) ? ROUTINE : URGENT;
  const queue = createQueue(context, rankOf);
  const fitsBatch = (packet: Uint8Array): boolean =>
    packet[DEST_AT] === settings.coordinator && packet.length > MESSAGE_AT;

  function pause(exchanges: number): void {
    if (frame) link.withdraw(frame);
    frame = undefined;
    unanswered = sending || unanswered;
    sending = 0;
    clock.cancel(timer);
    pausedUntilMs = clock.now() + exchanges * link.exchangeMs();
    timer = clock.after(exchanges * link.exchangeMs(), () => {
      timer = 0;
      resume();
    });
  }

  function hurry(): void {
    if (timer && pausedUntilMs > clock.now() + URGENT_PAUSE * link.exchangeMs())
      pause(context.hal.random.below(URGENT_PAUSE));
  }

  function packBatch(most: number): Uint8Array {
    const areRoutine = isRoutine(queue.packetAt(0));
    let batch: Uint8Array = new Uint8Array(0);
    for (sending = 0; sending < most; sending++) {
      const packet = queue.packetAt(sending);
      // The link adds the last packet's age.
      const head = sending ? join(batch, ageBytes(clock.now() - queue.bornAtMs(sending - 1))) : batch;
      if (
        sending &&
        (head.length + packet.length + AGE_BYTES > settings.batchBytes ||
          !fitsBatch(packet) ||
          isRoutine(packet) !== areRoutine)
      )
        break;
      batch = join(head, packet);
      batch[head.length] = MSG_UNREACHABLE | sleepy | (packet[0] & HOPS_MASK);
      batch[head.length + DEST_AT] = packet.length - MESSAGE_AT;
    }
    if (unanswered) batch[DEST_AT] |= IS_REPEAT | WANTS_ADVERT;
    if (sending < queue.count) batch[DEST_AT] |= HOLDS_MORE;
    return batch;
  }

  /** Only its source calls a packet out, as those who hear it take the caller for the way back. */
  const isOwnSideways = (packet: Uint8Array): boolean =>
    isSideways(packet) && packet[SOURCE_AT] === settings.id;

  function callOutFirst(): void {
    if (isOwnSideways(queue.packetAt(0))) callOut(new Uint8Array(queue.packetAt(0)), queue.bornAtMs(0));
  }

  function onDone(acknowledged: boolean): void {
    const count = sending;
    const isRefused = answer & QUEUE_FULL;
    frame = undefined;
    sending = 0;
    if (!acknowledged && !unanswered) callOutFirst();
    unanswered = acknowledged ? 0 : count;
    if (!acknowledged) {
      tree.onSilence!();
    } else {
      const exchanges = isRoutine(queue.packetAt(0))
        ? pauseAfter(isRefused, queue.count - count)
        : isRefused && URGENT_PAUSE;
      // A relay that sleeps is tried again when it is next heard, once it has had time to make room.
      if (exchanges && (!context.meetsRelay || isRefused))
        pause(context.meetsRelay ? RELAY_PAUSE : exchanges);
      if (!isRefused && advert.length >= PATH_AT) {
        context.progressAtMs = clock.now();
        queue.release(count);
      }
    }
    resume();
  }

  function resume(): void {
    while (!frame && !neighbours.pinned && queue.count && isSideways(queue.packetAt(0))) {
      callOutFirst();
      unanswered = 0;
      queue.release(1);
    }
    const to = !frame && !timer && queue.count && tree.nextHop();
    if (!to) return;
    const first = queue.packetAt(0);
    if (isRoutine(first) && !link.hasAirtimeToSpare()) return pause(AIRTIME_PAUSE);
    const takesBatch = to === batchesTo && fitsBatch(first);
    if (takesBatch && !unanswered && isRoutine(first) && tree.gather && tree.gather()) return;
    sending = 1;
    const payload = takesBatch
      ? packBatch(unanswered || Math.min(queue.count, LARGEST_BATCH))
      : new Uint8Array(first);
    payload[0] |= sleepy;
    frame = {
      to,
      payload,
      bornAtMs: queue.bornAtMs(sending - 1),
      attempts: isOwnSideways(first) ? HASTY_ATTEMPTS : 0,
      repack: sending > 1 && (() => packBatch(sending)),
      done: onDone,
    };
    if (!link.send(frame)) pause(URGENT_PAUSE);
  }

  return {
    queue,
    resume,
    pause,
    hurry,
    add(packet, bornAtMs, onLeft) {
      packet[0] &= ~SLEEPY;
      // It waits neither for lesser packets that are under way nor for their pause.
      if (queue.count && rankOf(packet) < rankOf(queue.packetAt(0))) pause(0);
      const place = queue.add(packet, bornAtMs, onLeft);
      if (place < 0) context.counters.drops++;
      else if (place < unanswered) unanswered = 0;
      return place >= 0;
    },
    onAck(from, ack) {
      answer = ack[0];
      if (answer & AS_BEFORE && from === advertFrom) {
        advert[0] = answer & ~AS_BEFORE;
        return advert;
      }
      if (from === (frame ? frame.to : neighbours.pinned)) {
        advert = ack;
        advertFrom = from;
        batchesTo = answer & TAKES_BATCHES && from;
      }
      return ack;
    },
  };
}
