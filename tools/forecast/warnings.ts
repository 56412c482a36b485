import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { MAX_ROUTE_HOPS } from '../../protocols/psr/packets.ts';
import { formatShare, mention } from '../network/figures.ts';
import type { Network } from '../network/model.ts';
import { type Hop, isPoor, LAST_RESORT_ROUND_TRIP, USABLE_ROUND_TRIP } from '../network/routes.ts';
import { batteryWarnings } from './battery-warnings.ts';
import { classWarnings } from './class-warnings.ts';
import { outputWarnings } from './device-limits.ts';
import { AIRTIME_CURE, dutyCycleWarnings } from './duty-cycle.ts';
import type { NodeForecast } from './forecast.ts';
import { pinWarnings } from './pin-warnings.ts';
import { radioWarnings } from './radio-warnings.ts';

/** About the most that senders who cannot hear each other get through one channel (pure ALOHA). */
const BUSY_CHANNEL_SHARE = 0.18;

const LINK_CURE = 'Move it, add a fixed node on the way, or raise radio.power or radio.spreadingFactor.';

function routeWarnings({ node, route, bestHop }: NodeForecast): string[] {
  if (route?.length === 0) return [];
  const who = mention(node);
  if (!bestHop) return [`${who} is unreachable: it has no two-way link to any node. ${LINK_CURE}`];
  const quality = ({ to, roundTrip }: Hop): string =>
    `to ${mention(to)}, gets ${formatShare(roundTrip)} of frames there and back, where ${formatShare(USABLE_ROUND_TRIP)} is usable`;
  if (!route) {
    const cause =
      bestHop.roundTrip < LAST_RESORT_ROUND_TRIP
        ? `its best link, ${quality(bestHop)}`
        : `no chain of up to ${MAX_ROUTE_HOPS} links leads to the coordinator`;
    return [`${who} is unreachable: ${cause}. ${LINK_CURE}`];
  }
  const warnings: string[] = [];
  if (isPoor(bestHop))
    warnings.push(`${who} has only poor links: the best, ${quality(bestHop)}. ${LINK_CURE}`);
  else if (route.some(isPoor)) {
    const index = route.findIndex(isPoor);
    const sender = index === 0 ? 'itself' : mention(route[index - 1].to);
    warnings.push(
      `${who} depends on a poor link: that from ${sender} ${quality(route[index])}. Add a fixed node between the two.`,
    );
  }
  return warnings;
}

function channelWarnings(forecasts: NodeForecast[]): string[] {
  const total = forecasts.reduce((sum, { airtimeShare }) => sum + airtimeShare, 0);
  if (total <= BUSY_CHANNEL_SHARE) return [];
  return [
    `all nodes together need ${formatShare(total)} airtime on one channel, so expect collisions. ${AIRTIME_CURE}`,
  ];
}

/** What is valid in a network but likely to disappoint, each with its cure. */
export function warningsFor(network: Network, forecasts: NodeForecast[]): string[] {
  return [
    ...(network.textWarnings ?? []),
    ...radioWarnings(network),
    ...pinWarnings(network),
    ...outputWarnings(network),
    ...classWarnings(network),
    ...forecasts.flatMap(routeWarnings),
    ...forecasts.flatMap((forecast) => dutyCycleWarnings(network, forecast)),
    ...channelWarnings(forecasts),
    ...(PROTOCOL_TYPES[network.protocol].warnings?.(network.nodes) ?? []),
    ...batteryWarnings(network, forecasts),
  ];
}
