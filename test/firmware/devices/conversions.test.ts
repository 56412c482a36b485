import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { beforeAll, describe, expect, it } from 'vitest';
import { bundle } from '../../../tools/build/bundle.ts';
import { link } from '../../../tools/build/link.ts';
import { packageRoot } from '../../../tools/package-root.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';

/** Table 1 of Maxim's DS18B20 datasheet. */
const MAXIM_TABLE = [
  [0x07d0, 125],
  [0x0550, 85],
  [0x0191, 25.0625],
  [0x00a2, 10.125],
  [0x0008, 0.5],
  [0x0000, 0],
  [0xfff8, -0.5],
  [0xff5e, -10.125],
  [0xfe6f, -25.0625],
  [0xfc90, -55],
];
/** The worked example of Bosch's BMP280 datasheet, whose formulas the BME280 shares: T1 to T3, then P1 to P9. */
const BOSCH = [27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
/** H1 to H6: a typical set, and one that tries every sign and nibble. */
const HUMIDITY_SETS = [
  [75, 362, 0, 313, 50, 30],
  [90, 300, 7, -21, -37, -25],
];
/** Raw temperature, raw humidity, set. The first is Bosch's; the next two are below zero. */
const SAMPLES = [
  [519888, 30000, 0],
  [400000, 27000, 0],
  [330000, 36000, 0],
  [600000, 24000, 0],
  [400000, 9000, 1],
  [560000, 14000, 1],
  [519888, 1, 0],
  [519888, 65534, 0],
];

const littleEndian = (words) => words.flatMap((word) => [word & 255, (word >> 8) & 255]);
const twentyBits = (raw) => [raw >> 12, (raw >> 4) & 255, (raw << 4) & 255];

/** The remainder of a long division of bits, which shares nothing with the drivers' shift registers. */
function remainder(bits, polynomial) {
  const work = [...bits, ...Array(8).fill(0)];
  for (let at = 0; at < bits.length; at++)
    if (work[at]) [...polynomial].forEach((bit, offset) => (work[at + offset] ^= Number(bit)));
  return work.slice(-8);
}
const bitsOf = (byte) => [...byte.toString(2).padStart(8, '0')].map(Number);
const withMaximCrc = (bytes) => [
  ...bytes,
  parseInt(
    remainder(
      bytes.flatMap((byte) => bitsOf(byte).reverse()),
      '100110001',
    )
      .reverse()
      .join(''),
    2,
  ),
];
const withSensirionCrc = (word) => [
  word >> 8,
  word & 255,
  parseInt(remainder([(word >> 8) ^ 255, word & 255].flatMap(bitsOf), '100110001').join(''), 2),
];
const scratchpad = (word, seventh = 16 - (word & 15)) =>
  withMaximCrc([...littleEndian([word]), 0x4b, 0x46, 0x7f, 0xff, seventh, 0x10]);
/** Half degrees, COUNT_REMAIN, and what Maxim's formula for the DS18S20 makes of them. */
const DS18S20_TABLE = [
  [0x0032, 12, 25],
  [0x0033, 3, 25.5625],
  [0x0000, 14, -0.125],
  [0xffff, 4, -0.5],
  [0xffdc, 12, -18],
  [0xff92, 12, -55],
];
const ds18s20Pad = ([word, countRemain]) =>
  withMaximCrc([...littleEndian([word]), 0x4b, 0x46, 0xff, 0xff, countRemain, 0x10]);
const DAMAGED = scratchpad(0x0191).with(0, 0x90);

function bmeAnswers([temperature, humidity, set, pressure = 415148]) {
  const [h1, h2, h3, h4, h5, h6] = HUMIDITY_SETS[set];
  return [
    [0x60],
    [...littleEndian(BOSCH), 0, h1],
    [...littleEndian([h2]), h3, (h4 >> 4) & 255, (h4 & 15) | ((h5 & 15) << 4), (h5 >> 4) & 255, h6 & 255],
    [...twentyBits(pressure), ...twentyBits(temperature), humidity >> 8, humidity & 255],
  ];
}

/** By the datasheet's 32-bit integer formulas. The driver uses its floating-point ones. */
function byIntegers([temperature, humidity, set]) {
  const [t1, t2, t3] = BOSCH;
  const [h1, h2, h3, h4, h5, h6] = HUMIDITY_SETS[set];
  const fine =
    ((((temperature >> 3) - 2 * t1) * t2) >> 11) + ((((((temperature >> 4) - t1) ** 2) >> 12) * t3) >> 14);
  const x = fine - 76800;
  const offset = ((humidity << 14) - (h4 << 20) - h5 * x + 16384) >> 15;
  const gain = ((((((x * h6) >> 10) * (((x * h3) >> 11) + 32768)) >> 10) + 2097152) * h2 + 8192) >> 14;
  const linear = offset * gain;
  const bent = linear - (((((linear >> 15) ** 2) >> 7) * h1) >> 4);
  return [((fine * 5 + 128) >> 8) / 100, (Math.max(0, Math.min(419430400, bent)) >> 12) / 1024];
}

/** A sound reading in which one of the three blocks reads as `byte` from `start` on. */
const bmeStuck = (block, byte, start = 0) =>
  bmeAnswers(SAMPLES[0]).map((bytes, index) => (index === block ? bytes.fill(byte, start) : bytes));
const [FIRST, SECOND, DATA] = [1, 2, 3];

/** By name: a driver, and for each of its readings what the chip answers, in order. */
const CASES = {
  table: ['createDs18b20', MAXIM_TABLE.map(([word]) => [scratchpad(word)])],
  retried: ['createDs18b20', [[DAMAGED, scratchpad(0x0191)]]],
  badDs: [
    'createDs18b20',
    [[DAMAGED, DAMAGED], [Array(9).fill(0)], Array(2).fill(Array(9).fill(255)), [scratchpad(0x0550, 0x0c)]],
  ],
  impossibleDs: ['createDs18b20', [0x07ff, 0x07d1, 0xfc8f].map((word) => [scratchpad(word)])],
  ds18s20: ['createDs18b20', [...DS18S20_TABLE, [0x00aa, 12], [0x00ff, 1]].map((row) => [ds18s20Pad(row)])],
  blankBme: [
    'createBme280',
    [0, 255].flatMap((byte) => [bmeStuck(FIRST, byte), bmeStuck(FIRST, byte, 6), bmeStuck(SECOND, byte)]),
  ],
  impossibleBme: [
    'createBme280',
    [
      bmeStuck(DATA, 0),
      bmeStuck(DATA, 255),
      // -41 and 86 °C, then 1,120 and 280 hPa.
      ...[
        [311000, 30000, 0],
        [716000, 30000, 0, 470000],
        [519888, 30000, 0, 350000],
        [519888, 30000, 0, 840000],
      ].map(bmeAnswers),
    ],
  ],
  partBme: [
    'createBme280',
    [
      bmeAnswers([519888, 0x8000, 0]),
      bmeStuck(DATA, 0, 6),
      bmeStuck(DATA, 255, 6),
      bmeAnswers([519888, 30000, 0, 0x80000]),
    ],
  ],
  bme: ['createBme280', SAMPLES.map(bmeAnswers)],
  badBme: ['createBme280', [[[0x58]], bmeAnswers([0x80000, 0x8000, 0])]],
  beef: ['createSht3x', [[[0xbe, 0xef, 0x92, 0xbe, 0xef, 0x92]], [[0xbe, 0xef, 0x92, 0xbe, 0xef, 0x93]]]],
  sht: [
    'createSht3x',
    [
      [0x0751, 0],
      [0x3333, 0x3333],
      [0x6666, 0x6666],
      [0xf8ae, 0xffff],
    ].map((words) => [words.flatMap(withSensirionCrc)]),
  ],
  impossibleSht: [
    'createSht3x',
    [0, 0x0750, 0xf8af, 0xffff].map((word) => [[word, word].flatMap(withSensirionCrc)]),
  ],
};

const PROGRAM = `
  ${['Ds18b20', 'Bme280', 'Sht3x'].map((name) => `import { create${name} } from ${JSON.stringify(join(packageRoot, `firmware/devices/${name.toLowerCase()}/driver.ts`))};`).join('\n')}
  import { createAdcSensor } from ${JSON.stringify(join(packageRoot, 'firmware/devices/adc/driver.ts'))};
  function measure(driver, answers) {
    const open = () => (bytes, count) => new Uint8Array(count ? answers.shift() : 0);
    const device = driver({ i2c: open, oneWire: open }, { pin: 4 });
    try {
      device.prepare();
      return device.read();
    } catch (error) {
      return error.message;
    }
  }
  ${Object.values(CASES)
    .map(
      ([driver, readings]) =>
        `print(JSON.stringify(${JSON.stringify(readings)}.map((answers) => measure(${driver}, answers))));`,
    )
    .join('\n')}
  print(JSON.stringify([[0, 0], [1, 1], [0.5, -1 / 4096], [NaN, 0.5]].map((shares) =>
    createAdcSensor({ adc: { read: () => shares.shift() } }, { pin: 34, samples: 2 }).read())));`;

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

function suite(run) {
  let got;
  beforeAll(async () => {
    const lines = await run();
    got = Object.fromEntries(
      [...Object.keys(CASES), 'adc'].map((name, index) => [name, JSON.parse(lines[index])]),
    );
  });

  it("a DS18B20 gives every row of Maxim's table", () => {
    expect(got.table).toEqual(MAXIM_TABLE.map(([, celsius]) => [celsius]));
  });

  it('a DS18B20 is asked again after one wrong bit', () => expect(got.retried).toEqual([[25.0625]]));

  it('a DS18B20 fails when damaged, shorted, silent or just powered', () => {
    expect(got.badDs).toEqual([...Array(3).fill('DS18B20: bad CRC'), 'DS18B20: lost power']);
  });

  it('a DS18B20 fails at 127.94 °C, and one step beyond either end of its range', () => {
    expect(got.impossibleDs).toEqual(Array(3).fill('DS18B20: out of range'));
  });

  it('a DS18S20 gives its temperature, and fails when just powered or out of range', () => {
    expect(got.ds18s20).toEqual([
      ...DS18S20_TABLE.map((row) => [row[2]]),
      'DS18B20: lost power',
      'DS18B20: out of range',
    ]);
  });

  it('a BME280 fails with blank calibration, or outside its range', () => {
    expect(got.blankBme).toEqual(Array(6).fill('BME280: no calibration'));
    expect(got.impossibleBme).toEqual(Array(6).fill('BME280: out of range'));
  });

  it('a BME280 fails only the value that it skipped', () => {
    const [celsius, percent, hectopascals] = got.bme[0];
    expect(got.partBme).toEqual([...Array(3).fill([celsius, null, hectopascals]), [celsius, percent, null]]);
  });

  it("a BME280 gives Bosch's 25.08 °C and 1006.53 hPa", () => {
    expect([got.bme[0][0], got.bme[0][2]]).toEqual(near([25.08, 1006.53], 2));
  });

  it('a BME280 agrees with the integer formulas, below zero and at both ends of humidity', () => {
    const expected = SAMPLES.map(byIntegers);
    expect(expected.filter(([celsius, percent]) => celsius < 0 && percent > 0 && percent < 100)).toHaveLength(
      3,
    );
    expect(got.bme.map((values) => values.slice(0, 2))).toEqual(expected.map((values) => near(values, 1.6)));
  });

  it('a BMP280, or a BME280 that has not measured, fails', () => {
    expect(got.badBme).toEqual(['not a BME280', 'BME280: no measurement']);
  });

  it('an analogue input spans its converter, and fails with any one sample', () => {
    expect(got.adc).toEqual([[0], [4095], [null], [null]]);
  });

  it("an SHT3x accepts Sensirion's CRC of 0xBEEF, and not another", () => {
    expect(got.beef).toEqual([near([85.52, 74.58], 2), 'SHT3x: bad CRC']);
  });

  it('an SHT3x spans -40 to 125 °C and 0 to 100%, and fails beyond', () => {
    expect(got.impossibleSht).toEqual(Array(4).fill('SHT3x: out of range'));
    expect(got.sht).toEqual(
      [
        [-45 + (175 * 0x0751) / 0xffff, 0],
        [-10, 20],
        [25, 40],
        [-45 + (175 * 0xf8ae) / 0xffff, 100],
      ].map((values) => near(values, 6)),
    );
  });
}

describe('under Node', () =>
  suite(async () => {
    const lines = [];
    runInNewContext((await link(PROGRAM)).code, { print: (line) => lines.push(line) });
    return lines;
  }));
describeOnEspruino('built, on Espruino', () => suite(async () => runOnEspruino(await bundle(PROGRAM))));
