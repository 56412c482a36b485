import { DEBOUNCE_KEY, type DeviceManifest, INVERTED_KEY, resolveDebounce } from '../manifest.ts';
import { createButton } from './driver.ts';

export const button = {
  kind: 'button',
  driver: [createButton, 'firmware/devices/button/driver.ts'],
  pins: 'inputPins',
  keys: { ...INVERTED_KEY, ...DEBOUNCE_KEY },
  resolve: resolveDebounce,
  states: ['released', 'pressed'],
  isActiveLow: true,
  events: { values: [1], defaultAction: 'toggle' },
} satisfies DeviceManifest;
