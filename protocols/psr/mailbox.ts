import { remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import type { Outgoing } from '../link/send-queue.ts';
import { DEST_AT, MESSAGE_AT, SOURCE_AT } from './packets.ts';

export const MAX_MAIL = 8;
/** In exchanges. */
const ANSWER_TIME = 8;

export interface Packet extends Outgoing {
  payload: Uint8Array;
  bornAtMs: number;
  tries: number;
  onLeft?: () => void;
  /** It is in the mailbox until a sleeping child has acknowledged it. */
  isMail?: boolean;
}

/** Holds packets on their way down until the sleeping child that they go through is next heard. */
export interface Mailbox {
  mail: Packet[];
  /** A bit for each id. */
  sleepers: Uint8Array;
  noteChild(child: number, sleeps: number): void;
  sleeps(child: number): boolean;
  /** It was heard a moment ago, and may be waiting for an answer. */
  mayBeAwake(child: number): boolean;
  /** False if the packet's way does not lead through a sleeping child. When full, the oldest is dropped. */
  take(packet: Packet): boolean;
  countFor(child: number): number;
}

export function createMailbox(context: Context, link: Link, childTowards: Uint8Array): Mailbox {
  const mail: Packet[] = [];
  const sleepers = new Uint8Array(32);
  context.keepTables({ sleepers });

  const sleeps = (child: number): boolean => !!((sleepers[child >> 3] >> (child & 7)) & 1);

  const mailbox: Mailbox = {
    mail,
    sleepers,
    sleeps,
    mayBeAwake: (child) =>
      context.hal.clock.now() - link.neighbours.heardAtMs[link.neighbours.slotOf(child)] <
      ANSWER_TIME * link.exchangeMs(),
    noteChild(child, isSleeper) {
      const bit = 1 << (child & 7);
      sleepers[child >> 3] = (sleepers[child >> 3] & ~bit) | (isSleeper ? bit : 0);
    },
    take(packet) {
      const payload = packet.payload;
      if (!sleeps(childTowards[payload[DEST_AT]])) return false;
      // A sender's repeated command, or a newer receipt, stands for the one before it.
      const outdated = mail.find((held) =>
        [SOURCE_AT, DEST_AT, MESSAGE_AT].every((at) => held.payload[at] === payload[at]),
      );
      if (outdated) remove(mail, outdated);
      if (mail.push(packet) > MAX_MAIL) {
        mail.shift();
        context.counters.drops++;
      }
      packet.isMail = true;
      if (packet.onLeft) context.hal.clock.after(0, packet.onLeft);
      packet.onLeft = undefined;
      return true;
    },
    countFor: (child) =>
      mail.length && mail.filter((packet) => childTowards[packet.payload[DEST_AT]] === child).length,
  };
  return mailbox;
}
