import { readUint16 } from '../bytes.ts';
import type { Context } from '../context.ts';
import { isReading } from '../delivery/record.ts';
import type { Link } from '../link/link.ts';
import type { MessageHandler, Router } from '../router.ts';
import { BATTERY } from '../settings.ts';
import { createFairShare } from './fair-share.ts';
import { befriend } from './friends.ts';
import { createMember, type Member, RECORDS_AT_ONCE } from './member.ts';
import { createNotices } from './notices.ts';
import { MSG_INIT_BRDCST, MSG_SPL_BROADCAST, PERIOD_AT, SCHEDULE_STEP_MS } from './packets.ts';
import { weakestOf } from './ranking.ts';
import { createShortener } from './short-acks.ts';
import { LONGEST_PERIOD_MS } from './sleep/windows.ts';
import { roundIntervalMs } from './timing.ts';
import { createTraffic } from './traffic.ts';
import { createUplink } from './uplink.ts';

const ROUNDS_TO_EXPIRE = 3.5;
/** Of a sleeping next hop. One can go unheard by chance, and its clock may be slow. */
const WINDOWS_TO_MISS = 2.1;
// In exchanges.
const REBROADCAST_WINDOW = 16;
const FIRST_ASK_WINDOW = 24;
/** At boot, for a node on trial, or one whose outputs and contacts the gateway may be showing wrongly. */
const HASTY_ASK_WINDOW = 6;
const WIDEST_PROBE_WINDOW = 256;

/** A node that always listens: it passes rounds on, and asks for as long as it has no powered route. */
export function createPsrNode(context: Context, link: Link, onMessage: MessageHandler): Router {
  const clock = context.hal.clock;
  const random = context.hal.random;
  const roundMs = roundIntervalMs(context);
  let rebroadcastTimer = 0;
  let askTimer = 0;
  let relayTimer = 0;
  let relayPeriodMs = LONGEST_PERIOD_MS;
  let askOverheardAtMs = 0;

  /** The special broadcast, at growing intervals until there is a usable powered route. */
  function askWithin(windowMs: number): void {
    clock.cancel(askTimer);
    askTimer = clock.after(windowMs / 2 + random.below(windowMs / 2), () => {
      if (weakestOf(member.table.rank) < BATTERY && member.nextHop()) return;
      member.asker.broadcast(MSG_SPL_BROADCAST);
      askWithin(Math.min(2 * windowMs, member.table.parent ? 6 * roundMs : roundMs / 2));
    });
  }

  function startAsking(): void {
    // Neighbours that are awake answer ordinary asks, so they get their turn first.
    askOverheardAtMs = clock.now() + roundMs / 4;
    askWithin(FIRST_ASK_WINDOW * link.exchangeMs());
  }

  const traffic = createTraffic(context, link, () => member);
  const member: Member = createMember(context, link, onMessage, {
    parts: {
      uplink: createUplink,
      notices: createNotices,
      shortener: createShortener,
      fairShare: createFairShare,
    },
    traffic,
    offerLifetimeMs: ROUNDS_TO_EXPIRE * roundMs,
    widestProbeWindow: WIDEST_PROBE_WINDOW,
    onRouteChange: (hasWeakened) => hasWeakened && startAsking(),
    mayAskOverheard() {
      if (clock.now() < askOverheardAtMs) return false;
      askOverheardAtMs = clock.now() + roundMs / 4;
      return true;
    },
    decorate: traffic.decorate,
    onRelayAwake(schedule) {
      if (schedule) relayPeriodMs = readUint16(schedule, PERIOD_AT) * SCHEDULE_STEP_MS;
      clock.cancel(relayTimer);
      relayTimer = clock.after(
        WINDOWS_TO_MISS * relayPeriodMs,
        () => context.meetsRelay && member.dropParent(),
      );
    },
    onRound(isFirst) {
      if (isFirst) startAsking();
      if (context.settings.supply === BATTERY || rebroadcastTimer) return;
      rebroadcastTimer = clock.after(random.below(REBROADCAST_WINDOW * link.exchangeMs()), () => {
        rebroadcastTimer = 0;
        if (member.table.parent) member.asker.broadcast(MSG_INIT_BRDCST);
      });
    },
  });

  const forwarding = member.forwarding;

  function review(): void {
    clock.after(roundMs / 2, review);
    // A sleeping relay stops waking for a child that it does not hear.
    if (context.meetsRelay) member.sayPresent();
    traffic.review();
    member.review(false);
  }

  startAsking();
  if (context.settings.holdsState || context.hasSwitched) askWithin(HASTY_ASK_WINDOW * link.exchangeMs());
  review();
  return {
    send: (destination, message, bornAtMs, onLeft) =>
      (!onLeft || !isReading(message) || forwarding.fairShare!.admitsOwn()) &&
      forwarding.send(destination, message, bornAtMs, onLeft),
    recordsAtOnce: RECORDS_AT_ONCE,
    nextHop: member.nextHop,
    befriend: (id) => befriend(context, link, forwarding.childTowards, id),
  };
}
