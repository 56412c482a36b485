import type { EntryOf } from '../../../tools/network/text/values.ts';
import {
  CLASS_KEY,
  INPUT_KEYS,
  type DeviceManifest,
  INVERTED_KEY,
  type Quantity,
  resolveInput,
  scaledQuantity,
} from '../manifest.ts';
import { createContact } from './driver.ts';

export const contact = {
  kind: 'binary',
  driver: [createContact, 'firmware/devices/contact/driver.ts'],
  pins: 'inputPins',
  keys: { ...INVERTED_KEY, ...INPUT_KEYS, ...CLASS_KEY },
  resolve: resolveInput,
  quantities: (entry: EntryOf<typeof CLASS_KEY>): Quantity[] => [scaledQuantity(entry, 0, 1, 0)],
  states: ['closed', 'open'],
  events: { values: [0, 1], defaultAction: 'follow' },
} satisfies DeviceManifest;
