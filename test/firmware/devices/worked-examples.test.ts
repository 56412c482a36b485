import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { beforeAll, describe, expect, it } from 'vitest';
import { luxOf } from '../../../firmware/devices/bh1750/driver.ts';
import { crc8 } from '../../../firmware/devices/model.ts';
import { bundle } from '../../../tools/build/bundle.ts';
import { link } from '../../../tools/build/link.ts';
import { packageRoot } from '../../../tools/package-root.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';

const hex = (text) => [...Buffer.from(text.replaceAll(' ', ''), 'hex')];
const withCrc = (text) => [...hex(text), crc8(hex(text))];
const littleEndian = (words) => words.flatMap((word) => [word & 255, (word >> 8) & 255]);

/** Logged from a real chip, in the README of bilbobg/aht20. */
const AHT20_LOG = hex('1c 3b 5e 86 88 b2 d2');
const AHT20_BUSY = hex('9c 00 00 00 00 00 00');
/** From Sensirion's datasheet. */
const SCD4X_EXAMPLE = hex('01f4 33 6667 a2 5eb9 3c');
const SCD4X_READY = withCrc('8006');
const BOSCH = littleEndian([27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000]);
/** Bosch's raw 415148 and 519888. */
const BOSCH_DATA = hex('655ac0 7eed00');

/** Its bus voltage, shunt voltage and configuration. TI's table has 5D98, here with CNVR set. */
const ina219 = (shunt, bus = '5d9a', configuration = '3f73') => [bus, shunt, configuration].map(hex);

/** The times between falling edges, in µs: the start signal, the response, and then the bits. */
function dht22(text, { zero = 76, one = 120, checksumError = 0 } = {}) {
  const bytes = hex(text);
  if (bytes.length === 4) bytes.push((bytes.reduce((sum, byte) => sum + byte) + checksumError) & 255);
  const bits = bytes.flatMap((byte) => [...byte.toString(2).padStart(8, '0')]);
  return [2030, 160, ...bits.map((bit) => (bit === '1' ? one : zero))];
}
const AOSONG = '028c 015f ee';
const STALE = dht22('01f4 00c8');
const always = (answer) => Array(4).fill(answer);

/** By name: a driver, its settings, and for each reading what the chip answers, in order. */
const CASES = {
  aht20: [
    'Aht20',
    {},
    [
      [[0x18], AHT20_LOG],
      [[0x10], AHT20_BUSY, AHT20_BUSY, AHT20_LOG],
      [[0x18], withCrc('1c 00000 40000')],
    ],
  ],
  badAht20: [
    'Aht20',
    {},
    [
      [AHT20_LOG.with(2, 0x5f)],
      Array(5).fill(AHT20_BUSY),
      [withCrc('14 3b5e8 688b2')],
      [withCrc('1c 80000 00000')],
    ].map((answers) => [[0x18], ...answers]),
  ],
  bmp280: ['Bmp280', {}, [0x58, 0x60, 0x55].map((id) => [[id], BOSCH, BOSCH_DATA])],
  bh1750: [
    'Bh1750',
    {},
    [['8390'], ['fffe'], ['ffff'], ['0004', '0012'], ['0000', '0000']].map((words) => words.map(hex)),
  ],
  scd4x: [
    'Scd4x',
    { startCommand: 0x21b1 },
    [
      [SCD4X_READY, SCD4X_EXAMPLE],
      [withCrc('8000'), SCD4X_READY, SCD4X_EXAMPLE],
      [SCD4X_READY, [...withCrc('0000'), ...SCD4X_EXAMPLE.slice(3)]],
      [SCD4X_READY, SCD4X_EXAMPLE.with(8, 0x3d)],
    ],
  ],
  ina219: [
    'Ina219',
    { shuntOhms: 0.002 },
    [
      ...['07d0', 'f830', '7d00', '8300'].map((shunt) => ina219(shunt)),
      ina219('07d0', '5d9b'),
      ina219('07d0', 'fa02'),
      ina219('07d0', '5d98'),
      ina219('07d0', '5d9a', '399f'),
    ],
  ],
  dht22: [
    'Dht22',
    {},
    [
      [STALE, dht22(AOSONG)],
      [STALE, dht22('028c 8065')],
      [STALE, dht22('028c ff9b')],
      [STALE, dht22(AOSONG, { zero: 85, one: 116 })],
      [[], STALE, dht22(AOSONG, { checksumError: 1 }).slice(0, 30), dht22(AOSONG)],
    ],
  ],
  badDht22: [
    'Dht22',
    {},
    [
      always([]),
      always(dht22('028c 015f', { checksumError: 1 })),
      always(dht22(AOSONG).with(20, 196)),
      always(dht22('0000 0000')),
      always(dht22('03e9 015f')),
      [[], [], [], STALE],
    ],
  ],
  // Each answer is the length of an echo in µs.
  ultrasonic: [
    'Ultrasonic',
    { pins: { echo: 5 }, emptyMm: 2000, fullMm: 400 },
    [
      [5822, 5822, 5822],
      [1000, 5822, 20_000],
      [38_000, 5822, 0, 5822, 5822],
      [1164, 1164, 1164],
      [17_467, 17_467, 17_467],
      [36_000, 38_000, 38_000],
      [5822, 5822, 0, 50, 0],
    ].map((echoes) => echoes.map((micros) => (micros ? [micros] : []))),
  ],
};

const drivers = [...new Set(Object.values(CASES).map(([name]) => name))];
const PROGRAM = `
  ${drivers.map((name) => `import { create${name} } from ${JSON.stringify(join(packageRoot, `firmware/devices/${name.toLowerCase()}/driver.ts`))};`).join('\n')}
  function measure(driver, settings, answers) {
    const timers = [];
    let onEdge, outcome;
    function answer(level) {
      const gaps = answers.shift();
      let atMs = 86400000;
      if (gaps.length) onEdge(level, atMs);
      gaps.forEach((micros) => onEdge(false, (atMs += micros / 1000)));
    }
    const hal = {
      i2c: () => (bytes, count) => new Uint8Array(count ? answers.shift() : 0),
      clock: { after: (delayMs, callback) => timers.push(callback) },
      pins: {
        mode: (pin, mode) => mode === 'output' && answer(false),
        write: (pin, high) => high && answer(true),
        watch(pin, debounceMs, handler) {
          onEdge = handler;
          return () => {};
        },
      },
    };
    const done = (given) => (outcome = given);
    try {
      const device = driver(hal, settings, undefined, { keep() {} });
      if (device.prepare) device.prepare();
      const values = device.read(done);
      if (values) done(values);
      while (timers.length) timers.shift()();
    } catch (error) {
      done(error);
    }
    return outcome.message || outcome;
  }
  ${Object.values(CASES)
    .flatMap(([driver, settings, readings]) =>
      readings.map(
        (answers) =>
          `print(JSON.stringify(measure(create${driver}, ${JSON.stringify(settings)}, ${JSON.stringify(answers)})));`,
      ),
    )
    .join('\n')}`;

const near = (digits, ...values) =>
  values.map((value) => (value === null ? null : expect.closeTo(value, digits)));

function suite(run) {
  let got;
  beforeAll(async () => {
    const lines = (await run()).values();
    got = Object.fromEntries(
      Object.entries(CASES).map(([name, [, , readings]]) => [
        name,
        readings.map(() => JSON.parse(lines.next().value)),
      ]),
    );
  });

  it("an AHT20 gives a real chip's logged values, waits while it is busy, and fails a humidity of 0", () => {
    const logged = near(4, 31.674576, 23.191071);
    expect(got.aht20).toEqual([logged, logged, [0, null]]);
  });

  it('an AHT20 fails with a wrong bit, if it stays busy, without calibration, and at -50 °C', () => {
    expect(got.badAht20).toEqual(
      ['bad CRC', 'stays busy', 'no calibration', 'out of range'].map((cause) => `AHT20: ${cause}`),
    );
  });

  it("a BMP280 gives Bosch's 25.08 °C and 1006.53 hPa, as does a BME280 but no BMP180", () => {
    expect(got.bmp280).toEqual([near(2, 25.08, 1006.53), near(2, 25.08, 1006.53), 'not a BMP280']);
  });

  it('a BH1750 passes 120,000 lx, fails when saturated, and measures dim light again', () => {
    expect(got.bh1750).toEqual([
      near(-0.5, (28067 * 69) / 31),
      near(0, 121_555),
      'BH1750: saturated',
      [7.5],
      [0],
    ]);
  });

  it("an SCD4x gives Sensirion's 500 ppm, 25 °C and 37 %, and fails 0 ppm and a wrong CRC", () => {
    const example = near(2, 500, 25, 37);
    expect(got.scd4x).toEqual([example, example, near(2, null, 25, 37), 'SCD4x: bad CRC']);
  });

  it("an INA219 gives TI's 10 A, 119.8 W and 11.98 V, in either direction", () => {
    expect(got.ina219.slice(0, 2)).toEqual([near(6, 10, 119.8, 11.98), near(6, -10, -119.8, 11.98)]);
  });

  it('an INA219 fails what has overflowed, and all of it without a conversion or after a power cut', () => {
    expect(got.ina219.slice(2)).toEqual([
      ...Array(3).fill(near(6, null, null, 11.98)),
      near(6, 10, null, null),
      'INA219: no measurement',
      'INA219: lost its settings',
    ]);
  });

  it("a DHT22 gives Aosong's 35.1 °C, 65.2 % and -10.1 °C, and never its first answer", () => {
    const [warm, cold] = [near(6, 35.1, 65.2), near(6, -10.1, 65.2)];
    expect(got.dht22).toEqual([warm, cold, cold, warm, warm]);
  });

  it('a DHT22 fails when silent, damaged, blank, out of range or stale', () => {
    expect(got.badDht22).toEqual(
      ['no answer', 'bad checksum', 'bad timing', 'out of range', 'out of range', 'no fresh measurement'].map(
        (cause) => `DHT22: ${cause}`,
      ),
    );
  });

  it("an ultrasonic sensor gives Linux's metre for 5,822 µs, by the median, with a level from 0 to 100", () => {
    expect(got.ultrasonic).toEqual([
      ...Array(3).fill(near(1, 100, 62.5)),
      near(1, 20, 100),
      near(1, 300, 0),
      ...Array(2).fill('ultrasonic: no echo'),
    ]);
  });
}

describe('under Node', () =>
  suite(async () => {
    const lines = [];
    runInNewContext((await link(PROGRAM)).code, { print: (line) => lines.push(line) });
    return lines;
  }));
describeOnEspruino('built, on Espruino', () => suite(async () => runOnEspruino(await bundle(PROGRAM))));

it("a BH1750's counts give ROHM's 28,067 and 227 lx", () => {
  expect([0x8390, 0x0110].map((counts) => Math.round(luxOf(counts, 69, 0x20)))).toEqual([28_067, 227]);
});

it("the models' CRC is Sensirion's, and that of a real AHT20", () => {
  expect([crc8(hex('beef')), crc8(AHT20_LOG.slice(0, 6))]).toEqual([0x92, 0xd2]);
});
