import type { Context, Kept } from '../../context.ts';
import type { Link } from '../../link/link.ts';
import { BATTERY, FIXED } from '../../settings.ts';
import type { Member } from '../member.ts';
import { MSG_SPL_BROADCAST } from '../packets.ts';
import { weakestOf } from '../ranking.ts';

/** The share of its life that a node without a route may spend listening for one. */
export const LISTENING_SHARE = 0.012;
const SEARCHES_IN_HAND = 2;
/** A powered next hop often comes back sooner than this, and finding it again costs next to nothing. */
const PATIENCE_MS = 540000;
/** A node that has never heard a neighbour on a battery is more likely in a power cut than near a relay. */
const LONG_PATIENCE_MS = 7200000;
// The first searches may fall in an outage, so later ones are brought forward on credit, at gaps that double.
const SHORTEST_GAP_ON_CREDIT_MS = 14400000;
const SEARCHES_ON_CREDIT = 2;
/** In the time that earns one search. Longer than that, so the debt is paid off. */
const LONGEST_GAP_ON_CREDIT = 1.4;
const MOST_ASKED = 16;
// The longer a route has been weak, the less often a better one is looked for.
const ASK_BACK_OFF = 2;
const RETRY_BACK_OFF = 32;
const LONGEST_ASK_GAP_MS = 7200000;
const LONGEST_ASK_GAP_WITH_ROUTE_MS = 21600000;
/** In exchanges: the time that powered neighbours take to reply. */
const REPLY_WAIT = 13;

/** How a sleeping node finds a route, or a better one, within a budget. */
export interface Search {
  onWake(): void;
  onRouteChange(hasWeakened: boolean): void;
  /** Whether an overheard node may be asked now. */
  mayAskOverheard(id: number): boolean;
}

export function createSearch(context: Context, link: Link, member: Member): Search {
  const clock = context.hal.clock;
  const table = member.table;
  const searchMs = context.settings.searchMs!;
  /** The time that earns one search. */
  const priceMs = searchMs / LISTENING_SHARE;
  const fullCreditMs = SEARCHES_IN_HAND * priceMs;
  const kept = context.keep(
    (): Kept<'weakSinceMs' | 'askAtMs' | 'retryAtMs' | 'creditEmptyAtMs' | 'borrowAtMs'> => ({
      weakSinceMs,
      askAtMs: Math.round(askAtMs),
      retryAtMs: Math.round(retryAtMs),
      creditEmptyAtMs: Math.round(creditEmptyAtMs),
      borrowAtMs: Math.round(borrowAtMs),
    }),
  );
  let weakSinceMs = kept ? kept.weakSinceMs : -LONG_PATIENCE_MS;
  let askAtMs = kept ? kept.askAtMs : 0;
  let retryAtMs = kept ? kept.retryAtMs : 0;
  /** When the node had no listening left to spend. It earns from then on. */
  let creditEmptyAtMs = kept ? kept.creditEmptyAtMs : -fullCreditMs;
  let borrowAtMs = kept ? kept.borrowAtMs : 0;
  let searchEndMs = 0;
  /** The nodes that were overheard and asked in this search. */
  let asked: number[] = [];
  let askOverheardGapMs = 0;
  let askOverheardAtMs = 0;
  let timer = 0;

  /** While the node is listening anyway, it asks again and again. */
  function askWithin(windowMs: number): void {
    clock.cancel(timer);
    timer = clock.after(context.hal.random.below(windowMs), () =>
      // The wait begins once the frame has left, which may be behind several probes.
      member.asker.broadcast(MSG_SPL_BROADCAST, () => {
        clock.cancel(timer);
        timer = clock.after(REPLY_WAIT * link.exchangeMs(), () => {
          if (!table.parent && clock.now() + 2 * windowMs < searchEndMs) askWithin(2 * windowMs);
        });
      }),
    );
  }

  function lookAround(nowMs: number, weakest: number, weakMs: number): void {
    if (nowMs >= retryAtMs) {
      retryAtMs = nowMs + weakMs / RETRY_BACK_OFF;
      table.forgive();
      member.review(true);
    }
    if (nowMs >= askAtMs) {
      const longestMs = weakest <= BATTERY ? LONGEST_ASK_GAP_WITH_ROUTE_MS : LONGEST_ASK_GAP_MS;
      askAtMs = nowMs + Math.min(weakMs / ASK_BACK_OFF, longestMs);
      askWithin((nowMs < searchEndMs ? REPLY_WAIT : 1) * link.exchangeMs());
    }
  }

  function onWake(): void {
    const nowMs = clock.now();
    const weakest = weakestOf(table.rank);
    if (weakest <= FIXED) return;
    creditEmptyAtMs = Math.max(creditEmptyAtMs, nowMs - fullCreditMs);
    const weakMs = nowMs - Math.max(0, weakSinceMs);
    const canPay = nowMs - creditEmptyAtMs >= (nowMs < borrowAtMs ? 1 : -SEARCHES_ON_CREDIT) * priceMs;
    if (
      !table.parent &&
      canPay &&
      nowMs >= searchEndMs &&
      nowMs - weakSinceMs >= (member.batteryHeard ? PATIENCE_MS : LONG_PATIENCE_MS)
    ) {
      creditEmptyAtMs += priceMs;
      borrowAtMs =
        nowMs + Math.min(Math.max(weakMs, SHORTEST_GAP_ON_CREDIT_MS), LONGEST_GAP_ON_CREDIT * priceMs);
      asked = [];
      context.listenUntilMs = searchEndMs = nowMs + searchMs;
      askOverheardGapMs = link.exchangeMs();
      member.asker.prepare();
    }
    lookAround(nowMs, weakest, weakMs);
  }

  return {
    onWake,
    onRouteChange(hasWeakened) {
      const nowMs = clock.now();
      if (table.parent && nowMs < searchEndMs) {
        creditEmptyAtMs -= (searchEndMs - nowMs) / LISTENING_SHARE;
        context.listenUntilMs = searchEndMs = 0;
        askWithin(REPLY_WAIT * link.exchangeMs());
      }
      if (weakestOf(table.rank) <= FIXED) clock.cancel(timer);
      if (!hasWeakened) return;
      weakSinceMs = retryAtMs = askAtMs = nowMs;
      // It is awake anyway, and the next wake is an interval away.
      if (!table.parent) askWithin(link.exchangeMs());
    },
    mayAskOverheard(id) {
      const nowMs = clock.now();
      if (nowMs >= searchEndMs) return false;
      // Busy neighbours that cannot hear this node must not use up the one chance to catch a relay.
      if (!asked.includes(id) && asked.length < MOST_ASKED) return !!asked.push(id);
      if (nowMs < askOverheardAtMs) return false;
      askOverheardAtMs = nowMs + (askOverheardGapMs *= 2);
      return true;
    },
  };
}
