import { expect, test } from 'vitest';
import { startLogicHouse } from '../../support/logic.ts';
import { MINUTE } from '../../support/mesh.ts';

async function houseWith(sensor) {
  const house = await startLogicHouse({
    nodes: [{ name: 'shed', reportEvery: '1m', sensors: [{ name: 'it', ...sensor }] }],
  });
  return (value, to) => {
    house.act({ setSensor: 'shed', device: value ? `it.${value}` : 'it', to });
    house.run(4 * MINUTE);
    return house.shown('shed', value ? `it_${value}` : 'it');
  };
}

test.each([
  [{ type: 'adc', range: [100, 0], calibration: 3 }, '', 41],
  [{ type: 'ds18b20' }, '', -18],
  [{ type: 'sht3x' }, 'temperature', -12],
  [{ type: 'sht3x' }, 'humidity', 95],
  [{ type: 'aht20' }, 'humidity', 20],
  [{ type: 'dht22' }, 'temperature', 3],
  [{ type: 'bme280' }, 'temperature', 18],
  [{ type: 'bmp280' }, 'temperature', 30],
  [{ type: 'bh1750' }, '', 120],
  [{ type: 'scd4x' }, 'co2', 1400],
  [{ type: 'ina219' }, 'voltage', 12.6],
  [{ type: 'ultrasonic', empty: 300, full: 50 }, 'level', 25],
  [{ type: 'ultrasonic', empty: 300, full: 50 }, 'distance', 80],
])('%j shows the %s that it is set to, fails, and recovers', async (sensor, value, to) => {
  const shownAt = await houseWith(sensor);
  expect(Math.abs(shownAt(value, to) - to)).toBeLessThan(0.2 + Math.abs(to) / 100);
  expect(shownAt(value, 'failed')).toBeNull();
  expect(shownAt(value, 'free')).toEqual(expect.any(Number));
});

test.each([
  ['pressure', 1000, 'cannot set'],
  ['temprature', 1, 'Did you mean'],
  ['', 1, 'It has: it.temperature'],
  ['temperature', 'warm', 'failed or free'],
])('refuses %s to %s', async (value, to, cause) => {
  const shownAt = await houseWith({ type: 'bme280' });
  expect(() => shownAt(value, to)).toThrow(cause);
});
