// Small houses on which release 0.1.0 did the wrong thing, each on ten seeds.
// Under `bundle` each boot takes a fresh context, so there it is one seed, unless BUNDLE_SEEDS asks for more.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseNetwork } from '../../tools/network/load.ts';
import { flashedWith } from '../support/built.ts';
import { startHouse } from '../support/house.ts';
import { HOUR, MINUTE, SECOND } from '../support/mesh.ts';

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const textOf = (name) => readFileSync(new URL(`${name}.yaml`, import.meta.url), 'utf8');
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

describe.each(['mock', 'bundle'])('under %s', (engine) => {
  /** Returns what `check` gives for each seed. */
  async function onEverySeed(text, check, options = {}) {
    const seeds = engine === 'mock' ? SEEDS : SEEDS.slice(0, Number(process.env.BUNDLE_SEEDS ?? 1));
    const results = [];
    for (const seed of seeds) {
      const house = await startHouse(parseNetwork(text), { engine, seed, ...options });
      results.push(check(house, seed));
    }
    return results;
  }

  test('boards that were not flashed after an edit are read and switched rightly', async () => {
    const options = await flashedWith(parseNetwork(textOf('edited-before')), engine);
    await onEverySeed(
      textOf('edited-after'),
      (house) => {
        house.runUntil(30 * MINUTE);
        expect([house.pin('shed', 'light'), house.shown('shed', 'light')]).toEqual([1, 1]);
        expect(house.moves('shed', 'heater').filter(({ high }) => high)).toEqual([]);
        expect(Object.keys(house.view('shed').values)).toEqual(['water', 'light', 'heater']);
        expect(Object.keys(house.view('room').values)).toEqual(['air_temperature', 'air_humidity']);
        expect(house.shown('room', 'air_temperature')).toBeGreaterThan(10);
        expect(house.shown('room', 'air_temperature')).toBeLessThan(30);
        expect(house.view('shed').needsFlashing).toContain('devices differ');
        expect(house.view(1).needsFlashing).toBeNull();
        expect(house.simulation.report().nodes.map(({ upToDate }) => upToDate)).toEqual([true, false, false]);
      },
      options,
    );
  });

  test('a dragged dimmer ends at its last level, within 2 s in the median', async () => {
    const times = await onEverySeed(textOf('slider'), (house) => {
      house.runUntil(12 * MINUTE);
      const last = house.moves('lounge', 'lamp').at(-1);
      expect([last.level, house.shown('lounge', 'lamp')]).toEqual([250, 250]);
      return last.atMs - 602_900;
    });
    expect(median(times)).toBeLessThan(2 * SECOND);
    expect(Math.max(...times)).toBeLessThan(4 * SECOND);
  });

  test('ten lamps come on within 2.5 s in the median', async () => {
    const lamps = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
    const times = await onEverySeed(textOf('scene'), (house) => {
      house.runUntil(32 * MINUTE);
      expect(lamps.map((id) => [house.pin(id, 'light'), house.shown(id, 'light')])).toEqual(
        lamps.map(() => [1, 1]),
      );
      expect(house.simulation.report().commands.applied).toBe(10);
      return Math.max(...lamps.map((id) => house.moves(id, 'light').at(-1).atMs)) - 30 * MINUTE;
    });
    expect(median(times)).toBeLessThan(2500);
  });

  test('a switch reaches its lamp in a third of a second, with or without the coordinator', async () => {
    await onEverySeed(textOf('switch'), (house) => {
      house.runUntil(3 * HOUR + MINUTE);
      const presses = [20 * MINUTE, 30 * MINUTE, 3 * HOUR];
      const moves = house.moves('ceiling', 'lamp').filter(({ atMs }) => atMs > MINUTE);
      expect(moves.map(({ high }) => high)).toEqual([true, false, true]);
      moves.forEach(({ atMs }, index) => expect(atMs - presses[index]).toBeLessThan(SECOND / 3));
    });
  });

  test('a valve is shut by its node after maxOn, and shown so', async () => {
    await onEverySeed(textOf('valve'), (house) => {
      house.runUntil(35 * MINUTE);
      const [opened, shut] = house.moves('beds', 'valve').slice(-2);
      expect((shut.atMs - opened.atMs) / MINUTE).toBeCloseTo(12, 1);
      expect([house.pin('beds', 'valve'), house.shown('beds', 'valve')]).toEqual([0, 0]);
    });
  });

  test.each([
    ['restore', 1],
    ['off', 0],
  ])('after a power cut a fan with atPowerOn: %s is at %i, and shown so at once', async (choice, level) => {
    await onEverySeed(textOf('fan').replace('atPowerOn: restore', `atPowerOn: ${choice}`), (house) => {
      house.runUntil(20 * MINUTE - 1);
      expect(house.shown('cellar', 'fan')).toBe(1);
      house.runUntil(20 * MINUTE + 20 * SECOND);
      expect([house.pin('cellar', 'fan'), house.shown('cellar', 'fan')]).toEqual([level, level]);
    });
  });

  test('a meter keeps its total over a reboot, and a power cut never lowers it', async () => {
    await onEverySeed(textOf('meter'), (house, seed) => {
      house.runUntil(2 * HOUR + 10 * MINUTE);
      expect(house.shown('meter', 'gas')).toBeGreaterThanOrEqual(6.99);
      expect(house.shown('meter', 'gas')).toBeLessThanOrEqual(7);
      house.act({ pulses: 'meter', device: 'gas', count: 200, every: '10s' });
      house.run(10 * MINUTE + seed * 11 * SECOND);
      house.act({ command: 'meter', do: 'readNow' });
      house.run(5 * SECOND);
      house.act({ powerOff: 'meter' });
      house.run(SECOND);
      house.act({ powerOn: 'meter' });
      house.run(HOUR);
      const totals = house.history('meter', 'gas').map(({ value }) => value);
      expect(totals).toEqual(totals.toSorted((a, b) => a - b));
      expect(totals.at(-1)).toBeGreaterThanOrEqual(8.97);
      expect(totals.at(-1)).toBeLessThanOrEqual(9);
    });
  });

  test('a letterbox always ends closed', async () => {
    await onEverySeed(textOf('letterbox'), (house, seed) => {
      house.runUntil(5 * MINUTE);
      // The seeds share out the lengths, 20 ms apart.
      for (let openMs = 180 + 20 * seed; openMs <= 5 * SECOND; openMs += 200) {
        house.act({ setInput: 'letterbox', device: 'flap', level: 'high' });
        house.run(openMs);
        house.act({ setInput: 'letterbox', device: 'flap', level: 'low' });
        house.run(2 * MINUTE);
        expect({ openMs, shown: house.shown('letterbox', 'flap') }).toEqual({ openMs, shown: 0 });
      }
      expect(house.history('letterbox', 'flap').length).toBeGreaterThan(40);
    });
  });

  test("an opening arrives within an interval of the host's return", async () => {
    await onEverySeed(textOf('door-host-off'), (house) => {
      house.runUntil(105 * MINUTE - 1);
      expect(house.shown('porch', 'door')).toBe(0);
      house.run(10 * MINUTE);
      expect(house.shown('porch', 'door')).toBe(1);
    });
  });

  test('a dead node is not vouched for', async () => {
    await onEverySeed(textOf('leak'), (house) => {
      house.runUntil(HOUR);
      expect(house.view('sink').available).toBe(true);
      house.runUntil(48 * HOUR);
      expect(house.view('loft').available).toBe(true);
      house.runUntil(52 * HOUR);
      expect([house.view('sink').available, house.view('loft').available]).toEqual([false, false]);
    });
  });

  test('a button works at the first press after it was moved', async () => {
    await onEverySeed(textOf('button-moved'), (house) => {
      for (const [hour, level] of [
        [1, 1],
        [3, 0],
        [4, 1],
        [5, 0],
      ]) {
        house.runUntil(hour * HOUR + 10 * SECOND);
        expect({ hour, level: house.pin('bedroom', 'lamp') }).toEqual({ hour, level });
      }
    });
  });

  test('a node behind a sleeping relay is back within three intervals of a mains cut, with nothing lost', async () => {
    await onEverySeed(textOf('mains-cut'), (house) => {
      house.runUntil(7 * HOUR + 30 * MINUTE);
      expect(house.view('pond').values.adc.atMs).toBeGreaterThan(7 * HOUR);
      house.simulation.stopCounting();
      house.run(30 * MINUTE);
      const { readings, nodes } = house.simulation.report();
      for (const { sent, delivered } of nodes.slice(2)) expect(delivered).toBe(sent);
      expect(readings.duplicates).toBe(0);
      // A search would add over 1,200 µA.
      expect(Math.max(nodes[2].averageMicroamps, nodes[3].averageMicroamps)).toBeLessThan(900);
    });
  });

  test('a node in a reboot loop keeps to its duty cycle, and leaves the air to commands', async () => {
    await onEverySeed(textOf('brown-out'), (house) => {
      for (let atMs = 10 * MINUTE; atMs < 130 * MINUTE; atMs += 13 * SECOND) {
        house.act({ at: `${atMs}ms`, powerOff: 'solar' });
        house.act({ at: `${atMs + SECOND}ms`, powerOn: 'solar' });
      }
      for (let count = 0; count < 24; count++)
        house.act({ at: `${12 + 5 * count}m`, command: 'hall', do: 'toggle', device: 'light' });
      house.runUntil(135 * MINUTE);
      const { commands, nodes } = house.simulation.report();
      expect(commands.applied).toBe(24);
      for (const { maxDutyCycle } of nodes) expect(maxDutyCycle).toBeLessThanOrEqual(0.01);
    });
  });
});
