import { type DeviceManifest, OUTPUT_KEYS, resolveOutput } from '../manifest.ts';
import { createDimmer, FULL_BRIGHTNESS } from './driver.ts';
import { brightnessAt } from './model.ts';

export const dimmer = {
  kind: 'light',
  driver: [createDimmer, 'firmware/devices/dimmer/driver.ts'],
  buses: ['pwm'],
  pins: 'pwmPins',
  keys: OUTPUT_KEYS,
  resolve: resolveOutput,
  states: ['off', 'on'],
  highestLevel: FULL_BRIGHTNESS,
  levelAt: brightnessAt,
  // The hardware channels that Espruino offers on an ESP32 at its default frequency.
  mostPerNode: 5,
} satisfies DeviceManifest;
