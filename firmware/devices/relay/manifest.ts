import { type DeviceManifest, OUTPUT_KEYS, resolveOutput } from '../manifest.ts';
import { createRelay } from './driver.ts';

export const relay = {
  kind: 'switch',
  spellings: ['switch'],
  driver: [createRelay, 'firmware/devices/relay/driver.ts'],
  pins: 'outputPins',
  keys: OUTPUT_KEYS,
  resolve: resolveOutput,
  states: ['off', 'on'],
  highestLevel: 1,
} satisfies DeviceManifest;
