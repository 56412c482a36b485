import type { Peer, ProtocolManifest } from '../manifest.ts';
import type { MeshSettings } from '../settings.ts';
import { describeShr } from './decoder.ts';
import { createShrM } from './shr-m.ts';
import { createShrP } from './shr-p.ts';
import { createShrR } from './shr-r.ts';
import { createShr } from './shr.ts';

function settings(nodes: Peer[]): Partial<MeshSettings> {
  const intervalsMs = nodes
    .filter(({ role }) => role !== 'coordinator')
    .map(({ reportEveryMs }) => reportEveryMs);
  return { trafficEveryMs: Math.max(0, ...intervalsMs) };
}

const common = { nodeKeys: {}, settings, describe: describeShr };

/** The four differ only in their routers. */
export const shrFamily = {
  'shr-m': { ...common, routers: { node: [createShrM, 'protocols/shr/shr-m.ts'] } },
  'shr-p': { ...common, routers: { node: [createShrP, 'protocols/shr/shr-p.ts'] } },
  shr: { ...common, routers: { node: [createShr, 'protocols/shr/shr.ts'] } },
  'shr-r': { ...common, routers: { node: [createShrR, 'protocols/shr/shr-r.ts'] } },
} satisfies Record<string, ProtocolManifest>;
