import { duration, type EntryOf, quantity } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  MEANING_KEYS,
  type Quantity,
  scaledQuantity,
} from '../manifest.ts';
import { createPulseCounter } from './driver.ts';

const DEFAULT_DEBOUNCE_MS = 10;

const keys = {
  perPulse: quantity(1e-6, 1e6).optional().describe('pulse: what one pulse is worth.'),
  debounce: duration(1, 1000).optional().describe('pulse: how long a level must hold. The default is 10 ms.'),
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
  resolve: ({ debounce = DEFAULT_DEBOUNCE_MS }: Entry): DriverOptions => ({ debounceMs: debounce }),
} satisfies DeviceManifest;
