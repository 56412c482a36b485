import type { DeviceDriver } from '../../firmware.ts';
import { sensirionCrc } from '../sensirion-crc.ts';

/** High repeatability, without clock stretching. */
const MEASURE = 0x24;
export const MEASUREMENT_MS = 16;
const LOWEST_CELSIUS = -40;
const HIGHEST_CELSIUS = 125;

export const createSht3x: DeviceDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);

  function share(bytes: Uint8Array, at: number): number {
    const word = (bytes[at] << 8) | bytes[at + 1];
    if (sensirionCrc(word) !== bytes[at + 2]) throw new Error('SHT3x: bad CRC');
    return word / 0xffff;
  }

  return {
    prepare() {
      exchange([MEASURE, 0], 0);
      return MEASUREMENT_MS;
    },
    read() {
      const bytes = exchange([], 6);
      const celsius = 175 * share(bytes, 0) - 45;
      if (celsius < LOWEST_CELSIUS || celsius > HIGHEST_CELSIUS) throw new Error('SHT3x: out of range');
      return [celsius, 100 * share(bytes, 3)];
    },
  };
};
