import type { Peer, ProtocolManifest } from '../manifest.ts';
import type { MeshSettings } from '../settings.ts';
import { createPsrCoordinator } from './coordinator.ts';
import { describePsr } from './decoder.ts';
import { createPsrNode } from './node.ts';
import { LARGEST_BATCH } from './packets.ts';
import { createPsrSleeper } from './sleep/sleeper.ts';

const SHORTEST_SEARCH_MS = 300_000;
const LONGEST_SEARCH_MS = 3_600_000;
/** For two sleep clocks that drift apart. */
const SEARCH_MARGIN = 1.05;

/** Long enough to overhear one report of any other node that sleeps, or one round of a node that does not. */
function searchMs(nodes: Peer[], node: Peer): number {
  const intervalsMs = nodes
    .filter((other) => other.sleeps && other !== node)
    .map((other) => other.reportEveryMs);
  return Math.round(
    SEARCH_MARGIN * Math.min(LONGEST_SEARCH_MS, Math.max(SHORTEST_SEARCH_MS, ...intervalsMs)),
  );
}

export const psr = {
  routers: {
    node: [createPsrNode, 'protocols/psr/node.ts'],
    coordinator: [createPsrCoordinator, 'protocols/psr/coordinator.ts'],
    sleeper: [createPsrSleeper, 'protocols/psr/sleep/sleeper.ts'],
  },
  nodeKeys: {},
  settings: (nodes: Peer[], node: Peer): Partial<MeshSettings> =>
    node.sleeps ? { searchMs: searchMs(nodes, node) } : {},
  acknowledgementBytes: 1,
  largestBatch: LARGEST_BATCH,
  describe: describePsr,
} satisfies ProtocolManifest;
