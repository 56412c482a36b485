// What the tools know of a routing protocol.
import type { z } from 'zod';
import type { Part } from '../hal/part.ts';
import type { Content } from './decoder.ts';
import type { RouterFactory } from './router.ts';
import type { MeshSettings } from './settings.ts';

/** As much of a node as a protocol's manifest may depend on. */
export interface Peer {
  role: string;
  sleeps: boolean;
  isDestination: boolean;
  reportEveryMs: number;
}

export interface ProtocolManifest {
  /** Battery nodes sleep only under a protocol that has a router for them. */
  routers: { node?: Part<RouterFactory>; coordinator?: Part<RouterFactory>; sleeper?: Part<RouterFactory> };
  /** What it adds to an entry of the network file's `nodes`. */
  nodeKeys: z.ZodRawShape;
  /** The settings that only its routers read. */
  settings?(nodes: Peer[], node: Peer): Partial<MeshSettings>;
  /** The least payload of an acknowledgement. Absent where readings are broadcast. */
  acknowledgementBytes?: number;
  /** The most records that it sends in one frame. */
  largestBatch?: number;
  /** For `check`, each with its cure. */
  warnings?(nodes: Peer[]): string[];
  /** For traces. */
  describe(payload: Uint8Array, coordinator: number): Content;
}
