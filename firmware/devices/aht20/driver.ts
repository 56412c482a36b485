import { type Answer, type LateDriver, stepAfter } from '../late.ts';

const INITIALIZE = [0xbe, 0x08, 0x00];
const TRIGGER_MEASUREMENT = [0xac, 0x33, 0x00];
const STATUS_BUSY = 0x80;
const STATUS_CALIBRATED = 0x08;
const INITIALIZATION_MS = 10;
export const MEASUREMENT_MS = 80;
/** Some chips take longer than the datasheet's time. */
const POLL_MS = 40;
const MOST_POLLS = 4;
/** The status, 20 bits of humidity, 20 of temperature, and a CRC. */
const ANSWER_BYTES = 7;
const FULL_SCALE = 0x100000;
const LOWEST_CELSIUS = -40;
const HIGHEST_CELSIUS = 85;

/** It is 0 over bytes that end with their own CRC. */
function crcOf(bytes: Uint8Array): number {
  let crc = 0xff;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0x31 : 0)) & 0xff;
  }
  return crc;
}

function convert(bytes: Uint8Array): number[] {
  if (crcOf(bytes)) throw new Error('AHT20: bad CRC');
  if (!(bytes[0] & STATUS_CALIBRATED)) throw new Error('AHT20: no calibration');
  const rawHumidity = (bytes[1] << 12) | (bytes[2] << 4) | (bytes[3] >> 4);
  const rawTemperature = ((bytes[3] & 15) << 16) | (bytes[4] << 8) | bytes[5];
  const celsius = (200 * rawTemperature) / FULL_SCALE - 50;
  if (celsius < LOWEST_CELSIUS || celsius > HIGHEST_CELSIUS) throw new Error('AHT20: out of range');
  // A humidity of exactly 0 is one that was not measured.
  return [celsius, rawHumidity ? (100 * rawHumidity) / FULL_SCALE : NaN];
}

export const createAht20: LateDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);

  function collect(done: Answer, pollsLeft: number): void {
    const bytes = exchange([], ANSWER_BYTES);
    if (!(bytes[0] & STATUS_BUSY)) done(convert(bytes));
    else if (pollsLeft) stepAfter(hal, POLL_MS, done, () => collect(done, pollsLeft - 1));
    else throw new Error('AHT20: stays busy');
  }

  return {
    prepare() {
      if (exchange([], 1)[0] & STATUS_CALIBRATED) return 0;
      exchange(INITIALIZE, 0);
      return INITIALIZATION_MS;
    },
    read(done) {
      exchange(TRIGGER_MEASUREMENT, 0);
      stepAfter(hal, MEASUREMENT_MS, done, () => collect(done, MOST_POLLS));
    },
  };
};
