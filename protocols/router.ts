import type { Bytes } from './bytes.ts';
import type { Context } from './context.ts';
import type { Link } from './link/link.ts';

/** What every router can carry in one frame, beside its own header. */
export const MAX_MESSAGE_BYTES = 13;

/** Set in a message's first byte, it asks each relay to append its id while there is room. */
export const TRACED = 0x80;

/** Carries messages between nodes. It may lose, repeat or reorder them: delivery above it repairs that. */
export interface Router {
  /**
   * `bornAtMs` is when the message's content came about, on this node's clock; its age travels with it.
   * `onLeft` is called once it has left this node or was given up. False, and no call, means a full queue.
   */
  send(destination: number, message: Bytes, bornAtMs: number, onLeft?: () => void): boolean;
  /** How many records it can send in one frame, if more than one. */
  recordsAtOnce?: number;
  /** The neighbour that leads to the coordinator, or 0. */
  nextHop(): number;
  /** This node will send commands to that one, so a direct link to it is worth knowing. */
  befriend?(id: number): void;
  /** At the coordinator: sends one command to several nodes. `entries` has a node, a short tag and a level for each. */
  sendScene?(id: number, entries: number[]): void;
  /** Routers of sleeping nodes are told when the next reading is due, and return the time that suits them. */
  planReading?(dueMs: number, intervalMs: number): number;
}

/** `bornAtMs` is on the receiver's clock, and may lie before its boot. */
export type MessageHandler = (source: number, message: Uint8Array, bornAtMs: number) => void;

/** Makes a router and starts `link` under it. */
export type RouterFactory = (context: Context, link: Link, onMessage: MessageHandler) => Router;
