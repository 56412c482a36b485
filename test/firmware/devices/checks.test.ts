import { expect, it } from 'vitest';
import { deviceNotes } from '../../../tools/forecast/device-limits.ts';
import { networkWith } from '../../support/logic.ts';
import { refusal } from '../../tools/network/helpers.ts';

const FILES = { 'own.ts': 'export default () => ({ read: () => 1 });' };
const on = (board, ...sensors) => networkWith({ nodes: [{ board, sensors }] }, FILES).nodes[1].devices;
const linesOf = (devices) => devices.map(({ pin, options }) => [pin, options.scl]);
const OWN = { type: 'custom', file: 'own.ts', values: [{ name: 'value' }] };
const ESP32 = 'esp32-rfm95';
const LILYGO = 'lilygo-lora32';

it.each([
  [LILYGO, 21, 22, [4, 13]],
  ['heltec-v2', 4, 15, [13, 25]],
  ['heltec-v3', 17, 18, [4, 5]],
])(
  'sensors on I2C may join the display of a %s, but not unasked, and nothing else may',
  (board, sda, scl, free) => {
    for (const lines of [{ sda, scl }, { sda }, { scl }])
      expect(linesOf(on(board, { type: 'aht20', ...lines }, { type: 'bh1750' }))).toEqual(
        Array(2).fill([sda, scl]),
      );
    expect(linesOf(on(board, { type: 'aht20' }))).toEqual([free]);
    for (const sensor of [
      { type: 'contact', pin: sda },
      { type: 'aht20', sda: scl, scl: sda },
      { type: 'aht20', sda, scl: free[0] },
      { type: 'aht20', powerPin: scl },
    ])
      expect(refusal(() => on(board, sensor))).toMatch(/wired to the display.*Only I2C can share it/);
    expect(refusal(() => on(board, { ...OWN, sda, scl, address: '0x3c' }))).toContain(
      'has 0x3c on these pins',
    );
  },
);

it("a display's address is free on other pins", () => {
  expect(on(LILYGO, { ...OWN, address: '0x3c' })[0].options.address).toBe(0x3c);
});

it.each([
  ['in steps of 31 µs', 'xiao-nrf52840-sx1262', [{ type: 'dht22' }]],
  ['can have 1 dht22. Move', ESP32, [{ type: 'dht22' }, { type: 'dht22' }]],
  ['takes 1s to start', ESP32, [{ type: 'dht22', powerPin: 32, warmUp: '500ms' }]],
  ['Add "full"', ESP32, [{ type: 'ultrasonic', empty: 100 }]],
  ['Add "empty"', ESP32, [{ type: 'ultrasonic', full: 30 }]],
  ['Make "full" less than "empty"', ESP32, [{ type: 'ultrasonic', empty: 30, full: 100 }]],
  ['from 2 to 600 cm', ESP32, [{ type: 'ultrasonic', empty: '7 m', full: 100 }]],
  ['already used', ESP32, [{ type: 'ultrasonic', trigger: 4, echo: 4 }]],
  ['no such setting', ESP32, [{ type: 'scd4x', powerPin: 32 }]],
  ['no such setting', ESP32, [{ type: 'motion', pullUp: 'internal' }]],
  ['from 0.0001 to 10 ohm', ESP32, [{ type: 'ina219', shunt: 0 }]],
  ['nothing tells it from', ESP32, [{ type: 'bme280' }, { type: 'bmp280' }]],
])('refuses with "%s"', (message, board, sensors) => {
  expect(refusal(() => on(board, ...sensors))).toContain(message);
});

it('takes a shunt and distances with their units', () => {
  const shunts = [0.002, '2 mohm', '0.002 ohm'].map((shunt) => on(ESP32, { type: 'ina219', shunt })[0]);
  expect(shunts.map(({ options }) => options.shuntOhms)).toEqual(Array(3).fill(0.002));
  expect(on(ESP32, { type: 'ultrasonic', empty: '1.5 m', full: '255 mm' })[0].options).toMatchObject({
    emptyMm: 1500,
    fullMm: 255,
  });
});

it('tells a sleeping node what an SCD4x costs it', () => {
  const notes = (sensor) =>
    deviceNotes(networkWith({ nodes: [{ role: 'battery', sensors: [{ type: 'scd4x', ...sensor }] }] }));
  expect(notes({})).toEqual([expect.stringMatching(/3\.2 mA on "scd4x".*mode: single-shot/)]);
  expect(notes({ every: '20s' })).toEqual([expect.stringMatching(/15(\.0)? mA/)]);
});
