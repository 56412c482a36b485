import type { EntryOf } from '../../../tools/network/text/values.ts';
import {
  CLASS_KEY,
  DEBOUNCE_KEY,
  type DeviceManifest,
  INVERTED_KEY,
  type Quantity,
  resolveDebounce,
  scaledQuantity,
} from '../manifest.ts';
import { createContact } from './driver.ts';

export const contact = {
  kind: 'binary',
  driver: [createContact, 'firmware/devices/contact/driver.ts'],
  pins: 'inputPins',
  keys: { ...INVERTED_KEY, ...DEBOUNCE_KEY, ...CLASS_KEY },
  resolve: resolveDebounce,
  quantities: (entry: EntryOf<typeof CLASS_KEY>): Quantity[] => [scaledQuantity(entry, 0, 1, 0)],
  states: ['closed', 'open'],
  events: { values: [0, 1], defaultAction: 'follow' },
} satisfies DeviceManifest;
