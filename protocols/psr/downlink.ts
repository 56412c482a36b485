import { remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import { COMMAND, kindOf, UPDATE } from '../delivery/messages.ts';
import type { Link } from '../link/link.ts';
import { CARRIED_WAYS } from '../memory.ts';
import { createMailbox, type Mailbox, type Packet } from './mailbox.ts';
import { DEST_AT, HASTY_ATTEMPTS, MESSAGE_AT, QUEUE_FULL, SLEEPY, SOURCE_AT } from './packets.ts';
import { createUpdateStays, type UpdateStays } from './update-stays.ts';

export const MAX_DOWNWARD = 8;
/** How often a packet is offered to a child that is full or silent. */
const MOST_TRIES = 5;
/** In exchanges. */
const REFUSED_PAUSE = 6;

interface HeldPacket {
  base64: string;
  bornAtMs: number;
}

/** Sends packets down, along the paths that packets came up by. */
export interface Downlink {
  /** By destination: the neighbour that leads down to it, or 0. */
  childTowards: Uint8Array;
  mailbox: Mailbox;
  stays: UpdateStays;
  packets: Packet[];
  /** The first byte of the last acknowledgement. */
  answer: number;
  /** False if the queue is full. */
  add(payload: Uint8Array, bornAtMs: number, onLeft?: () => void): boolean;
  /** Sends the mail for a child that has just been heard. */
  deliverMail(child: number): void;
}

const kindOfPacket = (packet: Packet): number => kindOf([packet.payload[MESSAGE_AT]]);

/** `onLostWay` takes over a packet whose way down is unknown or broken. */
export function createDownlink(context: Context, link: Link, onLostWay: (packet: Packet) => void): Downlink {
  const clock = context.hal.clock;
  const neighbours = link.neighbours;
  const childTowards = new Uint8Array(255);
  const mailbox = createMailbox(context, link, childTowards);
  const stays = createUpdateStays(context, link, childTowards);
  const packets: Packet[] = [];
  let isBusy = false;
  let pauseTimer = 0;

  function release(packet: Packet): void {
    remove(packets, packet);
    remove(mailbox.mail, packet);
    // Senders must not hear of it before `send` has returned.
    if (packet.onLeft) clock.after(0, packet.onLeft);
  }

  function loseWay(packet: Packet): void {
    childTowards[packet.payload[DEST_AT]] = 0;
    release(packet);
    onLostWay(packet);
  }

  function pause(): void {
    pauseTimer = clock.after(REFUSED_PAUSE * link.exchangeMs(), sendNext);
  }

  function onDone(acknowledged: boolean): void {
    const packet = packets.shift()!;
    const isRefused = acknowledged && downlink.answer & QUEUE_FULL;
    if (acknowledged && !isRefused) release(packet);
    // Mail stays in the mailbox for the child's next wake. A silent child must not hold up packets for the others.
    else if (!packet.isMail) {
      const isGone = !acknowledged && (packet.attempts || !neighbours.acks[neighbours.slotOf(packet.to)]);
      if (isGone || ++packet.tries >= MOST_TRIES) loseWay(packet);
      else packets.push(packet);
    }
    if (isRefused) pause();
    else sendNext();
  }

  function sendNext(): void {
    const packet = packets[0];
    isBusy = !!packet;
    if (!packet) return;
    packet.to = childTowards[packet.payload[DEST_AT]];
    packet.payload[0] =
      (packet.payload[0] & ~SLEEPY) | (packet.isMail && mailbox.countFor(packet.to) > 1 ? SLEEPY : 0);
    if (!packet.to) {
      loseWay(packet);
      sendNext();
    } else if (!link.send(packet)) pause();
  }

  /** A child that sleeps will not wait for the packets of others. */
  function bringForward(packet: Packet, attempts: number): void {
    if (packets.includes(packet)) return;
    if (context.sleeps) stays.onMailLeaving(packet.payload);
    packet.attempts = attempts;
    let place = isBusy ? 1 : 0;
    while (place < packets.length && packets[place].isMail) place++;
    packets.splice(place, 0, packet);
    if (!isBusy) sendNext();
  }

  /** Someone is waiting for it, so it passes the messages of an update, even one that is being repeated. */
  function addCommand(command: Packet): void {
    const place = packets.findIndex((held) => !held.isMail && kindOfPacket(held) === UPDATE);
    packets.splice(place < 0 ? packets.length : place, 0, command);
    if (place) return;
    clock.cancel(pauseTimer);
    link.withdraw(packets[1]);
    isBusy = false;
  }

  const downlink: Downlink = {
    childTowards,
    mailbox,
    stays,
    packets,
    answer: 0,
    add(payload, bornAtMs, onLeft) {
      // Someone may be waiting for a light.
      const packet: Packet = {
        to: 0,
        payload,
        bornAtMs,
        tries: 0,
        retriesAtOnce: true,
        onLeft,
        done: onDone,
      };
      const id = context.settings.id;
      if (mailbox.take(packet)) {
        const child = childTowards[payload[DEST_AT]];
        if (stays.keepsAwake(child)) bringForward(packet, 0);
        else if (mailbox.mayBeAwake(child)) bringForward(packet, 1);
        return true;
      }
      // Lost acknowledgements make copies at every hop, which would feed the congestion that lost them.
      if (!onLeft && packets.some((held) => held.payload.join() === payload.join())) return true;
      if (packets.length >= MAX_DOWNWARD) {
        context.counters.drops++;
        return false;
      }
      if (payload[SOURCE_AT] === id && id !== context.settings.coordinator) packet.attempts = HASTY_ATTEMPTS;
      if (!context.sleeps && kindOfPacket(packet) === COMMAND) addCommand(packet);
      else packets.push(packet);
      if (!isBusy) sendNext();
      return true;
    },
    deliverMail(child) {
      mailbox.mail
        .slice()
        .forEach((packet) => childTowards[packet.payload[DEST_AT]] === child && bringForward(packet, 0));
    },
  };

  const carried = context.hasSwitched && context.memory.values[CARRIED_WAYS];
  const ways = [childTowards, mailbox.sleepers];
  context.saveWays = () => ways.map((table) => context.hal.system.toBase64(table));
  if (carried) ways.forEach((table, at) => table.set(context.hal.system.fromBase64(carried[at])));
  context.keepTables({ childTowards });
  const kept = context.keep((): { mail: HeldPacket[] } => ({
    mail: mailbox.mail
      .concat(packets.filter((packet) => !packet.onLeft && !packet.isMail))
      .map((packet) => ({ base64: context.hal.system.toBase64(packet.payload), bornAtMs: packet.bornAtMs })),
  }));
  const mail = kept ? kept.mail : [];
  // The radio starts once everything else has.
  if (mail.length)
    clock.after(0, () =>
      mail
        .splice(0)
        .forEach((packet) => downlink.add(context.hal.system.fromBase64(packet.base64), packet.bornAtMs)),
    );
  return downlink;
}
