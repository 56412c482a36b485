import { quote } from '../../../tools/network/text/problems.ts';
import { readRateUnit } from '../../../tools/network/text/rate-unit.ts';
import { type EntryOf, label, quantity } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  type EntryChecks,
  INPUT_KEYS,
  MEANING_KEYS,
  MOST_DECIMALS,
  type Quantity,
  resolveInput,
  scaledQuantity,
} from '../manifest.ts';
import { createPulseCounter } from './driver.ts';
import { createPulseMeter } from './rate-driver.ts';

const DEFAULT_DEBOUNCE_MS = 10;
/** The rate travels in millionths of a pulse a second. */
const RATE_SCALE = 1e6;

const keys = {
  perPulse: quantity(1e-6, 1e6).optional().describe('pulse: what one pulse is worth.'),
  rate: label.optional().describe('pulse: also reports the flow, in this unit, such as W, L/min or km/h.'),
  ...INPUT_KEYS,
  ...MEANING_KEYS,
};
type Entry = EntryOf<typeof keys>;

export const pulse = {
  kind: 'counter',
  driver: [createPulseCounter, 'firmware/devices/pulse/driver.ts'],
  fullerDriver: [createPulseMeter, 'firmware/devices/pulse/rate-driver.ts'],
  pins: 'inputPins',
  keys,
  needsRam: true,
  quantities(entry: Entry): Quantity[] {
    const { perPulse = 1 } = entry;
    const decimalsOfOnePulse = perPulse.toFixed(6).replace(/0+$/, '').split('.')[1].length;
    const total = scaledQuantity(entry, decimalsOfOnePulse, perPulse, 0);
    const rate = entry.rate === undefined ? undefined : readRateUnit(entry.rate, entry.unit);
    if (!rate) return [total];
    const { factor, deviceClass } = rate;
    // Enough digits to show a pulse a minute, and no fewer than one for wind and rain.
    const decimals = Math.max(
      deviceClass === 'power' ? 0 : 1,
      Math.min(MOST_DECIMALS, Math.ceil(-Math.log10((factor * perPulse) / 60))),
    );
    const flow = { name: 'rate', kind: 'sensor', unit: entry.rate, deviceClass, decimals } as const;
    return [total, { ...flow, scale: RATE_SCALE, isWide: true, factor: factor * perPulse }];
  },
  resolve(entry: Entry, { report }: EntryChecks): DriverOptions {
    if (entry.rate !== undefined && !readRateUnit(entry.rate, entry.unit))
      report(
        ['rate'],
        `${quote(entry.rate)} is no flow of ${entry.unit ? quote(entry.unit) : 'a count without a unit'}. Write such as W for kWh, L/min for L, km/h for m, mm/h for mm, or Hz.`,
      );
    return { debounceMs: DEFAULT_DEBOUNCE_MS, ...resolveInput(entry) };
  },
} satisfies DeviceManifest;
