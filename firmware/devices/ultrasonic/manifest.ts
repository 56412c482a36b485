import { type EntryOf, pin, quantity } from '../../../tools/network/text/values.ts';
import {
  answersLate,
  type DeviceManifest,
  type DriverOptions,
  type Draw,
  type EntryChecks,
  type OtherPin,
  POWER_KEYS,
  type Quantity,
} from '../manifest.ts';
import { createUltrasonic, FARTHEST_MM, MEASUREMENT_MS } from './driver.ts';
import { createUltrasonicChip, ULTRASONIC_LEVELS } from './model.ts';

const centimetres = quantity(2, FARTHEST_MM / 10, 'cm', { mm: 0.1, m: 100 }).optional();
const keys = {
  trigger: pin.optional().describe('ultrasonic: its TRIG pin, in place of pin.'),
  echo: pin.optional().describe('ultrasonic: its ECHO pin, through a divider if the module has 5 V.'),
  empty: centimetres.describe('ultrasonic: the distance when the tank is empty, in cm, or with m or mm.'),
  full: centimetres.describe('ultrasonic: the distance when the tank is full.'),
  ...POWER_KEYS,
};
type Entry = EntryOf<typeof keys>;

const DISTANCE: Quantity = { name: 'distance', unit: 'cm', deviceClass: 'distance', decimals: 1, scale: 10 };
const LEVEL: Quantity = { name: 'level', unit: '%', decimals: 1, scale: 10 };

export const ultrasonic = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  startUpMs: 100,
  spellings: ['hc-sr04', 'jsn-sr04t'],
  ...answersLate([createUltrasonic, 'firmware/devices/ultrasonic/driver.ts']),
  pins: 'outputPins',
  pinKey: 'trigger',
  otherPins: ({ echo }: Entry): OtherPin[] => [
    { name: 'echo', path: ['echo'], pin: echo, kind: 'inputPins' },
  ],
  extraBlocks: 30,
  keys,
  quantities: ({ empty }: Entry): Quantity[] => (empty === undefined ? [DISTANCE] : [DISTANCE, LEVEL]),
  resolve({ empty = 0, full = 0 }: Entry, { report }: EntryChecks): DriverOptions {
    if (!empty !== !full)
      report(
        [empty ? 'empty' : 'full'],
        `a level needs both ends. Add "${empty ? 'full' : 'empty'}", or take this out.`,
      );
    else if (empty && full >= empty)
      report(
        ['full'],
        'both are distances from the sensor down to the surface. Make "full" less than "empty".',
      );
    return { emptyMm: Math.round(10 * empty), fullMm: Math.round(10 * full) };
  },
  // Assumed: modules differ.
  draw: (): Draw => ({ restMicroamps: 3500, cure: 'Switch its supply by a transistor on a "powerPin".' }),
  pinModel: createUltrasonicChip,
  levelsFor: ULTRASONIC_LEVELS,
} satisfies DeviceManifest;
