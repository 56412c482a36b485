import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { batteryHours } from '../network/battery.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { sendsPerMs } from '../network/pace.ts';
import { expectedRoutes, type Hop, twoWayHops } from '../network/routes.ts';
import { ACKNOWLEDGEMENT_BYTES, forecastCharge } from './charge-forecast.ts';
import { type ChargeShares, totalMicroamps } from './charge.ts';
import { airtimeMs, flowsOf } from './duty-cycle.ts';

export interface NodeForecast {
  node: NetworkNode;
  /** Empty for the coordinator, and undefined for a node that cannot reach it. */
  route?: Hop[];
  /** Its best two-way link, wherever that leads. */
  bestHop?: Hop;
  /** The share of time spent sending readings and acknowledgements, retries included. */
  airtimeShare: number;
  isRelay: boolean;
  /** These two only for a battery node. */
  charge?: ChargeShares;
  batteryHours?: number;
}

function airtimeShares(network: Network, routes: Map<number, Hop[]>): Map<number, number> {
  const acknowledgementMs = airtimeMicros(network.radio.settings, ACKNOWLEDGEMENT_BYTES) / 1000;
  const shares = new Map<number, number>();
  for (const origin of network.nodes) {
    const spend = (id: number, share: number): void => void shares.set(id, (shares.get(id) ?? 0) + share);
    const flows = flowsOf(origin);
    const recordsPerMs = flows.reduce((sum, { perMs }) => sum + perMs, 0);
    const sending = flows.reduce(
      (sum, { frameBytes, perMs }) => sum + perMs * airtimeMs(network, frameBytes),
      0,
    );
    let sender = origin.id;
    for (const { to, delivery, roundTrip } of routes.get(origin.id) ?? []) {
      spend(sender, sending / roundTrip);
      // Every copy that arrives is acknowledged.
      spend(to.id, (recordsPerMs * acknowledgementMs * delivery) / roundTrip);
      sender = to.id;
    }
  }
  return shares;
}

/** What to expect of each node, by arithmetic alone: no collisions, no control frames, no power cuts. */
export function forecast(network: Network): NodeForecast[] {
  const routes = expectedRoutes(network).set(network.coordinator, []);
  const neighbours = twoWayHops(network);
  const shares = airtimeShares(network, routes);
  return network.nodes.map((node) => {
    const airtimeShare = shares.get(node.id) ?? 0;
    const route = routes.get(node.id);
    const relayedPerMs = network.nodes
      .filter(({ id }) => routes.get(id)?.some(({ to }) => to === node))
      .reduce((sum, other) => sum + sendsPerMs(other), 0);
    const charge =
      node.role === 'battery'
        ? forecastCharge(network, node, { route, relayedPerMs, airtimeShare })
        : undefined;
    return {
      node,
      route,
      bestHop: neighbours.get(node.id)?.[0],
      airtimeShare,
      isRelay: relayedPerMs > 0,
      charge,
      batteryHours: charge && batteryHours(node, totalMicroamps(charge)),
    };
  });
}
