import { join } from '../bytes.ts';
import type { Context, Kept } from '../context.ts';
import type { Link } from '../link/link.ts';
import { USABLE } from '../link/neighbours.ts';
import { BATTERY } from '../settings.ts';
import { COST_PER_TRANSMISSION, PATH_AT, ROUND_AT, WANTED_AT } from './packets.ts';
import { isStranded, metricOf, NO_ROUTE, offeredRank, priorityOf, rankOver, weakestOf } from './ranking.ts';

/** A route must be better by more than this to be worth a change: three quarters of a transmission. */
const SWITCH_MARGIN = 6;
/** One battery on a path is better than two, even at some more hops. */
const BATTERY_COST = 4 * COST_PER_TRANSMISSION;
/** With no route at all, neighbours that do not answer are tried last, in turn, this often for each advert. */
const LAST_RESORT_PROBES = 96;
/** A neighbour that has answered before takes its turn with those after this many misses. */
const LONG_SILENCE = 16;

/**
 * DEST is always the coordinator. NEXT_HOP is `parent`, PRIORITY is part of `rank`, and a table that has
 * EXPIRED has no parent. Every other neighbour's offer is kept as a spare.
 */
export interface RoutingTable {
  parent: number;
  rank: number;
  /** Its first byte is the caller's to fill in. */
  advert: Uint8Array;
  /** Takes in a fresh advert, and makes its sender the next hop if that is best. */
  update(slot: number, advert: Uint8Array): void;
  /** Notes a route, or with NO_ROUTE the lack of one. */
  noteOffer(slot: number, offered: number): void;
  /** Whether the offer would be worth taking over a perfect link, or is needed as a spare. */
  isPromising(offered: number, asSpare: boolean): boolean;
  /** The neighbour to probe next, or 0: a better route to confirm, or a link to finish measuring. */
  nextToProbe(): number;
  /** Drops a next hop that is gone, silent for too long, or without a route of its own. */
  expire(): void;
  /** Lets neighbours that did not answer be probed again, except batteries, which are asleep. */
  forgive(): void;
}

type KeptRoute = Kept<'parent' | 'rank'> & { advert: string };

export function createRoutingTable(
  context: Context,
  link: Link,
  lifetimeMs: number,
  rerank?: (slot: number, offered: number, rank: number) => number,
): RoutingTable {
  const settings = context.settings;
  const neighbours = link.neighbours;
  const offers = new Uint32Array(neighbours.ids.length).fill(NO_ROUTE);
  context.keepTables({ offers });
  const kept = context.keep((): KeptRoute => ({
    parent: table.parent,
    rank: table.rank,
    advert: context.hal.system.toBase64(table.advert),
  }));
  let hasSpare = false;

  const isLive = (slot: number): boolean =>
    offers[slot] < NO_ROUTE && context.hal.clock.now() - neighbours.heardAtMs[slot] < lifetimeMs;

  function rankOf(slot: number): number {
    const rank = rankOver(neighbours, slot, offers[slot]);
    return rerank ? rerank(slot, offers[slot], rank) : rank;
  }

  function setRoute(parent: number, rank: number, advert: Uint8Array): void {
    table.parent = neighbours.pinned = parent;
    table.rank = rank;
    table.advert = advert;
  }

  function follow(parent: number, rank: number, heard: Uint8Array): void {
    // An empty battery looks six transmissions further away than a full one.
    const emptiness = settings.supply === BATTERY ? BATTERY_COST + ((100 - context.chargePercent) >> 1) : 0;
    const metric = metricOf(rank, settings.supply, emptiness);
    const head = [0, heard[ROUND_AT], metric >> 8, metric, heard[WANTED_AT]];
    if (parent !== settings.coordinator) head.push(parent);
    setRoute(parent, rank, join(head, heard.subarray(PATH_AT)));
  }

  const table: RoutingTable = {
    parent: (neighbours.pinned = kept ? kept.parent : 0),
    rank: kept ? kept.rank : NO_ROUTE,
    advert: kept ? context.hal.system.fromBase64(kept.advert) : new Uint8Array(1),
    update(slot, advert) {
      const id = neighbours.ids[slot];
      table.noteOffer(slot, offeredRank(advert, settings.id));
      if (offers[slot] === NO_ROUTE || !neighbours.grades[slot]) return;
      const rank = rankOf(slot);
      if (id === table.parent || rank + SWITCH_MARGIN < table.rank) follow(id, rank, advert);
    },
    noteOffer(slot, offered) {
      offers[slot] = isStranded(offered) && neighbours.ids[slot] !== table.parent ? NO_ROUTE : offered;
    },
    isPromising: (offered, asSpare) =>
      offered + COST_PER_TRANSMISSION + SWITCH_MARGIN < table.rank ||
      (asSpare && !hasSpare && weakestOf(offered) < BATTERY),
    nextToProbe() {
      let best = -1;
      let bestRank = NO_ROUTE;
      hasSpare = false;
      neighbours.ids.forEach((id, slot) => {
        const unanswered =
          neighbours.acks[slot] && neighbours.misses[slot] < LONG_SILENCE ? 0 : neighbours.misses[slot];
        if (
          id === table.parent ||
          unanswered >
            (table.parent || context.sleeps || !link.hasAirtimeToSpare() ? 0 : LAST_RESORT_PROBES) ||
          !isLive(slot)
        )
          return;
        const rank = unanswered ? NO_ROUTE - 256 + unanswered : rankOf(slot);
        const grade = neighbours.grades[slot];
        if (grade === USABLE && weakestOf(rank) < BATTERY) hasSpare = true;
        if (rank < bestRank && (!grade || rank + SWITCH_MARGIN < table.rank)) {
          best = slot;
          bestRank = rank;
        }
      });
      return best >= 0 && table.isPromising(offers[best], true) ? neighbours.ids[best] : 0;
    },
    forgive() {
      offers.forEach((offer, slot) => {
        if (neighbours.ids[slot] !== table.parent && priorityOf(offer) !== BATTERY)
          neighbours.misses[slot] = 0;
      });
    },
    expire() {
      const slot = neighbours.ids.indexOf(table.parent);
      if (table.parent && !(neighbours.grades[slot] && isLive(slot)))
        setRoute(0, NO_ROUTE, new Uint8Array(1));
    },
  };
  return table;
}
