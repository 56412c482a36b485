import { uptime } from 'node:os';

/** More than the two clocks below can differ by through rounding. */
const SHORTEST_SUSPEND_MS = 2000;

let baseMs = Date.now() - performance.now();
let uncountedMs = uptime() * 1000 - performance.now();

/** Starts at the date, and then counts the time that passes, whatever is done to the system's clock. */
export function steadyNowMs(): number {
  const runningMs = performance.now();
  // Node's monotonic clock stands still while the computer is suspended, and the system's uptime does not.
  const suspendedMs = uptime() * 1000 - runningMs - uncountedMs;
  if (suspendedMs > SHORTEST_SUSPEND_MS) baseMs += suspendedMs;
  uncountedMs += suspendedMs;
  return Math.floor(baseMs) + Math.floor(runningMs);
}
