// What a powered node does for packets that leave the tree: scenes, and calls from nodes that have no route.
import { type Bytes, readUint16, uint36Bytes } from '../bytes.ts';
import type { Context } from '../context.ts';
import { SCENE_ENTRIES_AT, SET_SCENE } from '../delivery/command.ts';
import { COMMAND } from '../delivery/messages.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler } from '../router.ts';
import { BATTERY } from '../settings.ts';
import { HOPS_MASK, SCENE_ENTRY_BYTES, SCENE_ID_BYTES, SOURCE_AT } from './packets.ts';

const MOST_CALL_HOPS = 5;
const MOST_CALLS = 4;
// In exchanges.
/** Further copies of a call are echoes for this long. */
const ECHO_TIME = 8;
/** And so are those that have come a longer way, for this long. They would turn the way back round. */
const LATE_ECHO_TIME = 48;
const CALL_SPREAD = 3;
/** Everyone who heard a stranger wants to challenge it, and the node that was called goes first. */
const CHALLENGE_WAIT = 3;
const CHALLENGE_SPREAD = 8;
/** A scene has no age, so one that cannot leave in this time stays. */
const SCENE_PATIENCE = 12;
const SCENE_REPEAT_AFTER = 3;

export interface Notices {
  /** A call for another node. */
  passOn(from: number, call: Uint8Array, bornAtMs: number, isFresh: boolean): void;
  onScene(from: number, scene: Uint8Array): void;
  sendScene(id: number, entries: number[]): void;
}

export function createNotices(
  context: Context,
  link: Link,
  childTowards: Uint8Array,
  onMessage: MessageHandler,
): Notices {
  const clock = context.hal.clock;
  const settings = context.settings;
  /** Those passed on lately. `ends` is the source and the destination. */
  let calls: { ends: number; hops: number; atMs: number }[] = [];

  function within(exchanges: number, spread: number, run: () => void): void {
    clock.after(exchanges * link.exchangeMs() + context.hal.random.below(spread * link.exchangeMs()), run);
  }

  function broadcastScene(payload: Bytes): void {
    const frame = { to: BROADCAST, isNotice: true, payload };
    link.send(frame);
    within(SCENE_PATIENCE, 0, () => link.withdraw(frame));
  }

  return {
    passOn(from, call, bornAtMs, isFresh) {
      const ends = readUint16(call, SOURCE_AT);
      const hops = call[0] & HOPS_MASK;
      const agoMs = (exchanges: number): number => clock.now() - exchanges * link.exchangeMs();
      calls = calls.filter((each) => each.atMs > agoMs(LATE_ECHO_TIME));
      const isEcho = calls.some(
        (each) => each.ends === ends && (hops > each.hops || each.atMs > agoMs(ECHO_TIME)),
      );
      const isCrowded = calls.filter((each) => each.atMs > agoMs(ECHO_TIME)).length >= MOST_CALLS;
      if (isEcho || isCrowded || settings.supply === BATTERY) return;
      if (!isFresh) return within(CHALLENGE_WAIT, CHALLENGE_SPREAD, () => link.challenge(from));
      calls.push({ ends, hops, atMs: clock.now() });
      // The answer comes back this way.
      childTowards[call[SOURCE_AT]] = from;
      if ((++call[0] & HOPS_MASK) < MOST_CALL_HOPS)
        within(0, CALL_SPREAD, () => link.send({ to: BROADCAST, isNotice: true, payload: call, bornAtMs }));
    },
    onScene(from, scene) {
      const id = ([] as number[]).slice.call(scene, 0, SCENE_ID_BYTES);
      const own = [COMMAND | SET_SCENE].concat(id);
      const below = id.slice();
      for (let at = SCENE_ID_BYTES; at < scene.length; at += SCENE_ENTRY_BYTES) {
        const node = scene[at];
        if (node === settings.id) own.push(scene[at + 1], scene[at + 2]);
        else if (childTowards[node] && from === link.neighbours.pinned)
          below.push(node, scene[at + 1], scene[at + 2]);
      }
      if (below.length > SCENE_ID_BYTES) within(0, 1, () => broadcastScene(below));
      if (own.length > SCENE_ENTRIES_AT) onMessage(settings.coordinator, new Uint8Array(own), clock.now());
    },
    sendScene(id, entries) {
      // Nothing acknowledges a broadcast, so it goes twice.
      const scene = uint36Bytes(id, 0).concat(entries);
      broadcastScene(scene);
      within(SCENE_REPEAT_AFTER, 0, () => broadcastScene(scene));
    },
  };
}
