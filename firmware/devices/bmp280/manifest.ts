import { bme280, PRESSURE } from '../bme280/manifest.ts';
import { type DeviceManifest, type Quantity, TEMPERATURE } from '../manifest.ts';
import { THERMOMETER_LEVELS } from '../model.ts';
import { createBmp280 } from './driver.ts';
import { createBmp280Chip } from './model.ts';

export const bmp280 = {
  ...bme280,
  driver: [createBmp280, 'firmware/devices/bmp280/driver.ts'],
  spellings: ['bmp280_i2c'],
  quantities: (): Quantity[] => [TEMPERATURE, PRESSURE],
  extraBlocks: 30,
  model: createBmp280Chip,
  levelsFor: THERMOMETER_LEVELS,
} satisfies DeviceManifest;
