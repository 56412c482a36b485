import { MOST_DEAD_FILES } from '../esp32-limits.ts';

declare const process: { memory(collectGarbage: boolean): unknown };
declare function require(name: 'Storage'): { compact(): void; getStats(): { trashCount: number } };

/** Every AES result leaves the free list less ordered and the next one slower to place, until a collection. */
export function collectGarbage(): void {
  process.memory(true);
}

/**
 * Keeps a large Storage quick to search. Safe only because `flash` leaves nothing erasable before the code:
 * Espruino loses track of code that it moves.
 */
export function tidyStorage(): void {
  const storage = require('Storage');
  if (storage.getStats().trashCount >= MOST_DEAD_FILES) storage.compact();
}
