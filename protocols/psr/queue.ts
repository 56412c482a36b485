import type { Context } from '../context.ts';

export const MAX_UPWARD = 40;
// Ranks.
/** For another node. It can be called out while those for the coordinator have no route, so none may stand before it. */
export const SIDEWAYS = 0;
export const URGENT = 1;
export const ROUTINE = 2;
// A slot: the packet's time (4), its length, and the packet. As objects they would take ten times the memory.
const SLOT_BYTES = 24;
const SLOT_WORDS = 6;
const LENGTH_IN_SLOT = 4;
const PACKET_IN_SLOT = 5;
/** With the length: the sender of this packet waits to hear that it has left. */
const IS_AWAITED = 0x80;
const TICK_MS = 250;

/** The packets that wait to go up, by their rank and then in order. */
export interface Queue {
  count: number;
  /** Returns its place, or -1 if the queue is full. */
  add(packet: Uint8Array, bornAtMs: number, onLeft?: () => void): number;
  /** Valid until the queue changes. */
  packetAt(place: number): Uint8Array;
  bornAtMs(place: number): number;
  release(count: number): void;
}

export function createQueue(context: Context, rankOf: (packet: Uint8Array) => number): Queue {
  const system = context.hal.system;
  const slots = new Uint8Array(MAX_UPWARD * SLOT_BYTES);
  const ticks = new Int32Array(slots.buffer);
  /** In the order of their packets. */
  const waiters: (() => void)[] = [];
  const kept = context.keep((): { held: string } => ({
    held: system.toBase64(slots.subarray(0, queue.count * SLOT_BYTES)),
  }));
  const isAwaited = (place: number): number => slots[place * SLOT_BYTES + LENGTH_IN_SLOT] & IS_AWAITED;

  /** Moves the packets from one place on to another, by way of a copy as they may overlap. */
  function shift(from: number, to: number): void {
    if (from < queue.count)
      slots.set(new Uint8Array(slots.subarray(from * SLOT_BYTES, queue.count * SLOT_BYTES)), to * SLOT_BYTES);
    queue.count += to - from;
  }

  const queue: Queue = {
    count: 0,
    add(packet, bornAtMs, onLeft) {
      if (queue.count >= MAX_UPWARD) return -1;
      const rank = rankOf(packet);
      let place = rank === ROUTINE ? queue.count : 0;
      let waitersAhead = rank === ROUTINE ? waiters.length : 0;
      while (place < queue.count && rankOf(queue.packetAt(place)) <= rank)
        if (isAwaited(place++)) waitersAhead++;
      shift(place, place + 1);
      ticks[place * SLOT_WORDS] = Math.round(bornAtMs / TICK_MS);
      slots[place * SLOT_BYTES + LENGTH_IN_SLOT] = packet.length | (onLeft ? IS_AWAITED : 0);
      slots.set(packet, place * SLOT_BYTES + PACKET_IN_SLOT);
      if (onLeft) waiters.splice(waitersAhead, 0, onLeft);
      return place;
    },
    packetAt(place) {
      const at = place * SLOT_BYTES + PACKET_IN_SLOT;
      return slots.subarray(at, at + (slots[at - PACKET_IN_SLOT + LENGTH_IN_SLOT] & ~IS_AWAITED));
    },
    bornAtMs: (place) => ticks[place * SLOT_WORDS] * TICK_MS,
    release(count) {
      // Later, as a sender may add a packet when it is told.
      for (let place = 0; place < count; place++)
        if (isAwaited(place)) context.hal.clock.after(0, waiters.shift()!);
      shift(count, 0);
    },
  };

  if (kept) {
    const held = system.fromBase64(kept.held);
    slots.set(held);
    // The sender of an awaited packet has kept it too.
    for (let place = (queue.count = held.length / SLOT_BYTES); place--;)
      if (isAwaited(place)) shift(place + 1, place);
  }
  return queue;
}
