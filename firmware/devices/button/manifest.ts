import { type DeviceManifest, INVERTED_KEY } from '../manifest.ts';
import { createButton } from './driver.ts';

export const button = {
  kind: 'button',
  driver: [createButton, 'firmware/devices/button/driver.ts'],
  pins: 'inputPins',
  keys: INVERTED_KEY,
  states: ['released', 'pressed'],
  isActiveLow: true,
  events: { values: [1], defaultAction: 'toggle' },
} satisfies DeviceManifest;
