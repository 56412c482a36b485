import type { Network } from '../network/model.ts';
import { type Hop, isPoor, twoWayHops } from '../network/routes.ts';

/** The least sum of expected transmissions from each node that has a route of hops that `mayTake` allows. */
function leastCosts(network: Network, mayTake: (hop: Hop) => boolean): Map<number, number> {
  const hops = twoWayHops(network);
  const costs = new Map([[network.coordinator, 0]]);
  for (let changed = true; changed;) {
    changed = false;
    for (const [id, choices] of hops) {
      const least = Math.min(
        ...choices.filter(mayTake).map(({ to, roundTrip }) => (costs.get(to.id) ?? Infinity) + 1 / roundTrip),
      );
      if (least >= (costs.get(id) ?? Infinity)) continue;
      costs.set(id, least);
      changed = true;
    }
  }
  return costs;
}

/**
 * Data frames a reading on the best fixed routes, found with full knowledge and no collisions, for each node that
 * has one. Battery nodes relay only for a node that has no usable way without them.
 */
export function idealFramesByNode(network: Network): Map<number, number> {
  const isPowered = ({ to }: Hop): boolean => to.role !== 'battery';
  const powered = leastCosts(network, isPowered);
  const costs = leastCosts(network, () => true);
  for (const id of leastCosts(network, (hop) => isPowered(hop) && !isPoor(hop)).keys())
    costs.set(id, powered.get(id)!);
  return costs;
}
