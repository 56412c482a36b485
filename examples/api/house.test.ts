import { parseNetwork, Simulation } from 'hearthmesh';
import { expect, test } from 'vitest';

const house = parseNetwork(`
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: wall, role: fixed, sensors: [{ type: button, name: key }] }
  - { id: 3, name: lounge, role: fixed, outputs: [{ type: dimmer, name: lamp }] }
bindings:
  - { from: wall.key, to: lounge.lamp }
`);

test('the wall switch brings back the level that the host last set', async () => {
  const run = await Simulation.create(house);
  const levels: unknown[] = [];
  run.on('output', ({ level }) => levels.push(level));
  run.apply({ at: '5m', command: 'lounge', do: 'set', device: 'lamp', value: 40 });
  run.apply({ at: '6m', press: 'wall', device: 'key' });
  run.apply({ at: '7m', press: 'wall', device: 'key' });
  run.runUntil(8 * 60_000);

  expect(levels).toEqual([0, 40, 0, 40]);
  expect([run.pin('lounge', 'lamp'), run.value('lounge', 'lamp')]).toEqual([40, 40]);
  run.close();
});
