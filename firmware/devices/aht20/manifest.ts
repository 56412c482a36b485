import {
  answersLate,
  type DeviceManifest,
  HUMIDITY,
  I2C_KEYS,
  POWER_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import { HYGROMETER_LEVELS } from '../model.ts';
import { createAht20, MEASUREMENT_MS } from './driver.ts';
import { createAht20Chip } from './model.ts';

export const aht20 = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  startUpMs: 100,
  spellings: ['aht21', 'aht25', 'dht20'],
  ...answersLate([createAht20, 'firmware/devices/aht20/driver.ts']),
  buses: ['i2c'],
  pins: 'inputPins',
  extraBlocks: 30,
  keys: { ...I2C_KEYS, ...POWER_KEYS },
  addresses: [0x38],
  quantities: (): Quantity[] => [TEMPERATURE, HUMIDITY],
  model: createAht20Chip,
  levelsFor: HYGROMETER_LEVELS,
} satisfies DeviceManifest;
