import { flag } from '../../tools/network/text/values.ts';
import type { Peer, ProtocolManifest } from '../manifest.ts';
import type { MeshSettings } from '../settings.ts';
import { MAX_ROUTES } from './administration.ts';
import { describeManet } from './decoder.ts';
import { createManet } from './manet.ts';

const countDestinations = (nodes: Peer[]): number =>
  nodes.filter(({ isDestination }) => isDestination).length;

export const manet = {
  routers: { node: [createManet, 'protocols/manet/manet.ts'] },
  nodeKeys: {
    destination: flag
      .optional()
      .describe(
        'Under manet, whether all keep a route to it. The default is the coordinator and nodes with outputs.',
      ),
  },
  settings: (nodes: Peer[], { isDestination }: Peer): Partial<MeshSettings> => ({
    isDestination,
    destinations: countDestinations(nodes),
  }),
  acknowledgementBytes: 0,
  warnings(nodes: Peer[]): string[] {
    const count = countDestinations(nodes);
    if (count <= MAX_ROUTES) return [];
    return [
      `${count} nodes are destinations, but a manet node keeps only ${MAX_ROUTES} routes. Set "destination: false" on some, or use psr.`,
    ];
  },
  describe: describeManet,
} satisfies ProtocolManifest;
