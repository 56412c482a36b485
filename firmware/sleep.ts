import { type DeepSleep, type Hal, type Idling, type Timer, withClock } from '../hal/hal.ts';
import { type Context, createContext, type Kept } from '../protocols/context.ts';
import type { Memory } from '../protocols/memory.ts';
import type { MeshSettings } from '../protocols/settings.ts';
import { openSnapshot } from './snapshot.ts';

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

type SleepTimes = Kept<'sleptAtMs' | 'sleptAtBoardMs' | 'wakeAtMs' | 'bootMs'>;

/**
 * Puts a node to sleep whenever no brief timer is running, until its next alarm. It gives the node a clock
 * that runs on through deep sleep, and carries what the layers `keep` across it in one Storage write.
 */
export function createSleepingContext(hal: Hal, settings: MeshSettings, memory: Memory): Context {
  const boardClock = hal.clock;
  const power = hal.power!.keepsRam ? undefined : (hal.power as DeepSleep);
  const idling = hal.power as Idling;
  const snapshot = openSnapshot(hal, power);
  /** When the board is to start booting. */
  let wakeAtMs = 0;
  const kept = snapshot.keep((): SleepTimes => ({
    sleptAtMs: now(),
    sleptAtBoardMs: power!.sleepClockMs(),
    wakeAtMs: Math.round(wakeAtMs),
    bootMs,
  }));
  const offsetMs = kept ? kept.sleptAtMs + power!.sleepClockMs() - kept.sleptAtBoardMs - boardClock.now() : 0;
  const now = (): number => boardClock.now() + offsetMs;
  // Learnt, so that the node is up when its alarm is due. A pin wakes it early and teaches nothing.
  const bootMs = kept ? (!power!.wokeByPin ? now() - kept.wakeAtMs : kept.bootMs) : 0;
  /** By timer: when an alarm is due, or 0 for a brief timer. */
  const pending: Record<Timer, number> = {};
  let briefTimers = 0;
  /** 0 while the node listens on purpose. */
  let busySinceMs = 0;
  let checkTimer = 0;

  function checkIn(delayMs: number): void {
    boardClock.cancel(checkTimer);
    checkTimer = boardClock.after(delayMs, check);
  }

  function check(): void {
    snapshot.release();
    node.leftBehind = undefined;
    const listenMs = Math.max(node.awakeUntilMs, node.listenUntilMs, node.updateUntilMs) - now();
    if (listenMs > 0) {
      hal.radio.listen();
      busySinceMs = 0;
      return checkIn(listenMs);
    }
    if (busySinceMs) busySinceMs = Math.max(busySinceMs, node.progressAtMs);
    if (briefTimers && (!power || !busySinceMs || now() < busySinceMs + LONGEST_BUSY_MS)) return recheck();

    wakeAtMs = now() + LONGEST_SLEEP_MS;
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
      snapshot.save();
    }
    if (!hal.radio.sleep()) checkIn(RETRY_MS);
    else if (power)
      power.deepSleep(
        Math.max(1, wakeAtMs - now()),
        alarms === 1 && !node.needsTimer ? node.inputWasHigh : undefined,
      );
    else if (idling.rest) idling.rest();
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

  function start(delayMs: number, callback: () => void, isAlarm?: boolean, isDeaf?: boolean): Timer {
    const timer = boardClock.after(Math.max(0, delayMs), () => {
      forget(timer);
      if (isAlarm && !isDeaf) hal.radio.listen();
      callback();
    });
    if (isAlarm) pending[timer] = Math.max(1, now() + delayMs);
    else if (delayMs < BRIEF_MS) {
      pending[timer] = 0;
      if (!briefTimers++) recheck();
    }
    return timer;
  }

  function cancel(timer: Timer): void {
    boardClock.cancel(timer);
    if (pending[timer] !== undefined) forget(timer);
  }

  const node = createContext(withClock(hal, { now, after: start, cancel }), settings, memory, {
    keep: snapshot.keep,
    keepTables: snapshot.keepTables,
    alarm: (delayMs, callback, isDeaf) => start(delayMs, callback, true, isDeaf),
  });
  node.hasSlept = !!kept;
  node.leftBehind = snapshot.leftBehind();
  node.awakeUntilMs = kept ? 0 : AWAKE_AT_START_MS;
  checkIn(0);
  return node;
}
