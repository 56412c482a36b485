import { type EntryOf, quantity } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  type Draw,
  I2C_KEYS,
  POWER_KEYS,
  type Quantity,
} from '../manifest.ts';
import { createIna219, MEASUREMENT_MS } from './driver.ts';
import { createIna219Chip, INA219_LEVELS } from './model.ts';

/** The R100 of most modules. */
const DEFAULT_SHUNT_OHMS = 0.1;

const keys = {
  ...I2C_KEYS,
  ...POWER_KEYS,
  shunt: quantity(0.0001, 10, 'ohm', { mohm: 1e-3 })
    .optional()
    .describe('ina219: its shunt resistor, in ohm, or with mohm. The default is 0.1.'),
};

export const ina219 = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  driver: [createIna219, 'firmware/devices/ina219/driver.ts'],
  buses: ['i2c'],
  pins: 'inputPins',
  keys,
  addresses: Array.from({ length: 16 }, (_, index) => 0x40 + index),
  // The wide values come first, which leaves no channel empty.
  quantities: (): Quantity[] => [
    { name: 'current', unit: 'A', deviceClass: 'current', decimals: 4, scale: 10_000, isWide: true },
    { name: 'power', unit: 'W', deviceClass: 'power', decimals: 3, scale: 1000, isWide: true },
    { name: 'voltage', unit: 'V', deviceClass: 'voltage', decimals: 3, scale: 1000 },
  ],
  resolve: ({ shunt = DEFAULT_SHUNT_OHMS }: EntryOf<typeof keys>): DriverOptions => ({ shuntOhms: shunt }),
  // Assumed, while it is powered down.
  draw: (): Draw => ({ restMicroamps: 6 }),
  model: createIna219Chip,
  levelsFor: INA219_LEVELS,
} satisfies DeviceManifest;
