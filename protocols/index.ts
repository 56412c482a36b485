// By the `protocol` that a network file gives.
import { mergeKeys, namesOf } from '../tools/network/text/values.ts';
import { flood } from './flood/manifest.ts';
import { manet } from './manet/manifest.ts';
import type { ProtocolManifest } from './manifest.ts';
import { psr } from './psr/manifest.ts';
import { shrFamily } from './shr/manifest.ts';

const MANIFESTS = { psr, flood, manet, ...shrFamily };

export type Protocol = keyof typeof MANIFESTS;

export const PROTOCOL_TYPES: Record<Protocol, ProtocolManifest> = MANIFESTS;
export const PROTOCOLS: readonly Protocol[] = namesOf(MANIFESTS);

/** What any protocol adds to an entry of the network file's `nodes`. */
export const PROTOCOL_NODE_KEYS = mergeKeys(Object.values(MANIFESTS).map(({ nodeKeys }) => nodeKeys));

export const letsNodesSleep = (protocol: Protocol): boolean => !!PROTOCOL_TYPES[protocol].routers.sleeper;
