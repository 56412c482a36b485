import type { Context } from '../context.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { MSG_SPL_BROADCAST } from './packets.ts';
import type { RoutingTable } from './routing-table.ts';

/** Sent in quick succession, so that one falls in the moment before the overheard node goes back to sleep. */
const ASKS_IN_A_BURST = 6;
// In exchanges.
const ASK_SPREAD = 0.25;
/** A relay that heard the burst stays awake, so a lost reply is asked for again: this often, this far apart. */
const FOLLOW_UPS = 3;
const FOLLOW_UP_GAP = 13;
const FOLLOW_UP_SPREAD = 2;

/** Broadcasts a node's advert. */
export interface Asker {
  broadcast(firstByte: number, onSent?: () => void): void;
  /** Gets ready to ask the next node that is overheard. */
  prepare(): void;
  /** Asks a node that was overheard and may be about to sleep. */
  askOverheard(): void;
  isBursting(): boolean;
}

export function createAsker(
  context: Context,
  link: Link,
  table: RoutingTable,
  ownAdvert: (firstByte: number) => Uint8Array,
): Asker {
  const clock = context.hal.clock;
  let asksLeft = 0;
  /** A burst's first frame. A slow board could not seal it before a fast one had gone back to sleep. */
  let readyAsk: Uint8Array | undefined;
  let followUpTimer = 0;

  /** Waits for `exchanges`, and at random for up to `spread` more. */
  function afterSome(exchanges: number, spread: number, run: () => void): number {
    const exchangeMs = link.exchangeMs();
    return clock.after(exchanges * exchangeMs + context.hal.random.below(spread * exchangeMs), run);
  }

  function broadcast(firstByte: number, onSent?: () => void): void {
    // A schedule in it would go stale in the queue.
    const repack = (): Uint8Array => ownAdvert(firstByte);
    const sealed = asksLeft ? readyAsk : undefined;
    const done = (): void => {
      // Two nodes that overheard the same frame would otherwise collide in every frame of their bursts.
      if (asksLeft && --asksLeft) return void afterSome(0, ASK_SPREAD, () => broadcast(firstByte, onSent));
      prepare();
      if (onSent) onSent();
    };
    readyAsk = undefined;
    if (!link.send({ to: BROADCAST, payload: [], repack, sealed, isUrgent: !!asksLeft, done })) asksLeft = 0;
  }

  function prepare(): void {
    if (!table.parent) readyAsk = link.seal({ to: BROADCAST, payload: ownAdvert(MSG_SPL_BROADCAST) });
  }

  function followUp(left: number): void {
    clock.cancel(followUpTimer);
    followUpTimer = afterSome(FOLLOW_UP_GAP, FOLLOW_UP_SPREAD, () => {
      if (table.parent) return;
      broadcast(MSG_SPL_BROADCAST);
      if (left > 1) followUp(left - 1);
    });
  }

  return {
    broadcast,
    prepare,
    isBursting: () => !!asksLeft,
    askOverheard() {
      asksLeft = ASKS_IN_A_BURST;
      broadcast(MSG_SPL_BROADCAST);
      followUp(FOLLOW_UPS);
    },
  };
}
