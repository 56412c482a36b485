import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../../../../hal/boards/index.ts';
import { storageBytes } from '../../../../tools/build/storage-size.ts';
import { batteryWarnings } from '../../../../tools/forecast/battery-warnings.ts';
import { totalMicroamps } from '../../../../tools/forecast/charge.ts';
import { forecast } from '../../../../tools/forecast/forecast.ts';
import { EnergyMeter } from '../../../../tools/sim/board/energy.ts';
import { LEAST_FIXED_BYTES } from '../../../../tools/sim/board/flash.ts';
import { SleepClock } from '../../../../tools/sim/board/sleep-clock.ts';
import { createRandomStream } from '../../../../tools/sim/random-stream.ts';
import { describeNetwork } from '../../../support/mesh.ts';
import { createRig, PROFILE } from '../rig.ts';

test('charge is the time in each state times its current, over the time with power', () => {
  const meter = new EnergyMeter('sx1276', PROFILE.power, false);
  const enter = (seconds, processor, radio) => {
    meter.setProcessor(seconds * 1e6, processor);
    meter.setRadio(seconds * 1e6, radio, 14);
  };
  enter(0, 'boot', 'sleep');
  enter(1, 'awake', 'transmit');
  enter(3, 'awake', 'receive');
  enter(7, 'asleep', 'sleep');
  enter(100, 'off', 'off');
  expect(meter.shares(500e6, 0)).toEqual({
    boot: 500,
    awake: 3000,
    transmit: 1740,
    receive: 460,
    asleep: expect.closeTo((93 * 10 + 94 * 0.2) / 100),
  });
});

test('a processor that idles pays for its handlers only', () => {
  const meter = new EnergyMeter('nrf24l01', { ...PROFILE.power, awakeMicroamps: 4000 }, true);
  meter.setProcessor(0, 'awake');
  meter.setRadio(0, 'sleep', 0);
  expect(totalMicroamps(meter.shares(100e6, 1e6))).toBeCloseTo(40 + 10 + 0.9);
});

test('sleep clocks differ by board, wander by steps, and stay within their error', () => {
  const firstRates = [];
  for (let board = 0; board < 50; board++) {
    const clock = new SleepClock(PROFILE.power, createRandomStream(board, 'clock'));
    const rates = Array.from({ length: 500 }, () => clock.nextRate());
    const steps = rates.slice(1).map((rate, at) => Math.abs(rate - rates[at]));
    expect(Math.max(...steps)).toBeCloseTo(0.0005, 4);
    expect(Math.max(...rates.map((rate) => Math.abs(rate - 1)))).toBeLessThan(0.020001);
    firstRates.push(rates[0]);
  }
  expect(Math.max(...firstRates) - Math.min(...firstRates)).toBeGreaterThan(0.03);
});

test('filling the free Storage costs one erase cycle, and the time of a compaction', () => {
  const text = 'x'.repeat(4000);
  const { storageBytes: size, flash } = PLATFORMS.esp32;
  const writes = Math.ceil((size - LEAST_FIXED_BYTES) / storageBytes({ file: text }));
  const durationsMs = [];
  const rig = createRig();
  const { board } = rig.addBoard(1, ({ storage, clock }) => {
    for (let write = 0; write <= writes; write++) {
      const startMs = clock.now();
      storage.write('file', text);
      durationsMs.push(clock.now() - startMs);
    }
  });
  rig.runUntil(60_000);
  expect(board.flash.wornShare * flash.eraseCycles).toBeCloseTo(1, 1);
  expect(durationsMs.filter((ms) => ms > (size / flash.pageBytes) * flash.eraseMs)).toHaveLength(1);
});

describe('check warns', () => {
  function warningsFor(options) {
    const network = describeNetwork(options);
    return batteryWarnings(network, forecast(network)).join('\n');
  }

  test('of nothing for a sleeping leaf', () => {
    expect(warningsFor({ roles: 'CFS', links: '1-2 2-3' })).toBe('');
  });

  test.each([
    [{ roles: 'CSS', links: '1-2 2-3' }, /2 must relay on its battery for .*3\. Put it on mains/],
    [{ roles: 'CB' }, /"sleep: false" keeps them listening/],
    [{ roles: 'CS', extras: { 2: { board: 'lilygo-lora32' } } }, /draw 10(\.0)? mA asleep/],
    [{ roles: 'CS', reportEvery: '10s' }, /Lengthen reportEvery/],
    [
      { roles: 'CS', extras: { 2: { sensors: [{ type: 'contact' }] } } },
      /reports only when its input changes/,
    ],
    [
      { roles: 'CSS', links: '1-2 2-3', extras: { 3: { sensors: [{ type: 'button' }] } } },
      /3 must wake by its timer/,
    ],
  ])('of %j', (options, warning) => {
    expect(warningsFor(options)).toMatch(warning);
  });
});
