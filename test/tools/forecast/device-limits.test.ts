import { expect, test } from 'vitest';
import { deviceNotes, outputWarnings } from '../../../tools/forecast/device-limits.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { startHouse } from '../../support/house.ts';
import { MINUTE } from '../../support/mesh.ts';

const networkWith = (fields) => parseNetwork(`nodes: [{ id: 1, role: coordinator }, { id: 2, ${fields} }]`);
const meter = (debounce) =>
  networkWith(
    `role: fixed, reportEvery: 1m, sensors: [{ type: pulse, name: flow, pin: D4, debounce: ${debounce} }]`,
  );

test.each([
  ['10ms', 50, 45, 75],
  ['1ms', 100, 100, 250],
])(
  'with a debounce of %s a meter counts up to %i pulses a second, and reports more as failed',
  async (debounce, stated, slow, fast) => {
    expect(deviceNotes(meter(debounce))[0]).toContain(`up to ${stated} pulses a second`);
    const house = await startHouse(meter(debounce));
    function flow(rate) {
      house.act({ pulses: 2, device: 'flow', count: 30 * rate, every: `${1000 / rate}ms` });
      house.run(3 * MINUTE);
      return house.simulation.report().readings.failedValues;
    }
    house.run(MINUTE);
    expect([flow(slow), house.shown(2, 'flow')]).toEqual([0, 30 * slow]);
    expect(flow(fast)).toBeGreaterThan(0);
  },
);

test('a node that waits for its pin is offline after its silence limit', async () => {
  const network = networkWith('role: battery, silenceLimit: 2h, sensors: [{ type: contact, pin: D4 }]');
  expect(deviceNotes(network)[0]).toContain('offline after 2h');
  const house = await startHouse(network);
  house.run(119 * MINUTE);
  expect(house.view(2).available).toBe(true);
  house.run(2 * MINUTE);
  expect(house.view(2).available).toBe(false);
});

test('an output with maxOn is not restored, and check says so', () => {
  const network = networkWith(
    'role: fixed, outputs: [{ type: relay, pin: D25, maxOn: 1m, atPowerOn: restore }]',
  );
  expect(outputWarnings(network)).toEqual([expect.stringContaining('off after a power cut')]);
});
