// How long the page shows a command's outcome. Dates can jump and virtual time can race, so neither is used.

const SHOWN_FOR_MS = { confirmed: 4000, failed: 10 * 60_000 };

/** `endedAtMs` is by `performance.now()`. */
export const isOutcomeOld = (status: keyof typeof SHOWN_FOR_MS, endedAtMs: number): boolean =>
  performance.now() - endedAtMs >= SHOWN_FOR_MS[status];
