import { type Bytes, join, remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import { MORE_FOLLOW, NOTE_PART, WANTS_RECEIPT } from '../delivery/record.ts';
import { AGE_BYTES, readAgeMs } from '../link/age.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler } from '../router.ts';
import { traced } from '../trace.ts';
import { createMailbox, type Packet } from './mailbox.ts';
import { createNotices, type Notices } from './notices.ts';
import {
  DEST_AT,
  goesDown,
  HOP_LIMIT,
  HOPS_MASK,
  isAdvert,
  isScene,
  MAIL_WAITS,
  MESSAGE_AT,
  MSG_DOWNWARD,
  MSG_SENSOR_VAL,
  MSG_UNREACHABLE,
  PATH_AT,
  QUEUE_FULL,
  SLEEPY,
  SOURCE_AT,
  typeOf,
} from './packets.ts';

/** Others' packets are refused from this length on, which keeps the rest for the node's own. */
const FULL_FOR_OTHERS = 6;
/** Packets that wait to go up must not shut out those that go down. */
const FULL_FOR_DOWNWARD = 8;
export const MAX_PACKETS = 10;
/** How often a neighbour with a full queue is offered a packet that is going down. */
const MAX_REFUSALS = 4;
const MOST_PAUSE_DOUBLINGS = 3;
/** In exchanges. */
const HURRIED_PAUSE = 6;
/** A call goes twice, as a neighbour that had to challenge its sender can take only the second. */
const CALL_REPEAT_AFTER = 3;
/** A node's own packet for another soon tries a different way: someone is waiting for a light. */
const HASTY_ATTEMPTS = 2;

/** What forwarding needs of routing. */
export interface Routes {
  isCoordinator: boolean;
  isSleeper: boolean;
  /** Whether this node's advert offers a route. */
  canRelay(): boolean;
  /** The next hop towards the coordinator, or 0 while packets must wait. */
  nextHop(): number;
  /** This node's advert, under the given first byte. Valid until the next call. */
  advert(firstByte: number): Uint8Array;
  onAdvert(slot: number, advert: Uint8Array): void;
  onStrangersAdvert(id: number, advert: Uint8Array): void;
  /** That neighbour sends its packets up through this node, so it is no way out. */
  onChild(slot: number): void;
  /** On a node that always listens. */
  createNotices?: typeof createNotices;
  /** The next hop has left a frame unacknowledged. */
  onFailure(): void;
  onOverheard?(id: number): void;
  parentSleeps?(): boolean;
  /** On a node that sleeps: whether its next hop is about to send it a packet. */
  onMail?(isComing: boolean): void;
  /** At the coordinator: the way down to `id` is unknown or broken. */
  seek?(id: number): void;
}

interface HeldPacket {
  base64: string;
  bornAtMs: number;
}

export interface Forwarding {
  send(destination: number, message: Bytes, bornAtMs: number, onLeft?: () => void): boolean;
  /** Sends what was waiting for a route. */
  resume(): void;
  /** Cuts short a long pause for a next hop that was full. */
  hurry(): void;
  isIdle(): boolean;
  /** By destination: the neighbour that leads down to it, or 0. */
  childTowards: Uint8Array;
  notices: Notices | undefined;
}

/**
 * Moves packets up the tree, and down along the paths that packets came up by. A node answers for a packet
 * on its way up until a neighbour with a route has taken it. One for another node turns round at the first that
 * knows the way, and is called out to all neighbours if there is no way up.
 */
export function createForwarding(
  context: Context,
  link: Link,
  routes: Routes,
  onMessage: MessageHandler,
): Forwarding {
  const clock = context.hal.clock;
  const id = context.settings.id;
  const neighbours = link.neighbours;
  const childTowards = new Uint8Array(255);
  const packets: Packet[] = [];
  const coordinator = context.settings.coordinator;
  const mailbox = createMailbox(context, link, childTowards);
  const notices = routes.createNotices && routes.createNotices(context, link, childTowards, onMessage);
  let busy = false;
  let holdTimer = 0;
  let holdUntilMs = 0;
  let lastAck: Uint8Array;

  const hasRoomFor = (payload: Uint8Array): boolean =>
    packets.length < (goesDown(payload) ? FULL_FOR_DOWNWARD : FULL_FOR_OTHERS);

  const isBetweenNodes = (payload: Uint8Array): boolean =>
    payload[DEST_AT] !== coordinator &&
    payload[SOURCE_AT] !== coordinator &&
    typeOf(payload) !== MSG_UNREACHABLE;

  function enqueue(payload: Uint8Array, bornAtMs: number, onLeft?: () => void): boolean {
    const packet: Packet = { to: 0, payload, bornAtMs, refusals: 0, onLeft, done: onDone };
    if (isBetweenNodes(payload)) {
      if (childTowards[payload[DEST_AT]]) payload[0] |= MSG_DOWNWARD;
      packet.isOwn = payload[SOURCE_AT] === id;
      if (packet.isOwn) packet.attempts = HASTY_ATTEMPTS;
    }
    if (goesDown(payload) && mailbox.take(packet)) {
      if (mailbox.mayBeAwake(childTowards[payload[DEST_AT]])) {
        packet.attempts = 1;
        bringForward(packet);
        resume();
      }
      return true;
    }
    // Lost acknowledgements make copies at every hop, which would feed the congestion that lost them.
    if (!onLeft && packets.some((held) => held.payload.join() === payload.join())) return true;
    const hasRoom = packets.length < MAX_PACKETS;
    if (!hasRoom) context.counters.drops++;
    // A sleeper's own record leaves the queue at each sleep, and would never reach the front.
    else if (packet.isOwn || (onLeft && routes.isSleeper)) bringForward(packet);
    else packets.push(packet);
    resume();
    return hasRoom;
  }

  function bringForward(packet: Packet): void {
    if (packets.length < MAX_PACKETS) packets.splice(busy ? 1 : 0, 0, packet);
  }

  function callOut(packet: Packet): void {
    const call = { to: BROADCAST, isNotice: true, payload: packet.payload, bornAtMs: packet.bornAtMs };
    if (packet.wasCalledOut) return;
    packet.wasCalledOut = true;
    link.send(call);
    clock.after(CALL_REPEAT_AFTER * link.exchangeMs(), () => link.send(call));
  }

  function giveUp(packet: Packet): void {
    // Senders must not hear of it before `send` has returned.
    if (packet.onLeft) clock.after(0, packet.onLeft);
    packet.onLeft = undefined;
    release(packet);
  }

  function release(packet: Packet): void {
    remove(packets, packet);
    if (packet.isMail) remove(mailbox.mail, packet);
    if (packet.onLeft) packet.onLeft();
  }

  function loseWayDown(packet: Packet): void {
    const destination = packet.payload[DEST_AT];
    childTowards[destination] = 0;
    // A shortcut has failed, and the tree may still lead there.
    if (packet.isOwn) packet.payload[0] = MSG_SENSOR_VAL;
    else {
      context.counters.drops++;
      giveUp(packet);
      if (routes.isCoordinator) routes.seek!(destination);
      else enqueue(new Uint8Array([MSG_UNREACHABLE, id, destination]), clock.now());
    }
    resume();
  }

  function pause(refusals: number): void {
    holdFor((2 + context.hal.random.below(8)) << Math.min(refusals, MOST_PAUSE_DOUBLINGS));
  }

  function holdFor(exchanges: number): void {
    busy = true;
    holdUntilMs = clock.now() + link.exchangeMs() * exchanges;
    clock.cancel(holdTimer);
    holdTimer = clock.after(link.exchangeMs() * exchanges, () => {
      busy = false;
      resume();
    });
  }

  function onDone(acknowledged: boolean): void {
    const packet = packets[0];
    const isDownward = goesDown(packet.payload);
    busy = false;
    if (!acknowledged) {
      // The link layer says when a neighbour is gone; until then it is worth more attempts.
      if (!isDownward) {
        if (isBetweenNodes(packet.payload)) callOut(packet);
        routes.onFailure();
      }
      // It stays in the mailbox for the child's next wake.
      else if (packet.isMail) packets.shift();
      else if (packet.isOwn || !neighbours.acks[neighbours.slotOf(packet.to)]) loseWayDown(packet);
      // A silent child must not hold up packets for the others.
      else packets.push(packets.shift()!);
    } else if (lastAck[0] & QUEUE_FULL) {
      if (isDownward || routes.nextHop()) pause(isDownward ? 0 : packet.refusals);
      if (++packet.refusals > MAX_REFUSALS && isDownward) loseWayDown(packet);
    } else if (isDownward || lastAck.length >= PATH_AT) release(packet);
    resume();
  }

  function resume(): void {
    let packet = packets[0];
    if (busy || !packet) return;
    // Packets going up may have to wait long for a route, a sleeping relay or room.
    if (!goesDown(packet.payload) && (packet.refusals || !routes.nextHop())) {
      packet =
        packets.find(
          (held) => goesDown(held.payload) || (!neighbours.pinned && isBetweenNodes(held.payload)),
        ) || packet;
      remove(packets, packet);
      packets.unshift(packet);
    }
    const isDownward = goesDown(packet.payload);
    packet.to = isDownward ? childTowards[packet.payload[DEST_AT]] : routes.nextHop();
    if (packet.to) {
      busy = true;
      // Someone may be waiting for a light.
      if (isDownward) packet.retriesAtOnce = true;
      if (isDownward ? packet.isMail && mailbox.countFor(packet.to) > 1 : routes.isSleeper)
        packet.payload[0] |= SLEEPY;
      else packet.payload[0] &= ~SLEEPY;
      if (!link.send(packet)) pause(0);
    } else if (isDownward) loseWayDown(packet);
    else if (!neighbours.pinned && isBetweenNodes(packet.payload)) {
      callOut(packet);
      giveUp(packet);
      resume();
    }
  }

  function relay(payload: Uint8Array, bornAtMs: number): void {
    // A packet from one node to another turns round here at the latest.
    if (routes.isCoordinator) payload[0] = MSG_DOWNWARD;
    if ((++payload[0] & HOPS_MASK) >= HOP_LIMIT) context.counters.drops++;
    else enqueue(traced(payload, MESSAGE_AT, id), bornAtMs);
  }

  /** Its sender stays awake for a result or a receipt. */
  const expectsAnswer = (payload: Uint8Array): boolean =>
    payload[DEST_AT] !== coordinator || (payload[MESSAGE_AT] & ~MORE_FOLLOW) === (WANTS_RECEIPT | NOTE_PART);

  function onUpward(slot: number, payload: Uint8Array): void {
    const child = neighbours.ids[slot];
    const childSleeps = payload[0] & SLEEPY;
    childTowards[payload[SOURCE_AT]] = child;
    if (typeOf(payload) === MSG_UNREACHABLE && childTowards[payload[DEST_AT]] === child)
      childTowards[payload[DEST_AT]] = 0;
    routes.onChild(slot);
    // A child that was given up is evidently there, and gets its full share of attempts again.
    if (!neighbours.acks[slot]) neighbours.acknowledged(slot);
    mailbox.noteChild(child, childSleeps);
    // A frame on the air would keep the child from going back to sleep.
    if (childSleeps && !busy && !routes.isSleeper && !mailbox.countFor(child) && !expectsAnswer(payload))
      holdFor(1);
    for (const packet of mailbox.mail) {
      const isDue = childTowards[packet.payload[DEST_AT]] === child && !packets.includes(packet);
      if (!isDue) continue;
      packet.attempts = 0;
      bringForward(packet);
    }
  }

  function onPacket(slot: number, aged: Uint8Array): void {
    const payload = aged.subarray(0, aged.length - AGE_BYTES);
    const bornAtMs = clock.now() - readAgeMs(aged);
    const from = neighbours.ids[slot];
    const isDownward = goesDown(payload);
    // The acknowledgement told the sender to keep the packet if there was no room or no way up.
    const isTaken = hasRoomFor(payload) && (isDownward || routes.canRelay());
    if (!isDownward) onUpward(slot, payload);
    else if (routes.isSleeper) routes.onMail!(!!(payload[0] & SLEEPY));
    if (!isTaken) return resume();
    if (typeOf(payload) === MSG_UNREACHABLE && routes.isCoordinator) routes.seek!(payload[DEST_AT]);
    else if (typeOf(payload) === MSG_UNREACHABLE || payload[DEST_AT] !== id) relay(payload, bornAtMs);
    else deliver(payload, bornAtMs, !isDownward || from === payload[SOURCE_AT] ? from : 0);
    resume();
  }

  /** An answer goes to `wayBack`, or with 0 up the tree. */
  function deliver(payload: Uint8Array, bornAtMs: number, wayBack: number): void {
    if (payload.length <= MESSAGE_AT) return;
    childTowards[payload[SOURCE_AT]] = wayBack;
    onMessage(payload[SOURCE_AT], payload.subarray(MESSAGE_AT), bornAtMs);
  }

  function onNotice(from: number, notice: Uint8Array, isFresh: boolean): void {
    if (isScene(notice)) return void (notices && isFresh && notices.onScene(from, notice));
    if (notice.length <= MESSAGE_AT + AGE_BYTES || notice[SOURCE_AT] === id) return;
    const call = notice.subarray(0, -AGE_BYTES);
    const bornAtMs = clock.now() - readAgeMs(notice);
    if (call[DEST_AT] !== id) return notices && notices.passOn(from, call, bornAtMs, isFresh);
    if (isFresh) deliver(call, bornAtMs, from);
    else link.challenge(from);
  }

  link.attach({
    onPayload(slot, payload) {
      if (isAdvert(payload)) routes.onAdvert(slot, payload);
      else if (payload.length >= MESSAGE_AT + AGE_BYTES) onPacket(slot, payload);
      else context.counters.rejected++;
    },
    onStranger(from, payload) {
      if (isAdvert(payload)) routes.onStrangersAdvert(from, payload);
      else link.challenge(from);
    },
    onNotice,
    onOverheard: routes.onOverheard,
    sleeps: (from) => (from === neighbours.pinned ? routes.parentSleeps!() : mailbox.sleeps(from)),
    ackPayload: (to, payload) =>
      routes.advert((hasRoomFor(payload) ? 0 : QUEUE_FULL) | (mailbox.countFor(to) ? MAIL_WAITS : 0)),
    onAck(slot, advert) {
      lastAck = advert;
      if (advert[0] & MAIL_WAITS && routes.isSleeper) routes.onMail!(true);
      routes.onAdvert(slot, advert);
    },
  });

  // A record waits in the outbox instead, which is told when it has left.
  context.keepTables({ childTowards });
  const kept = context.keep((): { held: HeldPacket[] } => ({
    held: mailbox.mail
      .concat(packets.filter((packet) => !packet.onLeft && !packet.isMail))
      .map((packet) => ({ base64: context.hal.system.toBase64(packet.payload), bornAtMs: packet.bornAtMs })),
  }));
  const heldOverSleep = kept ? kept.held : [];
  if (heldOverSleep.length)
    clock.after(0, () =>
      heldOverSleep
        .splice(0)
        .forEach((packet) => enqueue(context.hal.system.fromBase64(packet.base64), packet.bornAtMs)),
    );

  return {
    childTowards,
    notices,
    isIdle: () => !packets.length,
    hurry() {
      if (holdUntilMs > clock.now() + HURRIED_PAUSE * link.exchangeMs())
        holdFor(1 + context.hal.random.below(HURRIED_PAUSE));
    },
    send: (destination, message, bornAtMs, onLeft) =>
      enqueue(
        join([routes.isCoordinator ? MSG_DOWNWARD : MSG_SENSOR_VAL, id, destination], message),
        bornAtMs,
        onLeft,
      ),
    resume,
  };
}
