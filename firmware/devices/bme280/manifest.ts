import {
  type DeviceManifest,
  HUMIDITY,
  I2C_KEYS,
  POWER_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import { THERMOMETER_LEVELS } from '../model.ts';
import { createBme280, MEASUREMENT_MS } from './driver.ts';
import { createBme280Chip } from './model.ts';

export const PRESSURE = {
  name: 'pressure',
  unit: 'hPa',
  deviceClass: 'atmospheric_pressure',
  decimals: 1,
  scale: 10,
};

export const bme280 = {
  kind: 'sensor',
  spellings: ['bme280_i2c'],
  measurementMs: MEASUREMENT_MS,
  driver: [createBme280, 'firmware/devices/bme280/driver.ts'],
  buses: ['i2c'],
  pins: 'inputPins',
  keys: { ...I2C_KEYS, ...POWER_KEYS },
  addresses: [0x76, 0x77],
  quantities: (): Quantity[] => [TEMPERATURE, HUMIDITY, PRESSURE],
  model: createBme280Chip,
  levelsFor: THERMOMETER_LEVELS,
} satisfies DeviceManifest;
