// What the ESP32, C3 and S3 have in common.
import { createBlockCipher } from '../espruino/ciphers.ts';
import { createEsp32Platform, createEsp32Power, createLaterEsp32Platform } from '../espruino/esp32.ts';
import type { Sx1262Wiring } from '../radios/sx1262/driver.ts';
import type { PowerProfile } from './board.ts';
import type { Platform } from './platform.ts';

/** Typical figures for the serial flash chips on ESP32 modules. A read stops the cache, and its time is assumed. */
export const ESP32_FLASH = {
  pageBytes: 4096,
  eraseMs: 45,
  writeMicrosPerByte: 3,
  headerReadMicros: 30,
  eraseCycles: 100_000,
};
/** Assumed, also for the C3 and S3: each build takes what the heap has left. See docs/reference/verification.md. */
export const ESP32_BLOCKS = 3100;
export const ESP32_STORAGE_BYTES = 224 * 4096;
/** 45 kΩ. */
export const ESP32_PULL_UP_MICROAMPS = 73;
/** The port does this on the S3 too. */
export const PULLED_UP_BY_ESPRUINO = [12, 13, 14, 15, 18, 19, 21, 22, 25, 26, 27];

export const ESP32_FITTINGS: Platform['fittings'] = {
  platform: [createEsp32Platform, 'hal/espruino/esp32.ts'],
  power: [createEsp32Power, 'hal/espruino/esp32.ts'],
  cipher: [createBlockCipher, 'hal/espruino/ciphers.ts'],
};
export const LATER_ESP32_FITTINGS: Platform['fittings'] = {
  ...ESP32_FITTINGS,
  platform: [createLaterEsp32Platform, 'hal/espruino/esp32.ts'],
};

export const LOW_POWER_ESP32: PowerProfile = {
  awakeMicroamps: 50_000,
  asleepMicroamps: 10,
  bootMs: 1000,
  clockError: 0.02,
  clockWander: 0.0005,
};
export const asleepAt = (asleepMicroamps: number): PowerProfile => ({ ...LOW_POWER_ESP32, asleepMicroamps });

export const SX1262_MODULE: Sx1262Wiring = { tcxoMillivolts: 1800, dio2Switch: true, dcDc: true };
