import type { Context } from '../context.ts';
import { COORDINATOR } from '../settings.ts';

export const UNMEASURED = 0;
export const POOR = 1;
export const USABLE = 2;

/** The first acknowledgement only starts the count, so this is three samples. */
const ACKS_TO_MEASURE = 4;
/** As a mask it leaves a slot alone, and turns -1 into itself. */
const BEYOND_ANY_TABLE = 255;
const SMOOTHING = 8;
export const USABLE_UP_TO_TRANSMISSIONS = 2.5;
const POOR_ABOVE_TRANSMISSIONS = 4;
/** The estimate of a worse link is too rough to say when it is gone. */
const ROUGH_ABOVE_TRANSMISSIONS = 8;
const MOST_MISSES = 250;

/**
 * The one neighbour table, a column per field and a slot per neighbour: typed arrays cost Espruino a
 * tenth of what objects do. Estimates come from acknowledgements, so they cover both directions.
 */
export interface Neighbours {
  /** 0 marks a free slot. */
  ids: Uint8Array;
  /** The highest counter accepted, or 0 until an acknowledgement has proved one. */
  counters: Float64Array;
  heardAtMs: Float64Array;
  /** Expected transmissions for one acknowledged frame. */
  transmissions: Float32Array;
  grades: Uint8Array;
  /** Acknowledgements since the neighbour was last given up, up to a limit. 0 means not known to answer. */
  acks: Uint8Array;
  /** Transmissions since the last acknowledgement. */
  misses: Uint8Array;
  /** From the end of a frame until this neighbour's acknowledgement has been checked. 0 until it has answered. */
  ackDelaysMs: Uint16Array;
  /** The id that `add` never evicts. */
  pinned: number;
  /** The slot of `id`. When the table is full, an unproved neighbour goes first, then the longest silent. */
  add(id: number): number;
  /** For an id that may be absent: every column then reads undefined. Espruino throws on a typed array's index -1. */
  slotOf(id: number): number;
  acknowledged(slot: number): void;
  missed(slot: number): void;
}

export function createNeighbours(context: Context): Neighbours {
  const clock = context.hal.clock;
  const capacity = context.settings.maxNeighbours;
  const ids = new Uint8Array(capacity);
  const counters = new Float64Array(capacity);
  const heardAtMs = new Float64Array(capacity);
  const transmissions = new Float32Array(capacity);
  const grades = new Uint8Array(capacity);
  const acks = new Uint8Array(capacity);
  const misses = new Uint8Array(capacity);
  const ackDelaysMs = new Uint16Array(capacity);
  context.keepTables({ ids, counters, heardAtMs, transmissions, grades, acks, misses, ackDelaysMs });

  function leastValuable(pinned: number): number {
    let victim = 0;
    let least = Infinity;
    ids.forEach((id, slot) => {
      const value = heardAtMs[slot] - (counters[slot] ? 0 : clock.now());
      if (id !== pinned && value < least) {
        victim = slot;
        least = value;
      }
    });
    return victim;
  }

  const table: Neighbours = {
    ids,
    counters,
    heardAtMs,
    transmissions,
    grades,
    acks,
    misses,
    ackDelaysMs,
    pinned: 0,
    add(id) {
      let slot = ids.indexOf(id);
      if (slot < 0) {
        slot = ids.indexOf(0);
        if (slot < 0) slot = leastValuable(table.pinned);
        ids[slot] = id;
        counters[slot] = grades[slot] = acks[slot] = misses[slot] = ackDelaysMs[slot] = 0;
      }
      heardAtMs[slot] = clock.now();
      return slot;
    },
    slotOf: (id) => ids.indexOf(id) & BEYOND_ANY_TABLE,
    acknowledged(slot) {
      const samples = acks[slot];
      const before = transmissions[slot];
      const estimate = samples ? before + (misses[slot] + 1 - before) / samples : POOR_ABOVE_TRANSMISSIONS;
      const limit = grades[slot] === USABLE ? POOR_ABOVE_TRANSMISSIONS : USABLE_UP_TO_TRANSMISSIONS;
      transmissions[slot] = estimate;
      misses[slot] = 0;
      if (samples < SMOOTHING) acks[slot]++;
      if (acks[slot] >= ACKS_TO_MEASURE) grades[slot] = estimate > limit ? POOR : USABLE;
    },
    missed(slot) {
      // A run this long has a chance of about 1 in 3,000 or less on a link that is as good as its estimate.
      if (misses[slot] < 255) misses[slot]++;
      // A node without a next hop cannot afford to start its measurement again.
      const isLastHope =
        transmissions[slot] > ROUGH_ABOVE_TRANSMISSIONS ||
        (!table.pinned && !grades[slot] && context.settings.supply !== COORDINATOR);
      if (misses[slot] > (isLastHope ? MOST_MISSES : 8 * transmissions[slot] - 1))
        acks[slot] = grades[slot] = UNMEASURED;
    },
  };
  return table;
}
