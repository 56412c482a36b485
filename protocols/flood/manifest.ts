import type { ProtocolManifest } from '../manifest.ts';
import { describeFlood } from './decoder.ts';
import { createFlood } from './flood.ts';

export const flood = {
  routers: { node: [createFlood, 'protocols/flood/flood.ts'] },
  nodeKeys: {},
  describe: describeFlood,
} satisfies ProtocolManifest;
