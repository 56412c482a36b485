import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { memoryRefusals } from '../tools/build/memory.ts';
import { forecast } from '../tools/forecast/forecast.ts';
import { warningsFor } from '../tools/forecast/warnings.ts';
import { entitiesOf } from '../tools/network/entities.ts';
import { loadNetwork } from '../tools/network/load.ts';
import { startHouse } from './support/house.ts';
import { HOUR, MINUTE } from './support/mesh.ts';

const example = (name) => loadNetwork(`examples/${name}`);

test.each(readdirSync('examples').filter((name) => name.endsWith('.yaml')))(
  '%s fits its boards, and each number has a unit',
  (name) => {
    const network = example(name);
    expect(memoryRefusals(network)).toEqual([]);
    expect(network.nodes.flatMap(entitiesOf).filter(({ kind, unit }) => kind === 'sensor' && !unit)).toEqual(
      [],
    );
    if (name !== 'house.yaml') expect(warningsFor(network, forecast(network))).toEqual([]);
  },
);

function expectClean(house) {
  house.simulation.stopCounting();
  house.run(15 * MINUTE);
  const { readings, bindings } = house.simulation.report();
  expect([readings.delivered, readings.failedValues, bindings.failed]).toEqual([readings.sent, 0, 0]);
}

test.each(['mock', 'bundle'])(
  "under %s the farm's pump fills the tank, its heater keeps the frost off, and its rain is counted",
  async (engine) => {
    const house = await startHouse(example('farm.yaml'), { engine });
    const pumpAt = (minutes) => (house.runUntil(minutes * MINUTE), house.pin('well', 'pump'));
    house.act({ setSensor: 'tank', device: 'sonar.level', to: 50 });
    expect([59, 67, 89, 97].map(pumpAt)).toEqual([0, 1, 1, 0]);
    house.act({ setSensor: 'greenhouse', device: 'air.temperature', to: 6 });
    house.runUntil(3 * HOUR);
    expect([house.shown('greenhouse', 'heater'), house.shown('greenhouse', 'vent')]).toEqual([1, 0]);
    expect(house.shown('field', 'rain_rate')).toBeCloseTo(5.6, 1);
    expectClean(house);
  },
);

test.each(['mock', 'bundle'])(
  "under %s the flat's light outlasts motion, its fan clears the steam, and a leak shuts the water off",
  async (engine) => {
    const house = await startHouse(example('flat.yaml'), { engine });
    const lightAfter = (level, minutes) => {
      house.act({ setInput: 'hall', device: 'motion', level });
      house.run(minutes * MINUTE);
      return house.shown('hall', 'light');
    };
    expect([lightAfter('low', 2), lightAfter('high', 5), lightAfter('low', 1), lightAfter('low', 2)]).toEqual(
      [0, 1, 1, 0],
    );
    house.act({ setInput: 'bathroom', device: 'leak', level: 'low' });
    house.runUntil(25 * MINUTE);
    expect([house.shown('bathroom', 'fan'), house.shown('bathroom', 'water_off')]).toEqual([1, 1]);
    expect(house.shown('hall', 'meter_rate')).toBeCloseTo(400, -1);
    expectClean(house);
  },
);
