import type { DeepSleep, Hal, Timer } from '../hal/hal.ts';
import { fromCheckedText, toCheckedText } from '../protocols/checked-text.ts';
import type { Table } from '../protocols/context.ts';
import { COUNTER_FLOOR_FILE } from '../protocols/link/frame-counter.ts';
import type { Node } from './firmware.ts';

export const SLEEP_FILE = 'hm.sleep';
const SLEEP_VERSION = 1;

/** A timer that is shorter keeps the node awake. A longer one is lost in a deep sleep, unless it is an alarm. */
const BRIEF_MS = 50000;
/** After power-on or reset, so that `flash` can catch the board. */
const AWAKE_AT_START_MS = 10000;
/** Whatever keeps a node busy for longer, such as a jammed channel, must wait for the next wake. */
const LONGEST_BUSY_MS = 30000;
/** Espruino takes a signed 32-bit count of microseconds. */
const LONGEST_SLEEP_MS = 2100000;
/** A shorter sleep saves less than saving the state costs. */
const SHORTEST_SLEEP_MS = 300;
const RETRY_MS = 100;

/** Each part is its tables in Base64, then its numbers. */
type Snapshot = [
  version: number,
  nowMs: number,
  sleepClockMs: number,
  wakeAtMs: number,
  bootMs: number,
  parts: [string[], unknown[]][],
];

const bytesOf = (table: Table): Uint8Array => new Uint8Array(table.buffer);

/** A snapshot serves once, for the program that wrote it, and only straight after its sleep. */
function takeSnapshot(hal: Hal, power: DeepSleep): Snapshot | undefined {
  const storage = hal.storage;
  // The counter floor is there only until a newly flashed program has started.
  const text = power.hasSlept && !storage.read(COUNTER_FLOOR_FILE) && storage.read(SLEEP_FILE);
  const snapshot = (text && fromCheckedText(hal.system.checksum, text)) as Snapshot | undefined;
  // `load()` starts the program again with the same cause of waking, and old counters must not come back.
  storage.erase(SLEEP_FILE);
  return snapshot && snapshot[0] === SLEEP_VERSION ? snapshot : undefined;
}

/**
 * Puts a node to sleep whenever no brief timer is running, until its next alarm. It gives the node a clock
 * that runs on through deep sleep, and carries what the layers `retain` across it in one Storage write.
 */
export function manageSleep(node: Node): void {
  const hal = node.hal;
  const boardClock = hal.clock;
  const power = hal.power!.keepsRam ? undefined : (hal.power as DeepSleep);
  const system = hal.system;
  let before = power && takeSnapshot(hal, power);
  const offsetMs = before ? before[1] + power!.sleepClockMs() - before[2] - boardClock.now() : 0;
  const now = (): number => boardClock.now() + offsetMs;
  // Learnt, so that the node is up when its alarm is due. A pin wakes it early and teaches nothing.
  const bootMs = before ? (!power!.wokeByPin ? now() - before[3] : before[4]) : 0;
  const restored = before ? before[5] : [];
  const parts: [Table[], (() => unknown[]) | undefined][] = [];
  /** By timer: when an alarm is due, or 0 for a brief timer. */
  const pending: Record<Timer, number> = {};
  let briefTimers = 0;
  /** 0 while the node listens on purpose. */
  let busySinceMs = 0;
  const awakeUntilMs = before ? 0 : AWAKE_AT_START_MS;
  let checkTimer = 0;

  function save(wakeAtMs: number): void {
    // No variable holds the snapshot: it would stay in memory beside two copies of its text.
    hal.storage.write(
      SLEEP_FILE,
      toCheckedText(system.checksum, [
        SLEEP_VERSION,
        now(),
        power!.sleepClockMs(),
        Math.round(wakeAtMs),
        bootMs,
        parts.map((part) => [
          part[0].map((table) => system.toBase64(bytesOf(table))),
          part[1] ? part[1]() : [],
        ]),
      ]),
    );
  }

  function checkIn(delayMs: number): void {
    boardClock.cancel(checkTimer);
    checkTimer = boardClock.after(delayMs, check);
  }

  function check(): void {
    const listenMs = Math.max(awakeUntilMs, node.listenUntilMs) - now();
    if (listenMs > 0) {
      hal.radio.listen();
      busySinceMs = 0;
      return checkIn(listenMs);
    }
    if (briefTimers && (!power || !busySinceMs || now() < busySinceMs + LONGEST_BUSY_MS)) return recheck();

    let wakeAtMs = now() + LONGEST_SLEEP_MS;
    // With only the next reading to wake for, a node may wait for its input instead.
    let alarms = 0;
    for (const timer in pending) {
      if (!pending[timer]) continue;
      alarms++;
      wakeAtMs = Math.min(wakeAtMs, pending[timer] - bootMs);
    }
    if (power) {
      if (wakeAtMs - now() < SHORTEST_SLEEP_MS) return;
      // The radio listens on meanwhile, which is when a node without a route can get a word in.
      save(wakeAtMs);
    }
    if (!hal.radio.sleep()) checkIn(RETRY_MS);
    else if (power) power.deepSleep(Math.max(1, wakeAtMs - now()), alarms === 1 && !node.isBacklogged);
  }

  function recheck(): void {
    busySinceMs = busySinceMs || now();
    if (!briefTimers) checkIn(0);
    else if (!power) boardClock.cancel(checkTimer);
    else checkIn(Math.max(0, busySinceMs + LONGEST_BUSY_MS - now()));
  }

  function forget(timer: Timer): void {
    if (pending[timer] === 0) briefTimers--;
    delete pending[timer];
    if (!briefTimers) recheck();
  }

  function start(delayMs: number, callback: () => void, isAlarm?: boolean): Timer {
    const timer = boardClock.after(Math.max(0, delayMs), () => {
      forget(timer);
      if (isAlarm) hal.radio.listen();
      callback();
    });
    if (isAlarm) pending[timer] = Math.max(1, now() + delayMs);
    else if (delayMs < BRIEF_MS) {
      pending[timer] = 0;
      if (!briefTimers++) recheck();
    }
    return timer;
  }

  node.hal = Object.assign({}, hal, {
    clock: {
      now,
      after: start,
      cancel(timer: Timer) {
        boardClock.cancel(timer);
        if (pending[timer] !== undefined) forget(timer);
      },
    },
  }) as Hal;
  node.hasSlept = !!before;
  node.alarm = (delayMs, callback) => start(delayMs, callback, true);
  node.retain = <T>(tables: Table[], numbers?: () => T[]): T[] | undefined => {
    const saved = restored.shift();
    if (power) parts.push([tables, numbers]);
    if (saved) tables.forEach((table, index) => bytesOf(table).set(system.fromBase64(saved[0][index])));
    return saved && (saved[1] as T[]);
  };
  // eslint-disable-next-line no-useless-assignment -- Espruino keeps a closure's whole scope alive.
  before = undefined;
  checkIn(0);
}
