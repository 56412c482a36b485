import { describe, expect, test } from 'vitest';
import { batteryPercent, CHEMISTRIES, millivoltsAt } from '../../../tools/network/battery.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { refusal } from './helpers.ts';

const file = (top, keys = '') =>
  `${top}\nnodes:\n  - { id: 1, role: coordinator }\n  - { id: 2, role: fixed, ${keys} }`;
const radio = (keys) => file(`radio: { ${keys} }`);
const node = (keys) => file('', keys);
const sensors = (list) => node(`sensors: [${list}]`);
const sleeper = (keys) => node(keys).replace('fixed', 'battery');
const custom = (keys, like = 'esp32-rfm95', nodeKeys = '') =>
  file(`board: mine\nboards: [{ name: mine, like: ${like}, ${keys} }]`, nodeKeys);
const second = (text) => parseNetwork(text).nodes[1];

function refuses(cases) {
  test.each(cases)('one line says: %s', (part, text) => {
    expect(refusal(() => parseNetwork(text)).split('\n')).toEqual([expect.stringContaining(part)]);
  });
}

describe('regions', () => {
  test.each([
    ['region: EU433', 0.1, { frequencyHz: 433_175_000, powerDbm: 10 }],
    ['region: US915', 1, { frequencyHz: 915_000_000, bandwidthHz: 500_000 }],
    ['region: AU915', 1, { frequencyHz: 921_500_000, bandwidthHz: 500_000 }],
    ['region: US915, chip: sx1262, bandwidth: 125, power: -2', 1, { powerDbm: -2 }],
    ['region: AU915, bandwidth: 125, power: 4', 1, { powerDbm: 4 }],
    ['chip: sx1262, power: 22, bandwidth: 250', 0.1, { powerDbm: 22 }],
    ['chip: nrf24l01', 1, { channel: 76, dataRateKbps: 250, powerDbm: 0 }],
    ['chip: nrf24l01, frequency: 2483', 1, { channel: 83 }],
  ])('accepts %s', (keys, dutyCycle, settings) => {
    expect(parseNetwork(radio(keys)).radio).toMatchObject({ dutyCycle, settings });
  });

  refuses([
    ['not inside a sub-band of EU868', radio('frequency: 868.65')],
    ['a 500 kHz channel at 869.525 MHz is not inside', radio('bandwidth: 500')],
    ['Write -9 to 14', radio('chip: sx1262, frequency: 868.1, power: 15')],
    ['Write 2 to 10', radio('region: EU433, power: 11')],
    ['not inside a sub-band of US915', radio('region: US915, frequency: 902.2')],
    ['allows only -2 dBm', radio('region: US915, bandwidth: 250, power: 2')],
    ['not inside a sub-band of AU915', radio('region: AU915, frequency: 915')],
    ['allows only 4 dBm', radio('region: AU915, bandwidth: 125, power: 5')],
    ['not inside a sub-band of 2.4GHz', radio('chip: nrf24l01, channel: 84')],
    ['a 2000 kHz channel at 2483 MHz', radio('chip: nrf24l01, channel: 83, dataRate: 2000')],
    ['Write one of -18, -12, -6, 0', radio('chip: nrf24l01, power: -3')],
    ['the nrf24l01 does not work in EU868', radio('chip: nrf24l01, region: EU868')],
    ['the sx1276 does not work in 2.4GHz', radio('region: 2.4GHz')],
    ['the nrf24l01 has no such setting', radio('chip: nrf24l01, spreadingFactor: 9')],
    ['out of range for the sx1276', file('radio: { chip: sx1262, power: 22 }', 'board: heltec-v2')],
  ]);
});

describe('pins and sensors', () => {
  test("a dimmer is not given the ESP32's converter pin, which a relay is", () => {
    const { devices } = second(node('sensors: [], outputs: [{ type: dimmer }, { type: relay }]'));
    expect(devices.map(({ pin }) => pin)).toEqual([4, 25]);
  });

  test('a Puck.js, whose pins the radio takes, can have a custom sensor that needs none', () => {
    const keys =
      'board: puckjs-nrf24, sensors: [{ type: custom, file: examples/sensors/thermistor.ts, values: [{ name: t }] }]';
    expect(second(node(keys)).devices).toMatchObject([{ pin: -1 }]);
  });

  refuses([
    ['D25 is not an output that can dim', node('outputs: [{ type: dimmer, pin: 25 }]')],
    ['can have 5 dimmers', node(`outputs: [${Array(6).fill('{ type: dimmer }')}]`)],
    ['is input-only', node('outputs: [{ type: relay, pin: 39 }]')],
    ['steers the boot', sensors('{ type: button, pin: 12 }')],
    ['wired to the battery divider', sensors('{ type: adc, pin: 35 }')],
    ['wired to the display', node('board: lilygo-lora32, sensors: [{ type: button, pin: 21 }]')],
    ['wired to the Vext switch', node('board: heltec-v2, outputs: [{ type: relay, pin: 21 }]')],
    ['has no free analogue pins', node('board: heltec-v3, sensors: [{ type: adc }]')],
    ['D4 is already used by "sht3x"', sensors('{ type: sht3x, sda: 4, scl: 4 }')],
    ['D4 is already used by "ds18b20"', sensors('{ type: ds18b20, pin: 4, powerPin: 4 }')],
    ['a node has one I2C bus', sensors('{ type: sht3x }, { type: bme280, sda: 21, scl: 22 }')],
    ['nothing tells it from "sht3x"', sensors('{ type: sht3x }, { type: sht3x }')],
    ['nothing tells it from "ds18b20"', sensors('{ type: ds18b20, pin: 4 }, { type: ds18b20, pin: 4 }')],
    ['Write 0x76 or 0x77', sensors('{ type: bme280, address: 0x44 }')],
    ["not a DS18B20's address", sensors("{ type: ds18b20, address: '0000000000000000' }")],
    ['from 28 to the CRC', sensors("{ type: ds18b20, address: '2801000000000028' }")],
    ['counts from when "powerPin"', sensors('{ type: adc, warmUp: 1s }')],
    ['the same as "sda"', sensors('{ type: sht3x, pin: 4, sda: 13 }')],
    ['both ends are the same', sensors('{ type: adc, range: [5, 5] }')],
    ['needs "file" and "values"', sensors('{ type: custom }')],
    ['no TypeScript file "absent.ts"', sensors('{ type: custom, file: absent.ts, values: [{ name: a }] }')],
    [
      'two have the same name',
      sensors('{ type: custom, file: examples/sensors/thermistor.ts, values: [{ name: a }, { name: A }] }'),
    ],
    ['"pulse" would stop working', sleeper('sensors: [{ type: pulse }]')],
    ['"relay" would stop working', sleeper('outputs: [{ type: relay }]')],
    ['only one input can wake', sleeper('sensors: [{ type: button }, { type: contact }]')],
    ['not an input that can end a deep sleep', sleeper('sensors: [{ type: button, pin: 16 }]')],
  ]);
});

describe('boards', () => {
  test('a custom board changes only what it names, and frees the pin that it leaves', () => {
    const keys = 'pins: { cs: 15, irq: 39 }, batteryFullScale: 6 V, sleepCurrent: 20 uA';
    expect(
      second(custom(keys, 'esp32-rfm95', 'batteryCalibration: 1.05, outputs: [{ type: relay, pin: 18 }]')),
    ).toMatchObject({
      wiring: { radioPins: { sck: 5, cs: 15, irq: 39 }, batteryFullScaleMillivolts: 6300 },
      profile: { power: { asleepMicroamps: 20 } },
    });
    expect(second(node('')).wiring.radioPins.cs).toBe(18);
  });

  test('a line that is read but not watched may be on a pin that Espruino cannot watch', () => {
    expect(second(custom('pins: { miso: 11, busy: 7 }', 'heltec-v3')).wiring.radioPins.busy).toBe(7);
  });

  refuses([
    ['Did you mean "heltec-v2"?', node('board: heltek-v2')],
    ["cannot hear this network's sx1276", file('radio: { chip: sx1276 }', 'board: devkit-nrf24')],
    ['can only be the coordinator', node('board: raspberry-pi')],
    ['the coordinator needs USB', file('board: puckjs-nrf24')],
    ['D5 is already the sck line', custom('pins: { cs: 5 }')],
    ['D34 is not a free output', custom('pins: { cs: 34 }')],
    ['D13 is not an analogue input', custom('pins: { battery: 13 }')],
    ['cannot be watched', custom('pins: { irq: 7 }', 'heltec-v3')],
    ['has no such line', custom('pins: { busy: 4 }')],
    ['has no battery pin', custom('batteryFullScale: 6', 'heltec-v3')],
    ['cannot give 2 V', custom('tcxo: 2', 'heltec-v3')],
    ['the sx1276 has no such setting', custom('tcxo: 0')],
  ]);
});

test.each(Object.keys(CHEMISTRIES))('the charge of %s follows its voltage, from 0 to 100', (chemistry) => {
  expect([0, 9000].map((millivolts) => batteryPercent(chemistry, millivolts))).toEqual([0, 100]);
  for (let percent = 0; percent <= 100; percent += 5)
    expect(batteryPercent(chemistry, millivoltsAt(chemistry, percent))).toBe(percent);
});
