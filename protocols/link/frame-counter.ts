import { fromCheckedText } from '../checked-text.ts';
import type { Context, Kept } from '../context.ts';
import { COUNTER_LIMIT } from '../memory.ts';

/** Written when a board is flashed and erased at its first boot: `[version, lowest counter]`. */
export const COUNTER_FLOOR_FILE = 'hm.floor';
export const COUNTER_FLOOR_VERSION = 1;
const FLOOR_VERSION_AT = 0;
const LOWEST_AT = 1;

/**
 * The floor is the host's clock in these steps. Over an hour the duty cycle keeps a node well below this
 * rate, so a new build starts above whatever the board that it replaces has used. See docs/internals/encryption.md.
 */
export const COUNTERS_PER_SECOND = 32;

/** A counter also advances with time, a step in this long, so that a receiver can tell a frame that was held back. */
export const COUNTER_TICK_MS = 500;

/** Small enough to keep a counter from leading the host's clock by much. */
const LARGEST_RESERVATION = 4096;
/** A node that sleeps pays for each write, and answers too few frames to gain on that clock. */
const SLEEPERS_LARGEST_RESERVATION = 65536;
const OVERTAKING_MARGIN = 4096;
const COUNTER_END = 0x1000000000;

export interface FrameCounter {
  /** A number that this node id has never used, and greater than all that it has. */
  next(): number;
  /** Moves well past `counter`, unless this node is past it already. */
  overtake(counter: number): void;
}

/** Counters are reserved in Storage before use. Reservations start small, so that reboots waste few. */
export function createFrameCounter(context: Context): FrameCounter {
  const storage = context.hal.storage;
  const saved = context.memory.values;
  const kept = context.keep((): Kept<'counter' | 'atBoot' | 'limit' | 'reservation'> => ({
    counter,
    atBoot,
    limit,
    reservation,
  }));
  const floorText = (!kept && storage.read(COUNTER_FLOOR_FILE)) || '';
  const floor = fromCheckedText(context.hal.system.checksum, floorText) as number[] | undefined;
  const lowest = floor && floor[FLOOR_VERSION_AT] === COUNTER_FLOOR_VERSION ? floor[LOWEST_AT] : 0;
  let counter = kept ? kept.counter : Math.max(saved[COUNTER_LIMIT], lowest);
  let atBoot = kept ? kept.atBoot : counter;
  let limit = kept ? kept.limit : 0;
  let reservation = kept ? kept.reservation : COUNTERS_PER_SECOND / 2;
  const largest = context.sleeps ? SLEEPERS_LARGEST_RESERVATION : LARGEST_RESERVATION;
  const ticks = (): number => Math.floor(context.hal.clock.now() / COUNTER_TICK_MS);

  function reserve(): void {
    if (!counter || counter > COUNTER_END - largest)
      throw new Error('no frame counter: build and flash again');
    saved[COUNTER_LIMIT] = counter + reservation;
    // Both copies, so that losing either one later cannot turn the counter back.
    context.memory.save();
    context.memory.save();
    limit = counter + reservation;
    reservation = Math.min(2 * reservation, largest);
  }

  if (!kept) reserve();
  // A floor that stayed would restart the count if the record were ever lost.
  if (floorText) storage.erase(COUNTER_FLOOR_FILE);

  return {
    next() {
      counter = Math.max(counter, atBoot + ticks());
      if (counter >= limit) reserve();
      return counter++;
    },
    overtake(seen) {
      if (seen < counter) return;
      counter = Math.max(seen + OVERTAKING_MARGIN, atBoot + ticks());
      atBoot = counter - ticks();
    },
  };
}
