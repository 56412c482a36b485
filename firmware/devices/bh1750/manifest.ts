import { answersLate, type DeviceManifest, I2C_KEYS, POWER_KEYS, type Quantity } from '../manifest.ts';
import { createBh1750, MEASUREMENT_MS } from './driver.ts';
import { createBh1750Chip, BH1750_LEVELS } from './model.ts';

export const bh1750 = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  ...answersLate([createBh1750, 'firmware/devices/bh1750/driver.ts']),
  buses: ['i2c'],
  pins: 'inputPins',
  keys: { ...I2C_KEYS, ...POWER_KEYS },
  addresses: [0x23, 0x5c],
  quantities: (): Quantity[] => [
    { unit: 'lx', deviceClass: 'illuminance', decimals: 1, scale: 10, isWide: true },
  ],
  model: createBh1750Chip,
  levelsFor: BH1750_LEVELS,
} satisfies DeviceManifest;
