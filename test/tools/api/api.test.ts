import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createContact } from '../../../firmware/devices/contact/driver.ts';
import * as api from '../../../index.ts';
import { createFlood } from '../../../protocols/flood/flood.ts';
import { CHAIN } from '../sim/rig.ts';

const { createMockBoard, parseNetwork, simulate, Simulation, UserError } = api;
const HOUR_MS = 3_600_000;

test('docs/reference/api.md names every export, and shows the examples as they are run', () => {
  const page = readFileSync('docs/reference/api.md', 'utf8');
  expect(Object.keys(api).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
  expect([...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code)).toEqual(
    ['house', 'sensor', 'router'].map((name) => readFileSync(`examples/api/${name}.test.ts`, 'utf8')),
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

test('a run tells of values and availability, and names a mistake in an event', async () => {
  const run = await Simulation.create(
    parseNetwork(
      `nodes: [{ id: 1, role: coordinator }, { id: 2, name: shed, role: fixed, sensors: [{ type: pulse, name: meter }, { type: contact, name: door }], outputs: [{ type: relay }] }]`,
    ),
  );
  const [states, changes] = [[], []];
  run.on('state', ({ key, value }) => key === 'meter' && states.push(value));
  const stop = run.on('availability', ({ node, online }) => changes.push([node, online]));
  run.apply({ at: '2m', pulses: 'shed', device: 'meter', count: 30, every: '100ms' });
  run.apply({ at: '3m', setInput: 'shed', device: 'door', level: 'low' });
  run.apply({ at: '20m', powerOff: 'shed' });
  run.runUntil(3_600_000);
  expect(states).toEqual([0, 30]);
  expect(changes).toEqual([
    [1, true],
    [2, true],
    [2, false],
  ]);
  expect([run.pin('shed', 'door'), run.value(2, 'door'), run.isAvailable('shed')]).toEqual([0, 0, false]);
  stop();
  run.apply({ powerOn: 'shed' });
  run.runUntil(4_000_000);
  expect([run.isAvailable('shed'), changes.length]).toEqual([true, 3]);
  expect(() => run.apply({ command: 'shed', do: 'set', device: 'relay', value: 9 })).toThrow(
    'value: "relay" takes on, off, toggle or 0 to 1',
  );
  expect(() => run.apply({ pulses: 'shed', device: 'meter' })).toThrow('needs this key');
  expect(() => run.apply({ explode: 2 })).toThrow('unknown key');
  expect(() => run.value('shed', 'moon')).toThrow('It has: meter, door, relay');
});
