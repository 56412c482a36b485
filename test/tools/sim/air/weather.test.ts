import { expect, test } from 'vitest';
import { forecast } from '../../../../tools/forecast/forecast.ts';
import { warningsFor } from '../../../../tools/forecast/warnings.ts';
import { parseNetwork } from '../../../../tools/network/load.ts';
import { fadedDelivery } from '../../../../tools/network/path-loss.ts';
import { Air } from '../../../../tools/sim/air/air.ts';
import { createLuck, Fading } from '../../../../tools/sim/air/weather.ts';
import { createRandomStream } from '../../../../tools/sim/random-stream.ts';
import { Scheduler } from '../../../../tools/sim/scheduler.ts';

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const series = (value, stepMicros) => Array.from({ length: 20_000 }, (_, index) => value(index * stepMicros));

test('fading has its deviation, and lasts about its time', () => {
  const fading = new Fading({ sigmaDb: 4, overMs: 10_000 }, 1, '1/2');
  const gains = series((micros) => fading.gainDb(micros), 10e6);
  expect(Math.sqrt(mean(gains.map((gain) => gain ** 2)))).toBeCloseTo(4, 0);
  expect(mean(gains.slice(1).map((gain, index) => gain * gains[index])) / 16).toBeCloseTo(1 / Math.E, 1);
});

test('a fade costs a weak link its frames, and a strong one none', () => {
  expect(fadedDelivery({ delivery: 0.9, rssiDbm: -119 }, -8, -123)).toBeLessThan(0.15);
  expect(fadedDelivery({ delivery: 0.9, rssiDbm: -80 }, -8, -123)).toBeCloseTo(0.9, 3);
});

test('bursts keep the share of frames that is lost, and bunch them', () => {
  const isLost = series(createLuck(createRandomStream(1, 'luck'), 1000), 300e3).map((draw) => +(draw >= 0.8));
  expect(mean(isLost)).toBeCloseTo(0.2, 1);
  expect(mean(isLost.filter((_, index) => isLost[index - 1]))).toBeGreaterThan(0.7);
});

test('channel detection errs both ways by default', () => {
  const air = new Air(new Scheduler(), {
    links: [],
    seed: 1,
    conditions: parseNetwork('nodes: [{ id: 1, role: coordinator }]').simulation.air,
  });
  expect(mean(series(() => +air.detects(true), 1))).toBeCloseTo(0.97, 2);
  expect(mean(series(() => +air.detects(false), 1))).toBeCloseTo(0.01, 2);
});

test.each([
  [-115, true],
  [-100, false],
])('check warns of a battery node whose only link is at %i dBm: %s', (rssi, warns) => {
  const network = parseNetwork(`
nodes: [{ id: 1, role: coordinator }, { id: 2, role: battery }]
simulation: { links: [{ between: [1, 2], delivery: 0.9, rssi: ${rssi} }] }`);
  expect(/dB to spare/.test(warningsFor(network, forecast(network)).join())).toBe(warns);
});
