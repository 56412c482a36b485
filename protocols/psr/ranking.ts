import { readUint16 } from '../bytes.ts';
import { type Neighbours, POOR } from '../link/neighbours.ts';
import { BATTERY } from '../settings.ts';
import {
  COST_PER_TRANSMISSION,
  MAX_COST,
  MAX_ROUTE_HOPS,
  METRIC_AT,
  PATH_AT,
  POOR_PATH,
  PRIORITY_MASK,
  SCHEDULE_BYTES,
  SCHEDULED,
  WEAKEST_SHIFT,
} from './packets.ts';

// A rank orders routes, the lowest first: weakest supply on the path, next hop's priority, cost.
export const RANK_WEAKEST_SHIFT = 15;
export const RANK_PRIORITY_SHIFT = 13;
export const NO_ROUTE = 0xfffff;
const POOR_BATTERY_COST = 16 * COST_PER_TRANSMISSION;

export const weakestOf = (rank: number): number => rank >> RANK_WEAKEST_SHIFT;
export const priorityOf = (rank: number): number => (rank >> RANK_PRIORITY_SHIFT) & PRIORITY_MASK;

/** The same array, if it has no schedule. */
export function withoutSchedule(advert: Uint8Array): Uint8Array {
  return advert[METRIC_AT] & SCHEDULED ? advert.subarray(0, advert.length - SCHEDULE_BYTES) : advert;
}

/** The rank of the route that an advert offers to node `id`, before the cost of the link to its sender. */
export function offeredRank(advert: Uint8Array, id: number): number {
  const relays = advert.length - PATH_AT;
  if (relays < 0 || relays >= MAX_ROUTE_HOPS - 1 || advert.indexOf(id, PATH_AT) >= 0) return NO_ROUTE;
  const metric = readUint16(advert, METRIC_AT);
  return (
    (((metric >> WEAKEST_SHIFT) & 7) << RANK_WEAKEST_SHIFT) |
    ((advert[0] & PRIORITY_MASK) << RANK_PRIORITY_SHIFT) |
    (metric & MAX_COST)
  );
}

/** Adds the link to an offer. One that is not measured yet is taken to be perfect. */
export function rankOver(neighbours: Neighbours, slot: number, offered: number): number {
  const grade = neighbours.grades[slot];
  const linkCost = Math.round(COST_PER_TRANSMISSION * (grade ? neighbours.transmissions[slot] : 1));
  const weakest = offered >> RANK_WEAKEST_SHIFT;
  if (weakest > POOR_PATH || (weakest < POOR_PATH && grade !== POOR)) return offered + linkCost;
  // Priority counts among usable links only: between poor ones cost decides, and a battery adds to it.
  const cost = (offered & MAX_COST) + linkCost + (weakest === BATTERY ? POOR_BATTERY_COST : 0);
  return (POOR_PATH << RANK_WEAKEST_SHIFT) + cost;
}

/** What a node with this supply advertises for a route of this rank. */
export function metricOf(rank: number, supply: number, extraCost: number): number {
  const cost = (rank & ((1 << RANK_PRIORITY_SHIFT) - 1)) + extraCost;
  return (Math.max(rank >> RANK_WEAKEST_SHIFT, supply) << WEAKEST_SHIFT) | Math.min(cost, MAX_COST);
}

/** For a metric or an offer: a sleeping relay on the path has lost its route, and keeps only the children that it has. */
export const isStranded = (metric: number): boolean => (metric & MAX_COST) === MAX_COST;
