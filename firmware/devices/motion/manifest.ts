import type { EntryOf } from '../../../tools/network/text/values.ts';
import { contact } from '../contact/manifest.ts';
import {
  CLASS_KEY,
  type DeviceManifest,
  type DriverOptions,
  INPUT_KEYS,
  INVERTED_KEY,
  type Quantity,
  resolveInput,
  scaledQuantity,
} from '../manifest.ts';

const keys = { ...INVERTED_KEY, debounce: INPUT_KEYS.debounce, ...CLASS_KEY };
type Entry = EntryOf<typeof keys>;

export const motion = {
  kind: 'binary',
  spellings: ['pir'],
  driver: contact.driver,
  pins: 'inputPins',
  keys,
  drivesPin: true,
  // No pull either way: some modules have a resistor in their output that is as large as the processor's.
  resolve: (entry: Entry): DriverOptions => ({ ...resolveInput(entry), hasOwnPullUp: true }),
  quantities: (entry: Entry): Quantity[] => [scaledQuantity({ class: entry.class ?? 'motion' }, 0, 1, 0)],
  states: ['clear', 'motion'],
  events: { values: [0, 1], defaultAction: 'follow', lingers: true },
} satisfies DeviceManifest;
