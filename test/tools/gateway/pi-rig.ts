import { afterEach, beforeEach, vi } from 'vitest';
import { Sx127xModel } from '../../../hal/radios/sx1276/model.ts';
import { Air } from '../../../tools/sim/air/air.ts';
import { Antenna } from '../../../tools/sim/air/antenna.ts';
import { Board } from '../../../tools/sim/board/board.ts';
import { Scheduler } from '../../../tools/sim/scheduler.ts';
import { createPi } from '../../hal/linux/stand-in.ts';

export const STEP_MS = 4;

export function useFakeDate() {
  beforeEach(() =>
    vi.useFakeTimers({
      now: Date.UTC(2027, 0, 1),
      toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'],
    }),
  );
  afterEach(() => {
    vi.useRealTimers();
    vi.restoreAllMocks();
  });
}

/** A Pi as node 1, on Node's faked timers and in step with simulated boards on one air. */
export function createPiAir(network) {
  const scheduler = new Scheduler();
  const frames = [];
  const air = new Air(scheduler, {
    links: network.simulation.links,
    seed: 1,
    onTransmission: (sent) => frames.push(sent),
  });
  let pausedMicros = 0;
  vi.spyOn(Atomics, 'wait').mockImplementation((array, index, value, ms) => void (pausedMicros += ms * 1000));
  const chip = new Sx127xModel({
    transceiver: new Antenna(air, 1),
    nowMicros: () => scheduler.nowMicros + pausedMicros,
    charge() {},
    onInterruptLine: (high) => high && setTimeout(() => pi.watchers.forEach((watcher) => watcher(null, 1))),
  });
  chip.attach();
  const pi = createPi(chip);

  const ignore = () => {};
  const listeners = { onPower: ignore, onSerial: ignore, onSupplySampled: ignore };
  return {
    pi,
    chip,
    frames,
    addBoard: (node, createMachine) =>
      new Board({ node, air, seed: 1, referenceLoopMs: 8, createMachine, ...listeners }),
    run(seconds) {
      for (let ms = 0; ms < seconds * 1000; ms += STEP_MS) {
        scheduler.runUntil(scheduler.nowMicros + STEP_MS * 1000);
        vi.advanceTimersByTime(STEP_MS);
      }
    },
  };
}
