import {
  answersLate,
  type DeviceManifest,
  type Draw,
  HUMIDITY,
  POWER_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import { HYGROMETER_LEVELS } from '../model.ts';
import { createDht22, MEASUREMENT_MS } from './driver.ts';
import { createDht22Chip } from './model.ts';

export const dht22 = {
  kind: 'sensor',
  measurementMs: MEASUREMENT_MS,
  // Two answers, each of 42 pulses.
  edges: 168,
  startUpMs: 1000,
  spellings: ['am2302'],
  ...answersLate([createDht22, 'firmware/devices/dht22/driver.ts']),
  pins: 'inputPins',
  extraBlocks: 125,
  keys: POWER_KEYS,
  // An answer takes half of Espruino's queue of events, and two at once would delay each other's interrupts.
  mostPerNode: 1,
  // Half the gap between its longest 0 and its shortest 1.
  coarsestEdgeMicros: 15,
  quantities: (): Quantity[] => [{ ...TEMPERATURE, decimals: 1 }, HUMIDITY],
  // Assumed.
  draw: (): Draw => ({ restMicroamps: 50, cure: 'Give it a "powerPin", or use an aht20.' }),
  pinModel: createDht22Chip,
  levelsFor: HYGROMETER_LEVELS,
} satisfies DeviceManifest;
