// `check` against `sim`, for every kind of node that sleeps.
import { describe, expect, test } from 'vitest';
import { totalMicroamps } from '../../../tools/forecast/charge.ts';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { batteryHours, CHEMISTRIES } from '../../../tools/network/battery.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { simulate } from '../../../tools/sim/simulation.ts';
import { HOUR } from '../../support/mesh.ts';

const YEAR_HOURS = 365 * 24;
const input = (type, keys = {}) => ({ sensors: [{ type, name: 'input', ...keys }] });
const CLOSED = [{ at: '0s', setInput: 2, device: 'input', level: 'low' }];
const USED = Array.from({ length: 100 }, (_, count) => ({
  at: `${100 * count + 90}m`,
  press: 2,
  device: 'input',
  for: '10s',
}));

const ANY_BOARD = {
  leaf: {},
  'hourly leaf': { keys: { reportEvery: '1h' } },
  'relay and its child': {
    links: [
      [1, 2],
      [2, 3],
    ],
  },
  loner: { links: [] },
};
const WITH_PINS = {
  'slow sensor': { keys: { sensors: [{ type: 'ds18b20' }] } },
  'sensor that warms up': { keys: { sensors: [{ type: 'adc', powerPin: 7, warmUp: '2s' }] } },
  'contact that is never used': { keys: input('contact') },
  'contact that rests closed': { keys: input('contact'), events: CLOSED },
  'closed contact with its own pull-up': { keys: input('contact', { pullUp: 'external' }), events: CLOSED },
  door: { keys: input('contact'), events: USED },
  button: { keys: input('button'), events: USED },
};
const WITH_RAM = {
  counter: { keys: input('pulse') },
  output: { keys: { outputs: [{ type: 'relay', name: 'valve' }] } },
};

describe.each([
  ['esp32-rfm95', { ...ANY_BOARD, ...WITH_PINS }],
  ['esp32c3-rfm95', { leaf: {}, door: WITH_PINS.door }],
  ['puckjs-nrf24', ANY_BOARD],
  ['xiao-nrf52840-sx1262', { ...ANY_BOARD, ...WITH_PINS, ...WITH_RAM }],
])('on %s they agree within a fifth', (board, kinds) => {
  test.each(Object.entries(kinds))('for a %s', async (_, { keys, links = [[1, 2]], events }) => {
    const batteries = links.length > 1 ? [2, 3] : [2];
    const text = JSON.stringify({
      radio: { chip: board.includes('nrf24') ? 'nrf24l01' : 'sx1276' },
      nodes: [
        { id: 1, role: 'coordinator' },
        ...batteries.map((id) => ({ id, role: 'battery', board, reportEvery: '8m', ...keys })),
      ],
      simulation: {
        links: links.length
          ? links.map((between) => ({ between, delivery: 0.93 }))
          : [{ between: [1, 2], delivery: 0 }],
        events,
      },
    });
    const network = parseNetwork(
      board.startsWith('xiao') ? text : text.replace('"powerPin":7', '"powerPin":4'),
    );
    const { nodes } = await simulate(network, { durationMs: 7 * 24 * HOUR });
    for (const { node, charge, batteryHours } of forecast(network).slice(1)) {
      const { averageMicroamps, batteryDays } = nodes[node.id - 1];
      expect(Math.abs(totalMicroamps(charge) / averageMicroamps - 1)).toBeLessThan(0.2);
      expect(Math.abs(batteryHours / 24 / batteryDays - 1)).toBeLessThan(0.25);
    }
  });
});

test.each(Object.keys(CHEMISTRIES))(
  'no forecast outlives a %s battery, and a short one hardly changes',
  (chemistry) => {
    const battery = { chemistry, batteryMilliampHours: 2400 };
    expect(batteryHours(battery, 0.1)).toBeLessThanOrEqual(10 * YEAR_HOURS);
    expect(batteryHours(battery, 100)).toBeLessThan(24_000);
    expect(batteryHours(battery, 100_000)).toBeCloseTo(24, 1);
  },
);
