// What a user's code and its modules get in place of Espruino's timers and watches. Espruino uses ids again, and
// clears everything when given none, so with its own functions they could stop the firmware's.
import { beforeOwnHandler } from './shared-power.ts';

type Callback = (a?: unknown, b?: unknown, c?: unknown) => void;
type WatchOptions = { repeat?: boolean } | boolean | undefined;

declare function clearTimeout(id: number): void;
declare function clearWatch(id: number): void;
declare function getTime(): number;
declare function setTimeout(callback: () => void, delayMs: number): number;
declare function setWatch(callback: Callback, pin: unknown, options: WatchOptions): number | undefined;

interface OwnTimer {
  timeoutId: number;
  /** Starts the wait again, with this length from now on. */
  restart(delayMs: number): void;
}

const timers: Record<string, OwnTimer> = {};
const watchIds: Record<string, number> = {};
let lastId = 0;

function startTimer(callback: Callback, firstDelayMs: number, repeats: boolean, values: unknown[]): number {
  if (typeof callback !== 'function') throw new Error('a timer needs a function');
  const id = ++lastId;
  let everyMs = 0;
  let dueMs = 0;

  function fire(): void {
    beforeOwnHandler();
    if (repeats) {
      const nowMs = getTime() * 1000;
      dueMs = Math.max(dueMs + everyMs, nowMs);
      timers[id].timeoutId = setTimeout(fire, dueMs - nowMs);
    } else delete timers[id];
    callback(values[0], values[1], values[2]);
  }

  function restart(delayMs: number): void {
    everyMs = delayMs || 0;
    dueMs = getTime() * 1000 + everyMs;
    timers[id] = { timeoutId: setTimeout(fire, everyMs), restart };
  }

  restart(firstDelayMs);
  return id;
}

export function setOwnTimeout(
  callback: Callback,
  delayMs: number,
  a: unknown,
  b: unknown,
  c: unknown,
): number {
  return startTimer(callback, delayMs, false, [a, b, c]);
}

export function setOwnInterval(
  callback: Callback,
  everyMs: number,
  a: unknown,
  b: unknown,
  c: unknown,
): number {
  return startTimer(callback, everyMs, true, [a, b, c]);
}

export function changeOwnInterval(id: number, everyMs: number): void {
  if (!timers[id]) throw new Error('Unknown Interval');
  clearTimeout(timers[id].timeoutId);
  timers[id].restart(everyMs);
}

/** Without an id, all that were started here. */
export function clearOwnTimer(id?: number): void {
  for (const each of id === undefined ? Object.keys(timers) : [id]) {
    if (timers[each]) clearTimeout(timers[each].timeoutId);
    delete timers[each];
  }
}

export function setOwnWatch(callback: Callback, pin: unknown, options: WatchOptions): number | undefined {
  if (typeof callback !== 'function') throw new Error('a watch needs a function');
  const id = ++lastId;
  const repeats = options && (options === true || options.repeat);
  const onEdge = (event: unknown): void => {
    beforeOwnHandler();
    if (!repeats) delete watchIds[id];
    callback(event);
  };
  const watchId = setWatch(onEdge, pin, options);
  if (watchId === undefined) return undefined;
  watchIds[id] = watchId;
  return id;
}

/** Without an id, all that were started here. */
export function clearOwnWatch(id?: number): void {
  for (const each of id === undefined ? Object.keys(watchIds) : [id]) {
    if (watchIds[each] !== undefined) clearWatch(watchIds[each]);
    delete watchIds[each];
  }
}
