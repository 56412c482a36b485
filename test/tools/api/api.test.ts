import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createContact } from '../../../firmware/devices/contact/driver.ts';
import * as api from '../../../index.ts';
import { createFlood } from '../../../protocols/flood/flood.ts';
import { CHAIN } from '../sim/rig.ts';

const { createMockBoard, parseNetwork, simulate, Simulation, UserError } = api;
const HOUR_MS = 3_600_000;

test('docs/api.md names every export, and shows the examples as they are run', () => {
  const page = readFileSync('docs/api.md', 'utf8');
  expect(Object.keys(api).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
  expect([...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code)).toEqual(
    ['sensor', 'router'].map((name) => readFileSync(`examples/api/${name}.test.ts`, 'utf8')),
  );
});

test('a mock board runs timers and debounced inputs in virtual time', () => {
  const board = createMockBoard();
  const seen = [];
  board.drive(4, true);
  board.start(createContact, { pin: 4, inverted: false }, () => seen.push('contact'));
  board.hal.clock.after(1000, () => seen.push(board.hal.clock.now()));
  board.drive(4, false);
  board.advance(999);
  expect(seen).toEqual(['contact']);
  board.advance(1);
  expect(seen).toEqual(['contact', 1000]);
});

test('a built-in router, given as one of your own, sends and delivers the same', async () => {
  const network = parseNetwork(CHAIN, 'chain.yaml', 'flood');
  const builtIn = await simulate(network, { durationMs: HOUR_MS });
  const own = await simulate({ ...network, protocol: 'psr' }, { durationMs: HOUR_MS, router: createFlood });
  expect(own).toMatchObject({ protocol: 'custom', engine: 'mock', airtimeMs: builtIn.airtimeMs });
  expect(own.readings.delivered).toBe(builtIn.readings.delivered);
  expect(own.nodes[2].delivered).toBeGreaterThan(0);
});

test('a simulation can be run in steps', async () => {
  const network = parseNetwork(CHAIN);
  const simulation = await Simulation.create(network, { seed: 3 });
  simulation.runUntil(HOUR_MS);
  simulation.stopCounting();
  simulation.runUntil(1.25 * HOUR_MS);
  simulation.close();
  expect(simulation.nowMs).toBe(1.25 * HOUR_MS);
  expect(simulation.report()).toEqual(await simulate(network, { durationMs: HOUR_MS, seed: 3 }));
});

test.each([
  [CHAIN, { router: createFlood, engine: 'bundle' }, 'only on the mock engine'],
  [CHAIN.replace(', sleep: false', ''), { router: createFlood }, 'Give "sleep: false" to'],
  [CHAIN, { durationMs: undefined }, 'durationMs must be'],
])('refusal %# names its cause', async (text, options, cause) => {
  const run = simulate(parseNetwork(text), { durationMs: HOUR_MS, ...options });
  await expect(run).rejects.toThrow(UserError);
  await expect(run).rejects.toThrow(cause);
});
