import { type Bytes, join } from '../bytes.ts';
import type { Context } from '../context.ts';
import { UPDATE } from '../delivery/messages.ts';
import { AGE_BYTES, readAgeMs } from '../link/age.ts';
import { BROADCAST, MAX_PAYLOAD_BYTES } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler, Router } from '../router.ts';
import { traced } from '../trace.ts';
import { createDownlink, MAX_DOWNWARD } from './downlink.ts';
import type { createFairShare, FairShare } from './fair-share.ts';
import type { Packet } from './mailbox.ts';
import type { createNotices, Notices } from './notices.ts';
import {
  DEST_AT,
  goesDown,
  HOLDS_MORE,
  HOP_LIMIT,
  HOPS_MASK,
  IS_REPEAT,
  isAdvert,
  isBatch,
  isRoutine,
  isScene,
  LARGEST_BATCH,
  LENGTH_MASK,
  MAIL_WAITS,
  MESSAGE_AT,
  MSG_DOWNWARD,
  MSG_SENSOR_VAL,
  MSG_UNREACHABLE,
  PATH_AT,
  QUEUE_FULL,
  SLEEPY,
  SOURCE_AT,
  TAKES_BATCHES,
  typeOf,
} from './packets.ts';
import { MAX_UPWARD } from './queue.ts';
import type { createShortener } from './short-acks.ts';
import type { Tree } from './tree.ts';
import type { createUplink, Uplink } from './uplink.ts';

/** Readings leave the rest of the queue to urgent packets and to the node's own. */
const MOST_ROUTINE = MAX_UPWARD - 10;
// In exchanges.
/** A call goes twice, as a neighbour that had to challenge its sender can take only the second. */
const CALL_REPEAT_AFTER = 3;
/** Packets for the coordinator stand back for this long for one that goes down. */
const RIGHT_OF_WAY = 2;
const MAIL_WAIT = 5;
const COLLECTING = 5;

/** What only some roles pay for. */
export interface Parts {
  uplink?: typeof createUplink;
  notices?: typeof createNotices;
  shortener?: typeof createShortener;
  fairShare?: typeof createFairShare;
}

export interface Forwarding {
  send: Router['send'];
  /** Absent at the coordinator. */
  uplink: Uplink | undefined;
  /** On a node that always listens. */
  notices: Notices | undefined;
  fairShare: FairShare | undefined;
  childTowards: Uint8Array;
  /** Packets passed up for others, since someone last cleared it. */
  relayed: number;
}

/**
 * Takes packets from the link and from this node, and gives each to the uplink, the downlink or this node. One from
 * a node to another turns round at the first that knows the way, and is called out to all if there is no way up.
 */
export function createForwarding(
  context: Context,
  link: Link,
  tree: Tree,
  onMessage: MessageHandler,
  parts: Parts,
): Forwarding {
  const clock = context.hal.clock;
  const settings = context.settings;
  const id = settings.id;
  const neighbours = link.neighbours;

  function callOut(payload: Uint8Array, bornAtMs: number): void {
    const call = { to: BROADCAST, isNotice: true, payload, bornAtMs };
    link.send(call);
    clock.after(CALL_REPEAT_AFTER * link.exchangeMs(), () => link.send(call));
  }

  function onLostWay(packet: Packet): void {
    const payload = packet.payload;
    if (!uplink) tree.seek!(payload[DEST_AT]);
    // A shortcut has failed, and the tree may still lead there.
    if (uplink && payload[SOURCE_AT] === id) payload[0] = MSG_SENSOR_VAL;
    else context.counters.drops++;
    if (!uplink) return;
    uplink.add(
      goesDown(payload) ? new Uint8Array([MSG_UNREACHABLE, id, payload[DEST_AT]]) : payload,
      packet.bornAtMs,
    );
    uplink.resume();
  }

  const downlink = createDownlink(context, link, onLostWay);
  const childTowards = downlink.childTowards;
  const mailbox = downlink.mailbox;
  const stays = downlink.stays;
  const uplink = parts.uplink && parts.uplink(context, link, tree, callOut);
  const notices = parts.notices && parts.notices(context, link, childTowards, onMessage);
  const shorten = parts.shortener && parts.shortener(context, link);
  const fairShare = parts.fairShare && parts.fairShare(context, link, childTowards);
  /** By slot: a checksum of the last packet taken from that neighbour. */
  const lastTaken = new Int32Array(neighbours.ids.length);
  let isTaken = false;
  let mailTimer = 0;

  function pass(packet: Uint8Array, bornAtMs: number, onLeft?: () => void): boolean {
    const turnsRound =
      packet[DEST_AT] !== settings.coordinator &&
      childTowards[packet[DEST_AT]] &&
      typeOf(packet) === MSG_SENSOR_VAL;
    if (uplink && !turnsRound && !goesDown(packet)) return uplink.add(packet, bornAtMs, onLeft);
    packet[0] |= MSG_DOWNWARD;
    if (uplink && uplink.queue.count && !context.meetsRelay) uplink.pause(RIGHT_OF_WAY);
    return downlink.add(packet, bornAtMs, onLeft);
  }

  /** Keeps a sleeping node awake for a packet that is about to come down. */
  function awaitMail(isComing: number): void {
    clock.cancel(mailTimer);
    if (isComing && context.sleeps) mailTimer = clock.after(MAIL_WAIT * link.exchangeMs(), () => {});
  }

  /** An answer goes to `wayBack`, or with 0 up the tree. */
  function deliver(packet: Uint8Array, bornAtMs: number, wayBack: number): void {
    if (packet.length <= MESSAGE_AT) return;
    childTowards[packet[SOURCE_AT]] = wayBack;
    onMessage(packet[SOURCE_AT], packet.subarray(MESSAGE_AT), bornAtMs);
  }

  function take(from: number, aged: Uint8Array): void {
    const packet = aged.subarray(0, -AGE_BYTES);
    const bornAtMs = clock.now() - readAgeMs(aged);
    // Only on the way down can a packet be longer: the queue for the way up has no room for it.
    if (aged.length > MAX_PAYLOAD_BYTES && !goesDown(packet)) return void context.counters.rejected++;
    if (packet[MESSAGE_AT] >= UPDATE) stays.follow(packet);
    if (fairShare && isRoutine(packet)) fairShare.count(uplink ? uplink.queue.count : 0);
    const isReport = typeOf(packet) === MSG_UNREACHABLE;
    if (!goesDown(packet)) childTowards[packet[SOURCE_AT]] = from;
    // It came by the tree, and so must its answer. A way that a call once showed may be long broken.
    else if (from === neighbours.pinned) childTowards[packet[SOURCE_AT]] = 0;
    // That neighbour has no way there, or the packet would not have come from it.
    if (childTowards[packet[DEST_AT]] === from) childTowards[packet[DEST_AT]] = 0;
    if (isReport && !uplink) return tree.seek!(packet[DEST_AT]);
    if (!isReport && packet[DEST_AT] === id)
      return deliver(packet, bornAtMs, !goesDown(packet) || from === packet[SOURCE_AT] ? from : 0);
    // The way down is counted afresh.
    if (!uplink) packet[0] = MSG_DOWNWARD;
    forwarding.relayed++;
    if ((++packet[0] & HOPS_MASK) >= HOP_LIMIT) context.counters.drops++;
    else pass(traced(packet, MESSAGE_AT, id), bornAtMs);
  }

  const firstOf = (payload: Uint8Array): Uint8Array =>
    isBatch(payload)
      ? payload.subarray(0, MESSAGE_AT + (payload[DEST_AT] & LENGTH_MASK) + AGE_BYTES)
      : payload;

  function takeEach(from: number, rest: Uint8Array): void {
    while (rest.length >= MESSAGE_AT + AGE_BYTES) {
      const aged = firstOf(rest);
      rest = rest.subarray(aged.length);
      if (isBatch(aged)) {
        aged[0] = MSG_SENSOR_VAL | (aged[0] & HOPS_MASK);
        aged[DEST_AT] = settings.coordinator;
      }
      take(from, aged);
    }
  }

  function onUpward(slot: number, payload: Uint8Array): void {
    const child = neighbours.ids[slot];
    const childSleeps = payload[0] & SLEEPY;
    childTowards[payload[SOURCE_AT]] = child;
    const hasBacklog = isBatch(payload) && payload[DEST_AT] & HOLDS_MORE;
    if (tree.onChild) tree.onChild(slot, hasBacklog);
    // The child cannot hear the next hop, and would collide with its acknowledgements: first collect, then pass on.
    if (context.sleeps && isTaken && hasBacklog) uplink!.pause(COLLECTING);
    // A child that was given up is evidently there, and gets its full share of attempts again.
    if (!neighbours.acks[slot]) neighbours.acknowledged(slot);
    mailbox.noteChild(child, childSleeps);
    // A frame on the air would keep the child from going back to sleep. After anything urgent it waits for an answer.
    if (childSleeps && uplink && !uplink.queue.count && !context.sleeps && isRoutine(payload))
      uplink.pause(1);
    if (isTaken) {
      const isRepeat = isBatch(payload) ? payload[DEST_AT] & IS_REPEAT : uplink && uplink.queue.count;
      const sum =
        context.hal.system.checksum(firstOf(payload).subarray(MESSAGE_AT, -AGE_BYTES).join()) ^
        (payload[SOURCE_AT] * payload.length);
      if (!isRepeat || lastTaken[slot] !== sum) takeEach(child, payload);
      lastTaken[slot] = sum;
      context.progressAtMs = clock.now();
    }
    downlink.deliverMail(child);
  }

  function hasRoomFor(payload: Uint8Array): boolean {
    if (goesDown(payload)) return downlink.packets.length < MAX_DOWNWARD;
    const isReading = isRoutine(firstOf(payload).subarray(0, -AGE_BYTES));
    if (!uplink) return !isReading || link.hasAirtimeToSpare();
    return uplink.queue.count < (isReading ? MOST_ROUTINE : MAX_UPWARD - LARGEST_BATCH);
  }

  function ackPayload(to: number, payload: Uint8Array, isRepeat: boolean): Uint8Array {
    const isPacket = payload.length >= MESSAGE_AT + AGE_BYTES && !isAdvert(payload);
    const hasRoom = isRepeat || !isPacket || hasRoomFor(payload);
    const advert = tree.advert(
      TAKES_BATCHES | (hasRoom ? 0 : QUEUE_FULL) | (mailbox.countFor(to) ? MAIL_WAITS : 0),
    );
    // Without a route the advert ends early, which also tells the sender to keep its packet.
    isTaken = hasRoom && (advert.length >= PATH_AT || goesDown(payload));
    const ack = shorten ? shorten(to, payload, advert, isRepeat) : advert;
    return fairShare ? fairShare.tell(payload, ack) : ack;
  }

  link.attach({
    ackPayload,
    onPayload(slot, payload) {
      if (isAdvert(payload)) return tree.onAdvert(neighbours.ids[slot], payload, slot);
      if (payload.length < MESSAGE_AT + AGE_BYTES) return void context.counters.rejected++;
      if (goesDown(payload)) {
        awaitMail(payload[0] & SLEEPY);
        if (isTaken) take(neighbours.ids[slot], payload);
      } else onUpward(slot, payload);
      if (uplink) uplink.resume();
      return !isTaken;
    },
    onStranger(from, payload) {
      if (isAdvert(payload)) tree.onAdvert(from, payload, -1);
      else link.challenge(from);
    },
    onNotice(from, notice, isFresh) {
      if (isScene(notice)) return void (notices && isFresh && notices.onScene(from, notice));
      if (notice.length <= MESSAGE_AT + AGE_BYTES || notice[SOURCE_AT] === id) return;
      const call = notice.subarray(0, -AGE_BYTES);
      const bornAtMs = clock.now() - readAgeMs(notice);
      if (call[DEST_AT] !== id) return notices && notices.passOn(from, call, bornAtMs, isFresh);
      if (isFresh) deliver(call, bornAtMs, from);
      else link.challenge(from);
    },
    onOverheard: tree.onOverheard,
    sleeps: (from) => (from === neighbours.pinned ? context.meetsRelay! : mailbox.sleeps(from)),
    onAck(slot, whole) {
      const from = neighbours.ids[slot];
      const ack = fairShare ? fairShare.hear(from, whole) : whole;
      downlink.answer = ack[0];
      if (ack[0] & MAIL_WAITS) awaitMail(MAIL_WAITS);
      tree.onAdvert(from, uplink ? uplink.onAck(from, ack) : ack, slot);
    },
  });

  const forwarding: Forwarding = {
    uplink,
    notices,
    fairShare,
    childTowards,
    relayed: 0,
    send(destination, message: Bytes, bornAtMs, onLeft) {
      const packet = join([MSG_SENSOR_VAL, id, destination], message);
      stays.follow(packet);
      if (!pass(packet, bornAtMs, onLeft)) return false;
      // The rest of a batch may follow, and `onLeft` must not be called from here.
      if (uplink) clock.after(0, uplink.resume);
      return true;
    },
  };
  return forwarding;
}
