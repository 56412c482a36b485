import { z } from 'zod';
import { type EntryOf, expected, quantity, whole } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  type EntryChecks,
  MEANING_KEYS,
  POWER_KEYS,
  type Quantity,
  scaledQuantity,
} from '../manifest.ts';
import { ADC_FULL_SCALE, createAdcSensor } from './driver.ts';

const end = quantity(-1e9, 1e9);
const keys = {
  range: z
    .tuple([end, end], expected('two numbers, such as [0, 100]'))
    .optional()
    .describe('adc: the values at 0 V and at full scale.'),
  samples: whole(1, 64).optional().describe('adc: how many samples are averaged.'),
  ...MEANING_KEYS,
  ...POWER_KEYS,
};
type Entry = EntryOf<typeof keys>;

export const adc = {
  kind: 'sensor',
  driver: [createAdcSensor, 'firmware/devices/adc/driver.ts'],
  pins: 'adcPins',
  keys,
  quantities(entry: Entry): Quantity[] {
    const [low, high] = entry.range ?? [0, ADC_FULL_SCALE];
    const step = (high - low) / ADC_FULL_SCALE;
    // Enough digits to show one step of the converter.
    return [scaledQuantity(entry, Math.ceil(-Math.log10(Math.abs(step))), step, low)];
  },
  resolve({ range, samples }: Entry, { report }: EntryChecks): DriverOptions {
    if (range && range[0] === range[1])
      report(['range'], 'both ends are the same. Write the values at 0 V and at full scale.');
    return samples ? { samples } : {};
  },
  levelsFor: { '': (counts) => counts / ADC_FULL_SCALE },
} satisfies DeviceManifest;
