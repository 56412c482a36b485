// By the `protocol` that a network file gives.
import { mergeKeys, namesOf } from '../tools/network/text/values.ts';
import { flood } from './flood/manifest.ts';
import { manet } from './manet/manifest.ts';
import type { ProtocolManifest } from './manifest.ts';
import { custom } from './own/manifest.ts';
import { psr } from './psr/manifest.ts';
import { shrFamily } from './shr/manifest.ts';

const MANIFESTS = { psr, flood, manet, ...shrFamily };

export type Protocol = keyof typeof MANIFESTS;

/** `custom` where the file names a router of the user's own. */
export type NetworkProtocol = Protocol | 'custom';

export const PROTOCOL_TYPES: Record<NetworkProtocol, ProtocolManifest> = { ...MANIFESTS, custom };
export const PROTOCOLS: readonly Protocol[] = namesOf(MANIFESTS);

/** What any protocol adds to an entry of the network file's `nodes`. */
export const PROTOCOL_NODE_KEYS = mergeKeys(Object.values(MANIFESTS).map(({ nodeKeys }) => nodeKeys));

export const letsNodesSleep = (protocol: NetworkProtocol): boolean =>
  !!PROTOCOL_TYPES[protocol].routers.sleeper;
