// The XIAO nRF52840: a battery board that keeps its RAM.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { POWER_ON_FILE } from '../../../tools/build/start-files.ts';
import { deviceNotes } from '../../../tools/forecast/device-limits.ts';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { warningsFor } from '../../../tools/forecast/warnings.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { simulate } from '../../../tools/sim/simulation.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { startHouse } from '../../support/house.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';

const XIAO = 'xiao-nrf52840-sx1262';
const BOARDS = [XIAO, `${XIAO}-b2b`, 'xiao-nrf52840-nrf24'];
const SEEDS = [1, 2, 3, 4, 5];
const YEAR_DAYS = 365;

const networkOf = (file) => parseNetwork(JSON.stringify(file));
const caseOf = (name) => parse(readFileSync(new URL(`../../cases/${name}.yaml`, import.meta.url), 'utf8'));

/** A coordinator and then a line of sleeping nodes. */
function line(nodes, { board = XIAO, events = [], ...rest } = {}) {
  return networkOf({
    radio: { chip: board.includes('nrf24') ? 'nrf24l01' : 'sx1276' },
    nodes: [
      { id: 1, role: 'coordinator' },
      ...nodes.map((keys, at) => ({ id: at + 2, role: 'battery', board, reportEvery: '10m', ...keys })),
    ],
    simulation: { links: nodes.map((_, at) => ({ between: [at + 1, at + 2], delivery: 0.95 })), events },
    ...rest,
  });
}

describe.each(['mock', 'bundle'])('under %s', (engine) => {
  const seeds = engine === 'mock' ? SEEDS : [1];

  test('a leaf draws under 30 µA, and a relay and its child under two and a half leaves', async () => {
    const options = { engine, durationMs: 7 * 24 * HOUR };
    const [, leaf] = (await simulate(line([{}]), options)).nodes;
    const [, ...pair] = (await simulate(line([{}, {}]), options)).nodes;
    expect(leaf.averageMicroamps).toBeLessThan(30);
    for (const node of pair) expect(node.averageMicroamps).toBeLessThan(2.5 * leaf.averageMicroamps);
    for (const node of [leaf, ...pair]) expect(node.delivered).toBe(node.sent);
  });

  test.each(seeds)('a dead leak contact is offline within four intervals (seed %i)', async (seed) => {
    const file = caseOf('leak');
    Object.assign(file.nodes[1], { board: XIAO }).sensors[0].pin = 'D6';
    const house = await startHouse(networkOf(file), { engine, seed });
    house.runUntil(48 * HOUR);
    expect(house.traced('availability', 'sink').map(({ online }) => online)).toEqual([true]);
    house.runUntil(52 * HOUR);
    expect(house.view('sink').available).toBe(false);
  });

  test.each(seeds)('a letterbox behind a sleeping relay reports every opening (seed %i)', async (seed) => {
    const file = caseOf('letterbox');
    Object.assign(file.nodes[1], { board: XIAO, role: 'battery' });
    Object.assign(file.nodes[2], { board: XIAO }).sensors[0].pin = 'D6';
    const house = await startHouse(networkOf(file), { engine, seed });
    house.runUntil(5 * MINUTE);
    for (let openMs = 200; openMs < 5 * SECOND; openMs += 200) {
      house.act({ setInput: 'letterbox', device: 'flap', level: 'high' });
      house.run(openMs);
      house.act({ setInput: 'letterbox', device: 'flap', level: 'low' });
      house.run(2 * MINUTE + seed * 7 * SECOND);
    }
    house.run(HOUR);
    const shown = house.history('letterbox', 'flap').map(({ value }) => value);
    expect([shown.filter(Boolean).length, shown.at(-1)]).toEqual([24, 0]);
  });

  test('a rain gauge counts every tip, and lasts over five years', async () => {
    // A shower on each day of a week: 70 mm in all.
    const events = [0, 1, 2, 3, 4, 5, 6].flatMap((day) =>
      Array.from({ length: 35 }, (_, tip) => ({
        at: `${day * 86_400 + 5000 + 61 * tip}s`,
        pulses: 2,
        device: 'rain',
        count: 1,
        every: '100ms',
      })),
    );
    const house = await startHouse(line([{ sensors: [{ type: 'pulse', name: 'rain' }] }], { events }), {
      engine,
    });
    house.runUntil(7 * 24 * HOUR);
    expect(house.shown(2, 'rain')).toBe(245);
    expect(house.simulation.report().nodes[1].batteryDays).toBeGreaterThan(5 * YEAR_DAYS);
  });

  test('a sleeping node has inputs, a counter, an output and timed readings together', async () => {
    const node = {
      sensors: [
        { type: 'contact', name: 'gate' },
        { type: 'button', name: 'bell' },
        { type: 'pulse', name: 'water' },
        { type: 'adc', name: 'soil' },
      ],
      outputs: [{ type: 'relay', name: 'valve', maxOn: '15m', atPowerOn: 'off' }],
    };
    const network = line([node], {
      board: BOARDS[2],
      bindings: [{ from: '2.bell', to: '2.valve', do: 'on' }],
    });
    const house = await startHouse(network, { engine });
    house.runUntil(HOUR + 3 * MINUTE);
    house.act({ pulses: 2, device: 'water', count: 50, every: '100ms' });
    house.act({ setInput: 2, device: 'gate', level: 'low' });
    house.act({ press: 2, device: 'bell' });
    house.run(5 * SECOND);
    expect([house.shown(2, 'gate'), house.pin(2, 'valve'), house.shown(2, 'valve')]).toEqual([0, 1, 1]);
    house.act({ setInput: 2, device: 'gate', level: 'high' });
    house.run(16 * MINUTE);
    expect([house.shown(2, 'water'), house.pin(2, 'valve'), house.shown(2, 'valve')]).toEqual([50, 0, 0]);
    house.act({ command: 2, do: 'set', device: 'valve', value: 1 });
    house.run(11 * MINUTE);
    expect([house.pin(2, 'valve'), house.shown(2, 'valve')]).toEqual([1, 1]);
    house.runUntil(24 * HOUR);
    const { sent, delivered, averageMicroamps } = house.simulation.report().nodes[1];
    expect([delivered, sent > 140, averageMicroamps < 35]).toEqual([sent, true, true]);
  });

  test.each(BOARDS)(
    'a %s comes back from a hang and from a reboot, with its flash asleep between',
    async (board) => {
      const house = await startHouse(line([{}], { board }), { engine });
      house.runUntil(25 * MINUTE + 30 * SECOND);
      expect(house.simulation.board(2).flash.isPoweredDown).toBe(true);
      house.act({ hang: 2 });
      house.act({ at: '1h', command: 2, do: 'reboot' });
      house.runUntil(2 * HOUR);
      expect(house.simulation.report().nodes[1].resets).toBe(2);
      expect(house.view(2).values.adc.atMs).toBeGreaterThan(109 * MINUTE);
    },
  );
});

test('under bundle, a sleeping radio holds D1 high at a reset, and only the power-on file then starts the node', async () => {
  const house = await startHouse(line([{}], { board: BOARDS[1] }), { engine: 'bundle' });
  house.runUntil(25 * MINUTE + 30 * SECOND);
  house.simulation.board(2).flash.erase(POWER_ON_FILE);
  house.act({ hang: 2 });
  house.runUntil(2 * HOUR);
  expect(house.view(2).values.adc.atMs).toBeLessThan(26 * MINUTE);
});

test('a reset that finds the flash asleep starts nothing, which flashSleep: false avoids for 18 µA', async () => {
  async function afterReset(flashSleep) {
    const boards = [{ name: 'mine', like: XIAO, flashSleep }];
    const house = await startHouse(line([{}], { board: 'mine', boards }));
    house.runUntil(24 * HOUR + 30 * SECOND);
    const { averageMicroamps } = house.simulation.report().nodes[1];
    house.simulation.board(2).reboot();
    house.run(HOUR);
    return { averageMicroamps, isAlive: house.view(2).available };
  }
  const [asleep, awake] = [await afterReset(true), await afterReset(false)];
  expect([asleep.isAlive, awake.isAlive]).toEqual([false, true]);
  expect(awake.averageMicroamps - asleep.averageMicroamps).toBeCloseTo(18, 0);
});

test('check names this board where an ESP32 cannot do what a node asks', () => {
  const esp32 = (keys) => line([keys], { board: 'esp32-rfm95' });
  for (const keys of [
    { sensors: [{ type: 'pulse' }] },
    { outputs: [{ type: 'relay' }] },
    { sensors: [{ type: 'contact' }, { type: 'button' }] },
  ])
    expect(() => esp32(keys)).toThrow(XIAO);
  const door = esp32({ sensors: [{ type: 'contact' }] });
  expect(warningsFor(door, forecast(door)).join()).toContain(XIAO);
});

test("check tells of a closed contact's current, and of a battery that its charger would harm", () => {
  const door = line([{ chemistry: '3xalkaline', sensors: [{ type: 'contact', name: 'door' }] }]);
  expect(deviceNotes(door).join()).toMatch(/254 µA more while "door" is closed.*D6.*pullUp: external/);
  expect(warningsFor(door, forecast(door)).join()).toContain('charges its battery');
});

describeOnEspruino('on the real interpreter', () => {
  test('XIAOs of both pinouts share a mesh with ESP32s, and do just what they do under bundle', async () => {
    const network = networkOf({
      nodes: [
        { id: 1, role: 'coordinator', board: XIAO },
        { id: 2, role: 'fixed', board: 'esp32-rfm95', reportEvery: '2m' },
        {
          id: 3,
          role: 'battery',
          board: BOARDS[1],
          reportEvery: '2m',
          sensors: [{ type: 'contact', name: 'door' }],
        },
        { id: 4, role: 'battery', board: 'esp32-rfm95', reportEvery: '2m' },
      ],
      simulation: {
        links: [
          [1, 2],
          [2, 3],
          [1, 4],
        ].map((between) => ({ between, delivery: 1 })),
        events: [
          { at: '150s', press: 3, device: 'door' },
          { at: '200s', hang: 3 },
        ],
      },
    });
    const run = (engine) => simulate(network, { engine, durationMs: 10 * MINUTE });
    const [real, built] = [await run('espruino'), await run('bundle')];
    expect(real.nodes.slice(1).map(({ delivered }) => delivered > 2)).toEqual([true, true, true]);
    expect(real.nodes[2].resets).toBe(1);
    expect({ ...real, engine: 'bundle' }).toEqual(built);
  });
});
