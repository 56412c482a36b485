import type { ProtocolManifest } from '../manifest.ts';

/** A protocol of one's own. Its router comes from the user's file, and nothing is known of its frames. */
export const custom: ProtocolManifest = {
  routers: {},
  nodeKeys: {},
  describe: () => ({ category: 'data', summary: 'payload' }),
};
