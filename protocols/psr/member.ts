import type { Context, Kept } from '../context.ts';
import type { Link } from '../link/link.ts';
import { POOR } from '../link/neighbours.ts';
import type { MessageHandler } from '../router.ts';
import { BATTERY } from '../settings.ts';
import { type Asker, createAsker } from './asker.ts';
import { createForwarding, type Forwarding, type Parts } from './forwarding.ts';
import { PRIORITY_MASK, QUEUE_FULL, ROUND_AT, WANTED_AT } from './packets.ts';
import { createProber } from './prober.ts';
import { NO_ROUTE, offeredRank, weakestOf, withoutSchedule } from './ranking.ts';
import { createRoutingTable, type RoutingTable } from './routing-table.ts';
import { createSpecialReply } from './special-reply.ts';
import { createStates, FIRST_ROUTE, PARENT_AWAKE, PARENT_AWAY, ROUTE } from './states.ts';
import type { Traffic } from './traffic.ts';
import { UPDATE_STAY } from './update-stays.ts';

/** A new next hop may be this many rounds behind the last one. Further back is a replaced coordinator. */
const ROUNDS_OF_LAG = 2;
const NO_ROUND_YET = -1;
/** Not 0, which is the next hop of a node that has none. */
const NOBODY = -1;
const TRIES_WITH_BACKLOG = 2;
const UPDATE_TRIES = 4;
/** A backlog is handed over this many records at a time. */
export const RECORDS_AT_ONCE = 4;

/** What differs between a node that always listens and one that sleeps. */
export interface MemberRole {
  parts: Parts;
  traffic?: Traffic;
  offerLifetimeMs: number;
  /** In exchanges. */
  widestProbeWindow: number;
  /** The route has changed. It has weakened if it is lost or has a weaker supply on it. */
  onRouteChange(hasWeakened: boolean): void;
  /** Whether a node without a route may now ask one that it has overheard. */
  mayAskOverheard(id: number): boolean;
  /** A next hop that sleeps has been heard. With `schedule`, it has said when it is next awake. */
  onRelayAwake(schedule?: Uint8Array): void;
  onRound?(isFirst: boolean): void;
  /** Turns the routing table's advert into the one that is sent. */
  decorate?(advert: Uint8Array): Uint8Array;
  /** A child has sent a packet, or a node that may become one has been answered. */
  onCaller?(isChild: boolean, hasBacklog?: number | false): void;
}

export interface Member {
  table: RoutingTable;
  forwarding: Forwarding;
  asker: Asker;
  /** A neighbour on a battery, other than a child, or 0. */
  batteryHeard: number;
  /** 0 while it is joining. */
  nextHop(): number;
  /** Drops an expired route, and probes for a better one. */
  review(atOnce: boolean): void;
  /** Sends an empty packet up, unless some other is waiting. */
  sayPresent(): void;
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
  const settings = context.settings;
  const neighbours = link.neighbours;
  const traffic = role.traffic;
  const table = createRoutingTable(context, link, role.offerLifetimeMs, traffic && traffic.rerank);
  const prober = createProber(context, link, table, role.widestProbeWindow, () => checkRoute());
  const kept = context.keep((): Kept<'round' | 'sleepingParent' | 'batteryHeard'> => ({
    round,
    sleepingParent,
    batteryHeard: member.batteryHeard,
  }));
  let round = kept ? kept.round : NO_ROUND_YET;
  let sleepingParent = kept ? kept.sleepingParent : NOBODY;
  let triesLeft = 0;
  let lastWeakest = weakestOf(table.rank);
  context.meetsRelay = table.parent === sleepingParent;
  const states = createStates(context, link, table, () => uplink.resume());

  function ownAdvert(firstByte: number): Uint8Array {
    table.advert[0] = firstByte | settings.supply;
    return role.decorate ? role.decorate(table.advert) : table.advert;
  }

  const asker = createAsker(context, link, table, ownAdvert);
  const answer = createSpecialReply(context, link, ownAdvert, role.onCaller);

  const sendPresence = (): unknown => forwarding.send(settings.coordinator, [], context.hal.clock.now());

  function sendToSleeper(): void {
    states.on(PARENT_AWAKE);
    uplink.resume();
  }

  function onRound(): void {
    const isFirst = round === NO_ROUND_YET;
    const ahead = (table.advert[ROUND_AT] - round) & 255;
    if (!isFirst && (!ahead || ahead > 255 - ROUNDS_OF_LAG)) return;
    if (isFirst) states.on(FIRST_ROUTE);
    round = table.advert[ROUND_AT];
    // An empty packet is enough to show the way down.
    if (table.advert[WANTED_AT] === settings.id) sendPresence();
    if (role.onRound) role.onRound(isFirst);
  }

  /** When the route is lost or has become weaker, the spares are tried at once. */
  function checkRoute(): void {
    table.expire();
    context.meetsRelay = table.parent === sleepingParent;
    states.on(ROUTE);
    const before = lastWeakest;
    lastWeakest = weakestOf(table.rank);
    if (lastWeakest === before) return;
    role.onRouteChange(lastWeakest > before);
    if (lastWeakest > before) prober.explore(true);
  }

  function dropParent(): void {
    table.noteOffer(neighbours.slotOf(table.parent), NO_ROUTE);
    checkRoute();
  }

  function onNeighboursAdvert(id: number, whole: Uint8Array, advert: Uint8Array, slot: number): void {
    const wasParent = id === table.parent;
    table.update(slot, advert);
    if (id === table.parent) sleepingParent = whole === advert ? NOBODY : id;
    if (wasParent || id === table.parent) checkRoute();
    if (id === table.parent && table.advert[ROUND_AT] !== round) onRound();
    if (id === table.parent && context.meetsRelay) {
      role.onRelayAwake(whole.subarray(advert.length));
      triesLeft = TRIES_WITH_BACKLOG;
      // A relay that is full may be waiting for a meeting of its own, and must not be kept awake.
      states.on(advert[0] & QUEUE_FULL ? PARENT_AWAY : PARENT_AWAKE);
    }
    // Boards that start together collide, so a link that looks poor at first is measured further.
    if (id !== table.parent || (states.isJoining() && neighbours.grades[slot] === POOR))
      prober.onOffer(slot, offeredRank(advert, settings.id));
    uplink.resume();
  }

  /** It may be a replay, so it only says whom to probe: no route comes of it without acknowledgements. */
  function onStrangersAdvert(id: number, advert: Uint8Array): void {
    const offered = offeredRank(advert, settings.id);
    // The next hop is a stranger again when it has been off, and its rounds must not go unheard.
    if (id === table.parent) link.challenge(id);
    else if (table.isPromising(offered, true)) prober.onOffer(neighbours.add(id), offered);
  }

  const forwarding = createForwarding(
    context,
    link,
    {
      // A relay that has passed an update down is awake for the reply.
      nextHop: () => (states.maySend() || context.hal.clock.now() < context.updateUntilMs ? table.parent : 0),
      advert: ownAdvert,
      gather: traffic && traffic.gather,

      onAdvert(id, whole, slot) {
        const advert = withoutSchedule(whole);
        if ((advert[0] & PRIORITY_MASK) === BATTERY && !forwarding.childTowards[id]) member.batteryHeard = id;
        if (slot < 0) onStrangersAdvert(id, advert);
        else onNeighboursAdvert(id, whole, advert, slot);
        answer(id, advert);
      },
      onChild(slot, hasBacklog) {
        if (neighbours.ids[slot] === table.parent) dropParent();
        if (neighbours.ids[slot] === member.batteryHeard) member.batteryHeard = 0;
        table.noteOffer(slot, NO_ROUTE);
        if (role.onCaller) role.onCaller(true, hasBacklog);
      },
      onSilence() {
        // A relay waits longer for a child that has said it holds more.
        states.on(triesLeft-- > 0 && uplink.queue.count > 1 ? PARENT_AWAKE : PARENT_AWAY);
        // Silence from a sleeping relay says nothing about the link.
        if (context.meetsRelay) {
          neighbours.misses[neighbours.slotOf(table.parent)] = 0;
          // During an update it may be a collision, so the relay gets a few more tries.
          const stayMs = UPDATE_STAY * link.exchangeMs();
          context.updateUntilMs =
            Math.min(context.updateUntilMs, context.hal.clock.now() + stayMs) - stayMs / UPDATE_TRIES;
        }
        checkRoute();
      },
      onOverheard(from) {
        if (!table.parent) {
          if (!asker.isBursting() && role.mayAskOverheard(from)) asker.askOverheard();
        } else if (from === table.parent && context.meetsRelay) {
          role.onRelayAwake();
          sendToSleeper();
          // Behind a sleeping relay, a full next hop has room only while that relay is awake.
        } else if (from === table.parent && lastWeakest === BATTERY) uplink.hurry();
      },
    },
    onMessage,
    role.parts,
  );
  const uplink = forwarding.uplink!;

  const member: Member = {
    table,
    forwarding,
    asker,
    batteryHeard: kept ? kept.batteryHeard : 0,
    nextHop: () => (states.isJoining() ? 0 : table.parent),
    review(atOnce) {
      checkRoute();
      prober.explore(atOnce);
    },
    sayPresent: () => void (uplink.queue.count || sendPresence()),
    sendToSleeper,
    dropParent,
  };
  if (uplink.queue.count) context.hal.clock.after(0, uplink.resume);
  return member;
}
