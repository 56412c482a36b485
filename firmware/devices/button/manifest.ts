import { INPUT_KEYS, type DeviceManifest, INVERTED_KEY, resolveInput } from '../manifest.ts';
import { createButton } from './driver.ts';

export const button = {
  kind: 'button',
  driver: [createButton, 'firmware/devices/button/driver.ts'],
  pins: 'inputPins',
  keys: { ...INVERTED_KEY, ...INPUT_KEYS },
  resolve: resolveInput,
  states: ['released', 'pressed'],
  isActiveLow: true,
  events: { values: [1], defaultAction: 'toggle' },
} satisfies DeviceManifest;
