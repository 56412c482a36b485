import { LONGEST_PERIOD_MS } from '../../protocols/psr/sleep/windows.ts';
import { expectedRoutes, type Hop, type Topology } from './routes.ts';

export const DEFAULT_LIFETIME_SECONDS = 60;
export const LONGEST_LIFETIME_SECONDS = 9 * 3600;

/** One wake to show the way down, one to fetch the command, and one to spare. */
const WAKES_PER_LIFETIME = 3;

/** In seconds: long enough for the node, and each sleeping relay expected on its route, to wake several times. */
export const lifetimeFor = (network: Topology, node: number): number =>
  secondsThrough(
    network,
    node,
    network.nodes.filter(({ sleeps }) => sleeps),
  );

/** The same for what the node sends, which need not wait for its own wakes. */
export const uplinkSecondsFor = (network: Topology, node: number): number =>
  secondsThrough(
    network,
    node,
    network.nodes.filter(({ id, sleeps }) => sleeps && id !== node),
  );

/** They take seconds to work out for a large network, and every node asks twice. */
const knownRoutes = new WeakMap<Topology, Map<number, Hop[]>>();

export function routeOf(network: Topology, node: number): Hop[] {
  if (!knownRoutes.has(network)) knownRoutes.set(network, expectedRoutes(network));
  return knownRoutes.get(network)!.get(node) ?? [];
}

function secondsThrough(network: Topology, node: number, sleepers: Topology['nodes']): number {
  const route = sleepers.length > 0 ? routeOf(network, node) : [];
  let waitMs = 0;
  for (const { id, reportEveryMs } of sleepers) {
    if (id === node) waitMs += reportEveryMs;
    else if (route.some(({ to }) => to.id === id)) waitMs += Math.min(reportEveryMs, LONGEST_PERIOD_MS);
  }
  const seconds = DEFAULT_LIFETIME_SECONDS + Math.ceil((WAKES_PER_LIFETIME * waitMs) / 1000);
  return Math.min(seconds, LONGEST_LIFETIME_SECONDS);
}
