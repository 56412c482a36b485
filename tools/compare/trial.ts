import type { Protocol } from '../../protocols/index.ts';
import { loadNetwork } from '../network/load.ts';
import type { Network } from '../network/model.ts';
import { expectedRoutes } from '../network/routes.ts';
import type { EngineName } from '../sim/engine-names.ts';
import { GRACE_MS, Simulation } from '../sim/simulation.ts';

export interface Trial {
  path: string;
  protocol: Protocol;
  seed: number;
  durationMs: number;
  engine: EngineName;
}

/** Null where there is nothing to measure. */
export interface TrialFigures {
  delivery: number | null;
  routerDelivery: number | null;
  latencyMs: number | null;
  slowLatencyMs: number | null;
  framesPerReading: number | null;
  airtimePerReadingMs: number | null;
  batteryDays: number | null;
  recoveryMs: number | null;
}

export interface Failure {
  node: number;
  atMs: number;
  /** The file has no power cut, so this one was added. */
  isAdded: boolean;
}

/** The file's own power cuts, or else one of the busiest powered relay that the others can do without. */
export function failuresFor(network: Network, durationMs: number): Failure[] {
  const listed = network.simulation.events.flatMap((event) =>
    event.kind === 'powerOff' && event.atMs < durationMs
      ? [{ node: event.node, atMs: event.atMs, isAdded: false }]
      : [],
  );
  if (listed.length > 0) return listed;
  const routes = expectedRoutes(network);
  const load = (id: number): number =>
    [...routes.values()].filter((route) => route.some(({ to }) => to.id === id)).length;
  const relay = network.nodes
    .filter(({ id, role }) => (role === 'fixed' || role === 'user') && load(id) > 0)
    .sort((a, b) => load(b.id) - load(a.id))
    .find(({ id }) => {
      const links = network.simulation.links.filter(({ from, to }) => from !== id && to !== id);
      return (
        expectedRoutes({ ...network, simulation: { ...network.simulation, links } }).size === routes.size - 1
      );
    });
  return relay ? [{ node: relay.id, atMs: Math.round(durationMs / 2), isAdded: true }] : [];
}

/** The longest that any node's first reading after a power cut took to be followed by an arrival. */
function watchRecovery(simulation: Simulation, failures: Failure[]): () => number | null {
  const served = new Set<number>();
  const watches = failures.map(({ atMs }) => ({
    atMs,
    takenAtMs: new Map<number, number>(),
    waitedMs: new Map<number, number>(),
  }));
  simulation.on('reading', ({ node }) => {
    for (const { atMs, takenAtMs } of watches)
      if (simulation.nowMs >= atMs && served.has(node) && !takenAtMs.has(node))
        takenAtMs.set(node, simulation.nowMs);
  });
  simulation.host.on('message', (message) => {
    if (message.type !== 'reading') return;
    served.add(message.node);
    for (const { atMs, takenAtMs, waitedMs } of watches) {
      const sinceMs = takenAtMs.get(message.node);
      if (sinceMs !== undefined && message.takenAtMs >= atMs - 2000 && !waitedMs.has(message.node))
        waitedMs.set(message.node, simulation.nowMs - sinceMs);
    }
  });
  return () => {
    const waits = watches.flatMap(({ takenAtMs, waitedMs }) =>
      [...takenAtMs]
        .filter(([node]) => waitedMs.has(node) || simulation.board(node).isPowered)
        .map(([node, sinceMs]) => waitedMs.get(node) ?? simulation.nowMs - sinceMs),
    );
    return waits.length > 0 ? Math.max(...waits) : null;
  };
}

export async function runTrial({ path, protocol, seed, durationMs, engine }: Trial): Promise<TrialFigures> {
  const network = loadNetwork(path, protocol);
  const failures = failuresFor(network, durationMs);
  const simulation = await Simulation.create(network, { engine, seed });
  try {
    for (const { node, atMs, isAdded } of failures)
      if (isAdded) simulation.apply({ kind: 'powerOff', node, atMs });
    const recoveryMs = watchRecovery(simulation, failures);
    simulation.runUntil(durationMs);
    simulation.stopCounting();
    simulation.runUntil(durationMs + GRACE_MS);
    const { readings, frames, airtimeMs, nodes } = simulation.report();
    const per = (amount: number, count: number): number | null => (count > 0 ? amount / count : null);
    const lives = nodes.flatMap(({ batteryDays }) => batteryDays ?? []);
    return {
      delivery: per(readings.delivered, readings.sent),
      routerDelivery: per(readings.deliveredByRouter, readings.sent),
      latencyMs: readings.latencyMs?.median ?? null,
      slowLatencyMs: readings.latencyMs?.p95 ?? null,
      framesPerReading: per(frames.total, readings.delivered),
      airtimePerReadingMs: per(airtimeMs, readings.delivered),
      batteryDays: lives.length > 0 ? Math.min(...lives) : null,
      recoveryMs: recoveryMs(),
    };
  } finally {
    simulation.close();
  }
}
