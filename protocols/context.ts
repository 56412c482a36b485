import type { Hal, Timer } from '../hal/hal.ts';
import type { Memory } from './memory.ts';
import type { MeshSettings } from './settings.ts';

/** Counted since boot, for the node's health report. */
export interface Counters {
  retries: number;
  /** Frames that were malformed, forged, replayed or from another network. */
  rejected: number;
  /** Packets given up for a full queue, the hop limit or a lost way. */
  drops: number;
  radioResets: number;
  errors: number;
}

export type Table = Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

/** Numbers that are carried through deep sleep under these names. */
export type Kept<Name extends string> = Record<Name, number>;

/** What every layer of one node shares. */
export interface Context {
  hal: Hal;
  settings: MeshSettings;
  memory: Memory;
  counters: Counters;
  /** The battery's charge at the last reading, from 0 to 100. */
  chargePercent: number;
  /** Counts and logs an exception. */
  onError(error: unknown): void;
  /** As in the settings, but known to the build, which leaves out what the node will never do. */
  sleeps: boolean;
  /** An update has begun or ended its trial at this boot. */
  hasSwitched?: boolean;
  /** Set by a router: the ways down through this node, which would take seconds to find after an update's restart. */
  saveWays?(): string[];

  // The rest matters only to a node that sleeps, which it does whenever no brief timer is running.
  /** Whether this boot is the end of a deep sleep, with what was kept at hand. */
  hasSlept?: boolean;
  /**
   * Carries what `values` returns through deep sleep, and after one gives it back. Call it at boot. All layers
   * share one set of names.
   */
  keep<Values extends object>(values: () => Values): Values | undefined;
  /** The same for typed arrays, which are filled in place. */
  keepTables(tables: Record<string, Table>): void;
  /** As `keep` and `keepTables`, but told apart by the order of the calls. Only a user's own driver can call it. */
  retain<T = number>(tables: Table[], numbers?: () => T[]): T[] | undefined;
  /** A timer that wakes the node, and its radio unless `isDeaf`. After a deep sleep its owner must set it again. */
  alarm(delayMs: number, callback: () => void, isDeaf?: boolean): Timer;
  /** Takes the next reading now, if it is due within this share of its interval. */
  readEarly?(share: number): void;
  /** The snapshot of a deep sleep that a power cut ended. Its times mean nothing. */
  leftBehind?: Record<string, unknown>;
  /** Set by the input that can end a deep sleep: whether its pin was high when it was last reported. */
  inputWasHigh?: boolean;
  /** It must wake again by its timer, and so cannot wait for that input. */
  needsTimer?: boolean;
  /** The next hop sleeps too, so nothing moves between their meetings. */
  meetsRelay?: boolean;
  /** Records are waiting to be sent. */
  isBacklogged?: boolean;
  /** The node stays awake and listens until then. */
  listenUntilMs: number;
  /** The same, after a start. */
  awakeUntilMs: number;
  /** The same, while an update goes to this node or through it. A node that never sleeps keeps it for its children. */
  updateUntilMs: number;
  /** Set by a sleeping relay: the time until its first meeting that a restart now would not spoil, or 0. */
  untilChildrenMs?(): number;
  /** When a packet last came or went. A node that is making progress may stay awake for as long as it takes. */
  progressAtMs: number;
}

/** What a node that sleeps brings to its context. */
export type SleepServices = Pick<Context, 'keep' | 'keepTables' | 'alarm'>;

export function createContext(
  hal: Hal,
  settings: MeshSettings,
  memory: Memory,
  sleep?: SleepServices,
): Context {
  const counters = { retries: 0, rejected: 0, drops: 0, radioResets: 0, errors: 0 };
  return {
    hal,
    settings,
    memory,
    counters,
    chargePercent: 100,
    onError(error) {
      throw error;
    },
    sleeps: !!sleep,
    keep: sleep ? sleep.keep : () => undefined,
    keepTables: sleep ? sleep.keepTables : () => {},
    retain: () => undefined,
    alarm: sleep ? sleep.alarm : hal.clock.after,
    listenUntilMs: 0,
    awakeUntilMs: 0,
    updateUntilMs: 0,
    progressAtMs: 0,
  };
}
