/** For a node that reports only when its input changes: a door that is used every day stays available. */
export const PIN_SILENCE_LIMIT_MS = 25 * 3_600_000;
