import { type Bytes, join, remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import { AGE_BYTES, readAgeMs } from '../link/age.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler } from '../router.ts';
import { traced } from '../trace.ts';
import { createMailbox, type Packet } from './mailbox.ts';
import {
  DEST_AT,
  goesDown,
  HOP_LIMIT,
  HOPS_MASK,
  isAdvert,
  MAIL_WAITS,
  MESSAGE_AT,
  MSG_DOWNWARD,
  MSG_SENSOR_VAL,
  MSG_UNREACHABLE,
  PACKET_TYPE_MASK,
  PATH_AT,
  QUEUE_FULL,
  SLEEPY,
  SOURCE_AT,
} from './packets.ts';

/** Others' packets are refused from this length on, which keeps the rest for the node's own. */
const FULL_FOR_OTHERS = 6;
/** Packets that wait to go up must not shut out those that the next hop sends down. */
const FULL_FOR_NEXT_HOP = 8;
export const MAX_PACKETS = 10;
/** How often a neighbour with a full queue is offered a packet that is going down. */
const MAX_REFUSALS = 4;
const MOST_PAUSE_DOUBLINGS = 3;
/** In exchanges. */
const HURRIED_PAUSE = 6;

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
}

/**
 * Moves packets up the tree, and down along the paths that packets came up by. A node answers for a packet
 * on its way up until a neighbour with a route has taken it.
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
  const mailbox = createMailbox(context, childTowards);
  let busy = false;
  let holdTimer = 0;
  let holdUntilMs = 0;
  let lastAck: Uint8Array;

  const hasRoomFor = (sender: number): boolean =>
    packets.length < (sender === neighbours.pinned ? FULL_FOR_NEXT_HOP : FULL_FOR_OTHERS);

  function enqueue(payload: Uint8Array, bornAtMs: number, onLeft?: () => void): boolean {
    const packet = { to: 0, payload, bornAtMs, refusals: 0, onLeft, done: onDone };
    const isDownward = goesDown(payload);
    if (isDownward && mailbox.take(packet)) return true;
    // Lost acknowledgements make copies at every hop, which would feed the congestion that lost them.
    if (!onLeft && packets.some((held) => held.payload.join() === payload.join())) return true;
    const hasRoom = packets.length < MAX_PACKETS;
    if (!hasRoom) context.counters.drops++;
    // A sleeper's own record leaves the queue at each sleep, and would never reach the front.
    else if (onLeft && routes.isSleeper) packets.splice(busy ? 1 : 0, 0, packet);
    else packets.push(packet);
    resume();
    return hasRoom;
  }

  function release(packet: Packet): void {
    remove(packets, packet);
    if (packet.isMail) remove(mailbox.mail, packet);
    if (packet.onLeft) packet.onLeft();
  }

  function loseWayDown(packet: Packet): void {
    const destination = packet.payload[DEST_AT];
    childTowards[destination] = 0;
    context.counters.drops++;
    // Senders must not hear of it before `send` has returned.
    if (packet.onLeft) clock.after(0, packet.onLeft);
    packet.onLeft = undefined;
    release(packet);
    if (routes.isCoordinator) routes.seek!(destination);
    else enqueue(new Uint8Array([MSG_UNREACHABLE, id, destination]), clock.now());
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
      if (!isDownward) routes.onFailure();
      // It stays in the mailbox for the child's next wake.
      else if (packet.isMail) packets.shift();
      else if (!neighbours.acks[neighbours.slotOf(packet.to)]) loseWayDown(packet);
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
      packet = packets.find((held) => goesDown(held.payload)) || packet;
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
  }

  function relay(payload: Uint8Array, bornAtMs: number): void {
    // A packet from one node to another turns round at the coordinator.
    if (routes.isCoordinator) payload[0] = MSG_DOWNWARD;
    if ((++payload[0] & HOPS_MASK) >= HOP_LIMIT) context.counters.drops++;
    else enqueue(traced(payload, MESSAGE_AT, id), bornAtMs);
  }

  function onUpward(slot: number, source: number, childSleeps: number): void {
    const child = neighbours.ids[slot];
    childTowards[source] = child;
    routes.onChild(slot);
    // A child that was given up is evidently there, and gets its full share of attempts again.
    if (!neighbours.acks[slot]) neighbours.acknowledged(slot);
    mailbox.noteChild(child, childSleeps);
    // A frame on the air would keep the child from going back to sleep.
    if (childSleeps && !busy && !routes.isSleeper && !mailbox.countFor(child)) holdFor(1);
    for (const packet of mailbox.mail) {
      const isDue = childTowards[packet.payload[DEST_AT]] === child && !packets.includes(packet);
      if (isDue && packets.length < MAX_PACKETS) packets.splice(busy ? 1 : 0, 0, packet);
    }
  }

  function onPacket(slot: number, aged: Uint8Array): void {
    const payload = aged.subarray(0, aged.length - AGE_BYTES);
    const bornAtMs = clock.now() - readAgeMs(aged);
    const type = payload[0] & PACKET_TYPE_MASK;
    const sleepy = payload[0] & SLEEPY;
    // The acknowledgement told the sender to keep the packet if there was no room or no way up.
    const isTaken = hasRoomFor(neighbours.ids[slot]) && (type === MSG_DOWNWARD || routes.canRelay());
    if (type !== MSG_DOWNWARD) onUpward(slot, payload[SOURCE_AT], sleepy);
    else if (routes.isSleeper) routes.onMail!(!!sleepy);
    if (isTaken) accept(type, payload, bornAtMs);
    resume();
  }

  function accept(type: number, payload: Uint8Array, bornAtMs: number): void {
    if (type === MSG_UNREACHABLE && routes.isCoordinator) routes.seek!(payload[DEST_AT]);
    else if (type === MSG_UNREACHABLE || payload[DEST_AT] !== id) relay(payload, bornAtMs);
    else if (payload.length > MESSAGE_AT)
      onMessage(payload[SOURCE_AT], payload.subarray(MESSAGE_AT), bornAtMs);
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
    onOverheard: routes.onOverheard,
    sleeps: (from) => (from === neighbours.pinned ? routes.parentSleeps!() : mailbox.sleeps(from)),
    ackPayload: (to) =>
      routes.advert((hasRoomFor(to) ? 0 : QUEUE_FULL) | (mailbox.countFor(to) ? MAIL_WAITS : 0)),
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
