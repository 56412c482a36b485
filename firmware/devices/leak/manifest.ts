import type { EntryOf } from '../../../tools/network/text/values.ts';
import { contact } from '../contact/manifest.ts';
import { type CLASS_KEY, type DeviceManifest, type Quantity, scaledQuantity } from '../manifest.ts';

/** Water between two probes is a contact that closes. */
export const leak = {
  ...contact,
  quantities: (entry: EntryOf<typeof CLASS_KEY>): Quantity[] => [
    scaledQuantity({ class: entry.class ?? 'moisture' }, 0, 1, 0),
  ],
  states: ['dry', 'wet'],
  isActiveLow: true,
} satisfies DeviceManifest;
