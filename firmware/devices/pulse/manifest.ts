import { type EntryOf, quantity } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  INPUT_KEYS,
  MEANING_KEYS,
  type Quantity,
  resolveInput,
  scaledQuantity,
} from '../manifest.ts';
import { createPulseCounter } from './driver.ts';

const DEFAULT_DEBOUNCE_MS = 10;

const keys = {
  perPulse: quantity(1e-6, 1e6).optional().describe('pulse: what one pulse is worth.'),
  ...INPUT_KEYS,
  ...MEANING_KEYS,
};
type Entry = EntryOf<typeof keys>;

export const pulse = {
  kind: 'counter',
  driver: [createPulseCounter, 'firmware/devices/pulse/driver.ts'],
  pins: 'inputPins',
  keys,
  needsRam: true,
  quantities(entry: Entry): Quantity[] {
    const { perPulse = 1 } = entry;
    const decimalsOfOnePulse = perPulse.toFixed(6).replace(/0+$/, '').split('.')[1].length;
    return [scaledQuantity(entry, decimalsOfOnePulse, perPulse, 0)];
  },
  resolve: (entry: Entry): DriverOptions => ({ debounceMs: DEFAULT_DEBOUNCE_MS, ...resolveInput(entry) }),
} satisfies DeviceManifest;
