import type { DeviceDriver } from '../../firmware.ts';

export const CALIBRATION_1 = 0x88;
export const CHIP_ID = 0xd0;
const CALIBRATION_2 = 0xe1;
const CTRL_HUM = 0xf2;
export const CTRL_MEAS = 0xf4;
export const DATA = 0xf7;
export const BME280_ID = 0x60;
const ONE_SAMPLE = 1;
export const FORCED_ONE_SAMPLE_EACH = 0x25;
export const MEASUREMENT_MS = 10;
/** What the data registers hold until a measurement has been made. */
const NO_SAMPLE = 0x80000;
const NO_HUMIDITY_SAMPLE = 0x8000;
const LOWEST_CELSIUS = -40;
const HIGHEST_CELSIUS = 85;
const LOWEST_PASCALS = 30_000;
const HIGHEST_PASCALS = 110_000;

/** Whether 16 bits are all zeros or all ones, as a stuck bus or blank memory reads. The chip has no checksum. */
const isBlank = (word: number): boolean => ((word + 1) & 0xffff) < 2;

/** Degrees Celsius, per cent and hectopascals, by the floating-point formulas of Bosch's datasheet. NaN for one that was skipped. */
export function compensate(first: Uint8Array, second: Uint8Array, data: Uint8Array): number[] {
  const signed = (at: number): number => ((first[at + 1] << 24) >> 16) | first[at];
  const twentyBits = (at: number): number => (data[at] << 12) | (data[at + 1] << 4) | (data[at + 2] >> 4);
  if (twentyBits(3) === NO_SAMPLE) throw new Error('BME280: no measurement');

  const t = twentyBits(3) / 16384 - (signed(0) & 0xffff) / 1024;
  const fine = t * signed(2) + (t * t * signed(4)) / 64;

  const x = fine / 2 - 64000;
  const offset = ((x * x * signed(16)) / 32768 + x * signed(14) * 2) / 4 + signed(12) * 65536;
  const gain = (1 + ((signed(10) * x * x) / 524288 + signed(8) * x) / 524288 / 32768) * (signed(6) & 0xffff);
  const p = ((1048576 - twentyBits(0) - offset / 4096) * 6250) / gain;
  const p9 = signed(22);
  const pascals = p + ((p9 * p * p) / 2147483648 + (p * signed(20)) / 32768 + signed(18)) / 16;

  const y = fine - 76800;
  const h2 = ((second[1] << 24) >> 16) | second[0];
  const h4 = ((second[3] << 24) >> 20) | (second[4] & 15);
  const h5 = ((second[5] << 24) >> 20) | (second[4] >> 4);
  const h6 = (second[6] << 24) >> 24;
  const rawHumidity = (data[6] << 8) | data[7];
  const h =
    (rawHumidity - (h4 * 64 + (h5 / 16384) * y)) *
    ((h2 / 65536) * (1 + (h6 / 67108864) * y * (1 + (second[2] / 67108864) * y)));
  const celsius = fine / 5120;

  // P9 is the last word of its block, so it also shows a bus that stuck on the way.
  if (isBlank(p9) || isBlank(h2)) throw new Error('BME280: no calibration');
  // Either casts doubt on the calibration, and so on all three values.
  if (!(
    celsius >= LOWEST_CELSIUS &&
    celsius <= HIGHEST_CELSIUS &&
    pascals >= LOWEST_PASCALS &&
    pascals <= HIGHEST_PASCALS
  ))
    throw new Error('BME280: out of range');
  return [
    celsius,
    rawHumidity === NO_HUMIDITY_SAMPLE || isBlank(rawHumidity)
      ? NaN
      : Math.max(0, Math.min(100, h * (1 - (first[25] * h) / 524288))),
    twentyBits(0) === NO_SAMPLE ? NaN : pascals / 100,
  ];
}

export const createBme280: DeviceDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);
  return {
    prepare() {
      if (exchange([CHIP_ID], 1)[0] !== BME280_ID) throw new Error('not a BME280');
      exchange([CTRL_HUM, ONE_SAMPLE, CTRL_MEAS, FORCED_ONE_SAMPLE_EACH], 0);
      return MEASUREMENT_MS;
    },
    read: () => compensate(exchange([CALIBRATION_1], 26), exchange([CALIBRATION_2], 7), exchange([DATA], 8)),
  };
};
