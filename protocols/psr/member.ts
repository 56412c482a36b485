import type { Context, Kept } from '../context.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { POOR } from '../link/neighbours.ts';
import type { MessageHandler, Router } from '../router.ts';
import { BATTERY, FIXED } from '../settings.ts';
import { createForwarding, type Routes } from './forwarding.ts';
import { MSG_SPL_BROADCAST, QUEUE_FULL, ROUND_AT, WANTED_AT } from './packets.ts';
import { createProber } from './prober.ts';
import { NO_ROUTE, offeredRank, weakestOf, withoutSchedule } from './ranking.ts';
import { createRoutingTable, type RoutingTable } from './routing-table.ts';
import { createSpecialReply } from './special-reply.ts';

/** A new next hop may be this many rounds behind the last one. Further back is a replaced coordinator. */
const ROUNDS_OF_LAG = 2;
const NO_ROUND_YET = -1;
// In exchanges.
/** From the first route after boot: the time that a stronger supply gets to show itself. */
const JOINING_TIME = 96;
/** How long a sleeping relay is taken to be awake after it was heard. */
const RELAY_AWAKE = 3;
/** Sent in quick succession, so that one falls in the moment before the overheard node goes back to sleep. */
const ASKS_IN_A_BURST = 6;
const ASK_SPREAD = 0.25;
/** A relay that heard the burst stays awake, so a lost reply is asked for again: this often, this far apart. */
const FOLLOW_UPS = 3;
const FOLLOW_UP_GAP = 13;
const FOLLOW_UP_SPREAD = 2;

/** What differs between a node that always listens and one that sleeps. */
export interface MemberRole {
  isSleeper: boolean;
  createNotices?: Routes['createNotices'];
  offerLifetimeMs: number;
  /** In exchanges. */
  widestProbeWindow: number;
  /** The route may have changed. It has weakened if it is lost or has a weaker supply on it. */
  onRouteChange(hasWeakened: boolean): void;
  /** Whether a node without a route may now ask one that it has overheard. */
  mayAskOverheard(): boolean;
  onRound?(isFirst: boolean): void;
  canRelay?(): boolean;
  /** Turns the routing table's advert into the one that is sent. */
  decorate?(advert: Uint8Array): Uint8Array;
  /** A next hop that sleeps has said when it is awake. */
  onSchedule?(schedule: Uint8Array): void;
  /** That next hop has been overheard. */
  onGlimpse?(): void;
  onReplied?(): void;
  onChild?(): void;
  /** Whether the next hop is about to send a packet down. Only a node that sleeps has this. */
  onMail?(isComing: boolean): void;
}

export interface Member extends Router {
  table: RoutingTable;
  childTowards: Uint8Array;
  broadcast(firstByte: number, onSent?: () => void): void;
  /** Gets ready to ask the next node that is overheard. */
  prepareAsk(): void;
  /** Drops an expired route, and probes for a better one. */
  review(): void;
  /** Gives powered neighbours that fell silent another chance. */
  retrySilent(): void;
  /** Sends an empty packet up, unless some other is waiting. */
  sayPresent(): void;
  isIdle(): boolean;
  parentSleeps(): boolean;
  /** Takes it that the sleeping next hop is awake. */
  sendToSleeper(): void;
  dropParent(): void;
}

/** What every node but the coordinator does: it follows the best route and offers it to those who ask. */
export function createMember(
  context: Context,
  link: Link,
  onMessage: MessageHandler,
  role: MemberRole,
): Member {
  const clock = context.hal.clock;
  const settings = context.settings;
  const neighbours = link.neighbours;
  const table = createRoutingTable(context, link, role.offerLifetimeMs);
  const prober = createProber(context, link, table, role.widestProbeWindow, () => checkRoute());
  const kept = context.keep((): Kept<'round' | 'sleepingParent'> => ({ round, sleepingParent }));
  let round = kept ? kept.round : NO_ROUND_YET;
  let sleepingParent = kept ? kept.sleepingParent : 0;
  let parentAwakeUntilMs = 0;
  let lastWeakest = weakestOf(table.rank);
  let joiningTimer = 0;
  let asksLeft = 0;
  /** A burst's first frame. A slow board could not seal it before a fast one had gone back to sleep. */
  let readyAsk: Uint8Array | undefined;
  let followUpTimer = 0;

  const parentSleeps = (): boolean => !!table.parent && table.parent === sleepingParent;
  const nextHop = (): number => (joiningTimer ? 0 : table.parent);

  function ownAdvert(firstByte: number): Uint8Array {
    table.advert[0] = firstByte | settings.supply;
    return role.decorate ? role.decorate(table.advert) : table.advert;
  }

  /** Waits for `exchanges`, and at random for up to `spread` more. */
  function afterSome(exchanges: number, spread: number, run: () => void): number {
    const exchangeMs = link.exchangeMs();
    return clock.after(exchanges * exchangeMs + context.hal.random.below(spread * exchangeMs), run);
  }

  function broadcast(firstByte: number, onSent?: () => void): void {
    const payload = new Uint8Array(ownAdvert(firstByte));
    const sealed = asksLeft ? readyAsk : undefined;
    const done = (): void => {
      // Two nodes that overheard the same frame would otherwise collide in every frame of their bursts.
      if (asksLeft && --asksLeft) return void afterSome(0, ASK_SPREAD, () => broadcast(firstByte, onSent));
      prepareAsk();
      if (onSent) onSent();
    };
    readyAsk = undefined;
    if (!link.send({ to: BROADCAST, payload, sealed, isUrgent: !!asksLeft, done })) asksLeft = 0;
  }

  function prepareAsk(): void {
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

  function sayPresent(): void {
    if (forwarding.isIdle()) forwarding.send(settings.coordinator, [], clock.now());
  }

  function sendToSleeper(): void {
    parentAwakeUntilMs = clock.now() + RELAY_AWAKE * link.exchangeMs();
    forwarding.resume();
  }

  function endJoining(): void {
    clock.cancel(joiningTimer);
    joiningTimer = 0;
    forwarding.resume();
  }

  function onRound(): void {
    const isFirst = round === NO_ROUND_YET;
    const ahead = (table.advert[ROUND_AT] - round) & 255;
    if (!isFirst && (!ahead || ahead > 255 - ROUNDS_OF_LAG)) return;
    if (isFirst && lastWeakest > FIXED)
      joiningTimer = clock.after(JOINING_TIME * link.exchangeMs(), endJoining);
    round = table.advert[ROUND_AT];
    // An empty packet is enough to show the way down.
    if (table.advert[WANTED_AT] === settings.id) forwarding.send(settings.coordinator, [], clock.now());
    if (role.onRound) role.onRound(isFirst);
  }

  /** When the route is lost or has become weaker, the spares are tried at once. */
  function checkRoute(): void {
    table.expire();
    const weakest = weakestOf(table.rank);
    const before = lastWeakest;
    lastWeakest = weakest;
    if (weakest === before) return;
    if (joiningTimer && weakest <= FIXED) endJoining();
    role.onRouteChange(weakest > before);
    if (weakest > before) prober.explore(true);
  }

  function onParentsAdvert(whole: Uint8Array, advert: Uint8Array): void {
    sleepingParent = whole === advert ? 0 : table.parent;
    if (table.advert[ROUND_AT] !== round) onRound();
    if (!sleepingParent) return;
    if (role.onSchedule) role.onSchedule(whole.subarray(advert.length));
    // A relay that is full may be waiting for a meeting of its own, and must not be kept awake.
    if (advert[0] & QUEUE_FULL) parentAwakeUntilMs = 0;
    else sendToSleeper();
  }

  function dropParent(): void {
    table.noteOffer(neighbours.ids.indexOf(table.parent), NO_ROUTE);
    checkRoute();
  }

  const answer = createSpecialReply(context, link, ownAdvert, role.onReplied);
  const forwarding = createForwarding(
    context,
    link,
    {
      isCoordinator: false,
      isSleeper: role.isSleeper,
      createNotices: role.createNotices,
      canRelay: () => !!table.parent && (!role.canRelay || role.canRelay()),
      nextHop: () => (table.parent === sleepingParent && clock.now() > parentAwakeUntilMs ? 0 : nextHop()),
      advert: ownAdvert,
      onAdvert(slot, whole) {
        const id = neighbours.ids[slot];
        const wasParent = id === table.parent;
        const advert = withoutSchedule(whole);
        table.update(slot, advert);
        if (wasParent || id === table.parent) checkRoute();
        if (id === table.parent) onParentsAdvert(whole, advert);
        // Boards that start together collide, so a link that looks poor at first is measured further.
        if (id !== table.parent || (joiningTimer && neighbours.grades[slot] === POOR))
          prober.onOffer(slot, offeredRank(advert, settings.id));
        answer(id, advert);
        if (!wasParent) forwarding.resume();
      },
      onStrangersAdvert(id, advert) {
        // It may be a replay, so it only says whom to probe: no route comes of it without acknowledgements.
        const offered = offeredRank(withoutSchedule(advert), settings.id);
        // The next hop is a stranger again when it has been off, and its rounds must not go unheard.
        if (id === table.parent) link.challenge(id);
        else if (table.isPromising(offered, true)) prober.onOffer(neighbours.add(id), offered);
        answer(id, advert);
      },
      onChild(slot) {
        if (neighbours.ids[slot] === table.parent) dropParent();
        table.noteOffer(slot, NO_ROUTE);
        if (role.onChild) role.onChild();
      },
      onFailure() {
        // Silence from a sleeping relay says nothing about the link.
        if (parentSleeps()) parentAwakeUntilMs = neighbours.misses[neighbours.ids.indexOf(table.parent)] = 0;
        checkRoute();
      },
      onOverheard(from) {
        if (from === sleepingParent) {
          if (role.onGlimpse) role.onGlimpse();
          sendToSleeper();
        }
        // Behind a sleeping relay, a full next hop has room only while that relay is awake.
        if (from === table.parent && lastWeakest >= BATTERY) forwarding.hurry();
        if (table.parent || asksLeft || !role.mayAskOverheard()) return;
        asksLeft = ASKS_IN_A_BURST;
        broadcast(MSG_SPL_BROADCAST);
        followUp(FOLLOW_UPS);
      },
      onMail: role.onMail,
      parentSleeps,
    },
    onMessage,
  );

  return {
    table,
    childTowards: forwarding.childTowards,
    send: forwarding.send,
    nextHop,
    broadcast,
    prepareAsk,
    review() {
      checkRoute();
      prober.explore(false);
    },
    retrySilent() {
      table.forgive();
      prober.explore(true);
    },
    sayPresent,
    isIdle: () => forwarding.isIdle() || !table.parent,
    parentSleeps,
    sendToSleeper,
    dropParent,
  };
}
