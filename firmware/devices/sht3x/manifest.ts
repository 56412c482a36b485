import {
  type DeviceManifest,
  HUMIDITY,
  I2C_KEYS,
  POWER_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import { HYGROMETER_LEVELS } from '../model.ts';
import { createSht3x, MEASUREMENT_MS } from './driver.ts';
import { createSht3xChip } from './model.ts';

export const sht3x = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  spellings: ['sht30', 'sht31', 'sht35', 'sht3xd'],
  driver: [createSht3x, 'firmware/devices/sht3x/driver.ts'],
  buses: ['i2c'],
  pins: 'inputPins',
  keys: { ...I2C_KEYS, ...POWER_KEYS },
  addresses: [0x44, 0x45],
  quantities: (): Quantity[] => [TEMPERATURE, HUMIDITY],
  model: createSht3xChip,
  levelsFor: HYGROMETER_LEVELS,
} satisfies DeviceManifest;
