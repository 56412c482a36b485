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
/** The first searches may have fallen in an outage, so two more are made on credit after this long. */
const SECOND_LOOK_MS = 18000000;
const SECOND_LOOK_INTERVALS = 3;
// The longer a route has been weak, the less often a better one is looked for.
const ASK_BACK_OFF = 2;
const RETRY_BACK_OFF = 32;
const LONGEST_ASK_GAP_MS = 7200000;
const LONGEST_ASK_GAP_WITH_ROUTE_MS = 21600000;
/** In exchanges: the time that powered neighbours take to reply. */
const REPLY_WAIT = 13;

/** How a sleeping node finds a route, or a better one, within a budget. */
export interface Search {
  onWake(intervalMs: number): void;
  onRouteChange(hasWeakened: boolean): void;
  /** Whether an overheard node may be asked now. */
  mayAskOverheard(): boolean;
}

export function createSearch(context: Context, link: Link, member: Member): Search {
  const clock = context.hal.clock;
  const table = member.table;
  const searchMs = context.settings.searchMs!;
  const fullCreditMs = (SEARCHES_IN_HAND * searchMs) / LISTENING_SHARE;
  const kept = context.keep((): Kept<'weakSinceMs' | 'askAtMs' | 'retryAtMs' | 'creditEmptyAtMs'> => ({
    weakSinceMs,
    askAtMs: Math.round(askAtMs),
    retryAtMs: Math.round(retryAtMs),
    creditEmptyAtMs: Math.round(creditEmptyAtMs),
  }));
  let weakSinceMs = kept ? kept.weakSinceMs : -LONG_PATIENCE_MS;
  let askAtMs = kept ? kept.askAtMs : 0;
  let retryAtMs = kept ? kept.retryAtMs : 0;
  /** When the node had no listening left to spend. It earns from then on. */
  let creditEmptyAtMs = kept ? kept.creditEmptyAtMs : -fullCreditMs;
  let searchEndMs = 0;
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

  function lookAround(nowMs: number, weakest: number): void {
    const weakMs = nowMs - Math.max(0, weakSinceMs);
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

  function onWake(intervalMs: number): void {
    const nowMs = clock.now();
    const weakest = weakestOf(table.rank);
    if (weakest <= FIXED) return;
    creditEmptyAtMs = Math.max(creditEmptyAtMs, nowMs - fullCreditMs);
    const overdueMs = nowMs - weakSinceMs - SECOND_LOOK_MS;
    const canPay =
      nowMs - creditEmptyAtMs >= searchMs / LISTENING_SHARE ||
      (overdueMs >= 0 && overdueMs < SECOND_LOOK_INTERVALS * intervalMs);
    if (
      !table.parent &&
      canPay &&
      nowMs >= searchEndMs &&
      nowMs - weakSinceMs >= (member.batteryHeard ? PATIENCE_MS : LONG_PATIENCE_MS)
    ) {
      creditEmptyAtMs += searchMs / LISTENING_SHARE;
      context.listenUntilMs = searchEndMs = nowMs + searchMs;
      askOverheardGapMs = link.exchangeMs();
      member.asker.prepare();
    }
    lookAround(nowMs, weakest);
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
    mayAskOverheard() {
      const nowMs = clock.now();
      if (nowMs >= searchEndMs || nowMs < askOverheardAtMs) return false;
      askOverheardAtMs = nowMs + (askOverheardGapMs *= 2);
      return true;
    },
  };
}
