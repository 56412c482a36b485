// Keeps each meter's total from falling when its board restarts on an older count, or is replaced.
import type { KeyedEntity } from './keys.ts';

/** In pulses. */
export interface Meter {
  total: number;
  /** Added to the board's count. */
  offset: number;
  /** The total is the broker's, and may hold any part of the board's next count. */
  isRecalled?: boolean;
}

/**
 * `count` is the board's newest. One of release 0.1.0 starts from 0, so all of its count is new. Any other goes on
 * from what it last saved, and reports that at once.
 */
export function advanceMeter(
  meter: Meter,
  count: number,
  board: { startsFromZero: boolean; hasRestarted: boolean },
): Meter {
  const hasFallen = count + meter.offset < meter.total;
  let { offset } = meter;
  if (board.startsFromZero && !meter.isRecalled && (hasFallen || board.hasRestarted)) offset = meter.total;
  else if (hasFallen) offset = meter.total - count;
  return { total: count + offset, offset };
}

/** For a meter of which only the last value is stored, if that. */
export const meterFrom = ({ factor = 1 }: KeyedEntity, value: number | null = 0): Meter => ({
  total: Math.round((value ?? 0) / factor),
  offset: 0,
});
