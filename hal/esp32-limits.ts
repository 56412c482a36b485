// How the firmware lives with Espruino's ESP32 port. The mock HAL keeps to the same.

/** A C3 or S3 does not see a pin while it waits for its next timer, so one is always this near. */
export const LONGEST_IDLE_MS = 1;

/** Every Storage call reads past each replaced file. Compacting sooner than this would only wear the first page. */
export const MOST_DEAD_FILES = 64;

/** A compaction takes up to a few seconds, so a shorter sleep leaves it for later. */
export const COMPACTION_ROOM_MS = 10000;
