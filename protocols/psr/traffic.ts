// What a node that always listens does about the amount of traffic through it.
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import { USABLE_UP_TO_TRANSMISSIONS } from '../link/neighbours.ts';
import { BATTERY, USER } from '../settings.ts';
import type { Member } from './member.ts';
import { COST_PER_TRANSMISSION, CROWDED_BATTERY, MAX_COST, WANTED_AT } from './packets.ts';
import { RANK_PRIORITY_SHIFT, RANK_WEAKEST_SHIFT, weakestOf } from './ranking.ts';

// Loads are packets in half a round.
/** This many are too many for a battery. */
const CROWD = 12;
const LOAD_MEMORY = 0.75;
/** For every so many that a battery would carry, a powered link may take one transmission more. */
const LOAD_PER_TRANSMISSION = 8;
/** How much worse such a link may get once it is in use. */
const LOAD_MARGIN = 1.5;
/** With fewer, a wait would seldom bring another reading. */
const LEAST_LOAD_TO_GATHER = 6;
/** Nearer the coordinator there is less to save. */
const LEAST_COST_TO_GATHER = 6 * COST_PER_TRANSMISSION;
/** From when the oldest was taken, so that the waits of several hops do not add up. */
const LONGEST_GATHERING_MS = 30000;
const FULL_BATCH = 5;

export interface Traffic {
  /** Measures the load. Call it every half round. */
  review(): void;
  /** Tells the nodes behind a battery that they are a crowd. */
  decorate(advert: Uint8Array): Uint8Array;
  /** A poor link to a powered route ranks below all usable ones, but above a battery that would carry a crowd. */
  rerank(slot: number, offered: number, rank: number): number;
  /** Where many readings have far to go, they wait a little for each other, and travel on in one frame. */
  gather(): boolean;
}

export function createTraffic(context: Context, link: Link, memberOf: () => Member): Traffic {
  const clock = context.hal.clock;
  const neighbours = link.neighbours;
  let load = 0;
  let isCrowded = false;
  let timer = 0;

  const isBehindBattery = (): boolean => weakestOf(memberOf().table.rank) === BATTERY;

  return {
    review() {
      const forwarding = memberOf().forwarding;
      const isInCrowd = isBehindBattery() && memberOf().table.advert[WANTED_AT] === CROWDED_BATTERY;
      // A node that knows a way round that battery would soon carry the crowd itself.
      load = Math.max(forwarding.relayed, isInCrowd ? 2 * CROWD : load * LOAD_MEMORY);
      isCrowded = forwarding.relayed >= CROWD;
      forwarding.relayed = 0;
    },
    decorate(advert) {
      if (isCrowded && isBehindBattery() && !advert[WANTED_AT]) advert[WANTED_AT] = CROWDED_BATTERY;
      return advert;
    },
    rerank(slot, offered, rank) {
      if (weakestOf(rank) <= BATTERY || weakestOf(offered) >= BATTERY) return rank;
      const isParent = neighbours.ids[slot] === neighbours.pinned;
      const limit =
        USABLE_UP_TO_TRANSMISSIONS + (load / LOAD_PER_TRANSMISSION) * (isParent ? LOAD_MARGIN : 1);
      if (neighbours.transmissions[slot] >= limit) return rank;
      // In use it keeps its place among supplies, as a change there would make all the nodes behind look elsewhere.
      return (
        ((isParent ? weakestOf(offered) : USER) << RANK_WEAKEST_SHIFT) |
        (BATTERY << RANK_PRIORITY_SHIFT) |
        (rank & MAX_COST)
      );
    },
    gather() {
      if (
        load < LEAST_LOAD_TO_GATHER ||
        (memberOf().table.rank & MAX_COST) < LEAST_COST_TO_GATHER ||
        context.meetsRelay
      )
        return false;
      const uplink = memberOf().forwarding.uplink!;
      const waitMs =
        uplink.queue.count < FULL_BATCH ? uplink.queue.bornAtMs(0) + LONGEST_GATHERING_MS - clock.now() : 0;
      clock.cancel(timer);
      if (waitMs > 0) timer = clock.after(waitMs, uplink.resume);
      return waitMs > 0;
    },
  };
}
