import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler, Router } from '../router.ts';
import { BATTERY } from '../settings.ts';
import { befriend } from './friends.ts';
import { createMember } from './member.ts';
import { createNotices } from './notices.ts';
import { MSG_INIT_BRDCST, MSG_SPL_BROADCAST } from './packets.ts';
import { weakestOf } from './ranking.ts';
import { roundIntervalMs } from './timing.ts';

const ROUNDS_TO_EXPIRE = 3.5;
// In exchanges.
const REBROADCAST_WINDOW = 16;
const FIRST_ASK_WINDOW = 24;
/** At boot, for a node whose outputs and contacts the gateway may be showing wrongly. */
const HASTY_ASK_WINDOW = 6;
const WIDEST_PROBE_WINDOW = 256;

/** A node that always listens: it passes rounds on, and asks for as long as it has no powered route. */
export function createPsrNode(context: Context, link: Link, onMessage: MessageHandler): Router {
  const clock = context.hal.clock;
  const random = context.hal.random;
  const roundMs = roundIntervalMs(context);
  let rebroadcastTimer = 0;
  let askTimer = 0;
  let askOverheardAtMs = 0;

  /** The special broadcast, at growing intervals until there is a usable powered route. */
  function askWithin(windowMs: number): void {
    clock.cancel(askTimer);
    askTimer = clock.after(windowMs / 2 + random.below(windowMs / 2), () => {
      if (weakestOf(member.table.rank) < BATTERY && member.nextHop()) return;
      member.broadcast(MSG_SPL_BROADCAST);
      askWithin(Math.min(2 * windowMs, member.table.parent ? 6 * roundMs : roundMs / 2));
    });
  }

  function startAsking(): void {
    // Neighbours that are awake answer ordinary asks, so they get their turn first.
    askOverheardAtMs = clock.now() + roundMs / 4;
    askWithin(FIRST_ASK_WINDOW * link.exchangeMs());
  }

  const member = createMember(context, link, onMessage, {
    isSleeper: false,
    createNotices,
    offerLifetimeMs: ROUNDS_TO_EXPIRE * roundMs,
    widestProbeWindow: WIDEST_PROBE_WINDOW,
    onRouteChange: (hasWeakened) => hasWeakened && startAsking(),
    mayAskOverheard() {
      if (clock.now() < askOverheardAtMs) return false;
      askOverheardAtMs = clock.now() + roundMs / 4;
      return true;
    },
    onRound(isFirst) {
      if (isFirst) startAsking();
      if (context.settings.supply === BATTERY || rebroadcastTimer) return;
      rebroadcastTimer = clock.after(random.below(REBROADCAST_WINDOW * link.exchangeMs()), () => {
        rebroadcastTimer = 0;
        if (member.table.parent) member.broadcast(MSG_INIT_BRDCST);
      });
    },
  });

  function review(): void {
    clock.after(roundMs / 2, review);
    // A sleeping relay stops waking for a child that it does not hear.
    if (member.parentSleeps()) member.sayPresent();
    member.review();
  }

  startAsking();
  if (context.settings.holdsState) askWithin(HASTY_ASK_WINDOW * link.exchangeMs());
  review();
  return {
    send: member.send,
    nextHop: member.nextHop,
    befriend: (id) => befriend(context, link, member.childTowards, id),
  };
}
