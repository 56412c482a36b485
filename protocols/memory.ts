import type { Hal } from '../hal/hal.ts';
import { openTwinFiles, type TwinFiles } from './twin-files.ts';

export const MEMORY_FILE = 'hm.state';
const MEMORY_VERSION = 1;

// A value's place in the record is part of the Storage format: append, never reorder.
export const COUNTER_LIMIT = 2;
export const BOOTS = 3;
export const EPOCH = 4;
export const ROUND = 5;
export const REBOOT_CAUSE = 6;
export const REPORT_INTERVAL = 7;
export const LAST_COMMANDS = 8;
export const OUTBOX = 9;
export const DEVICE_VALUES = 10;
export const RECORD_END = 11;
export const QUICK_BOOTS = 12;
export const HAS_CHILDREN = 13;
export const CARRIED_LEVELS = 14;
export const CARRIED_WINDOW = 15;
export const CARRIED_WAYS = 16;

/** An outbox across a planned reboot: the time, its slots in Base64, its three sequence numbers, and their layout. */
export type SavedOutbox = [nowMs: number, slots: string, sequences: number[], layout?: number];
export const SAVED_AT_MS = 0;
export const SAVED_SLOTS = 1;
export const SAVED_SEQUENCES = 2;
export const SAVED_LAYOUT = 3;
export const SAVED_OLDEST = 0;
export const SAVED_UNSENT = 1;
export const SAVED_END = 2;

/** By tag: what an output was at when an update restarted the node, and what was left of its `maxOn`, or 0. */
type CarriedLevels = Record<number, [level: number, leftMs: number]>;
export const CARRIED_LEVEL = 0;
export const CARRIED_LEFT_MS = 1;

// Places in `reportInterval`, and in an entry of `lastCommands`.
export const COMMANDED_MS = 0;
export const FLASHED_MS = 1;
export const LAST_ID = 0;
export const LAST_STATUS = 1;

type Values = [
  version: number,
  generation: number,
  counterLimit: number,
  boots: number,
  epoch: number,
  round: number,
  rebootCause: number,
  /** Set by command, beside the flashed interval that it overrides. */
  reportInterval: [commandedMs: number, flashedMs: number] | 0,
  /** By sender: the coordinator, and nodes with a binding to this one. */
  lastCommands: Record<number, [id: number, status: number]>,
  outbox: SavedOutbox | 0,
  /** By device tag: meters' totals, and the levels that outputs return to. */
  deviceValues: Record<number, number>,
  /** The number of the next record, when it was last noted. 0 on a new board. */
  recordEnd: number,
  /** Starts since the node last ran for long. */
  quickBoots: number,
  /** 1 on a sleeping relay that others count on meeting. */
  hasChildren: number,
  carriedLevels: CarriedLevels | 0,
  /** What `Context.untilChildrenMs` gave at an update's restart. */
  carriedWindowMs: number,
  /** What `Context.saveWays` gave at an update's restart. */
  carriedWays: string[] | 0,
];

/** What a node remembers through a power cut. */
export type Memory = TwinFiles<Values>;

export function openMemory(hal: Hal): Memory {
  const blank: Values = [MEMORY_VERSION, 0, 0, 0, 0, 0, 0, 0, {}, 0, {}, 0, 0, 0, 0, 0, 0];
  return openTwinFiles(hal.storage, hal.system.checksum, MEMORY_FILE, blank);
}
