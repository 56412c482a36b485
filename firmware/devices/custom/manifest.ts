import { z } from 'zod';
import { HIGHEST_LEVEL } from '../../../protocols/delivery/command.ts';
import { ABSENT_VALUE, WIDE_BASE } from '../../../protocols/delivery/record.ts';
import { resolveOwnFile } from '../../../tools/network/text/own-file.ts';
import { ownSettings } from '../../../tools/network/text/own-settings.ts';
import { fold } from '../../../tools/network/text/problems.ts';
import {
  type EntryOf,
  expected,
  label,
  pin,
  quantity,
  section,
  whole,
} from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type DriverOptions,
  type EntryChecks,
  I2C_KEYS,
  MEANING_KEYS,
  type OtherPin,
  OUTPUT_KEYS,
  POWER_KEYS,
  type Quantity,
  resolveOutput,
} from '../manifest.ts';

const LARGEST_NARROW = -ABSENT_VALUE - 1;
const LARGEST_WIDE = LARGEST_NARROW * WIDE_BASE;

const sharedKeys = {
  file: z
    .string(expected('the path of a TypeScript file'))
    .optional()
    .describe('custom: its driver, relative to this file.'),
  pins: z
    .record(z.string(), pin, expected('names and pins, such as { trigger: D4, echo: D34 }'))
    .optional()
    .describe("custom: pins by name, for the driver's settings.pins."),
  settings: ownSettings.optional().describe("custom: anything, for the driver's settings.own."),
  ...I2C_KEYS,
};
type SharedEntry = EntryOf<typeof sharedKeys>;

function resolveShared(
  entry: SharedEntry,
  { folder, report }: EntryChecks,
): DriverOptions & { file: string } {
  const file = entry.file
    ? resolveOwnFile(entry.file, folder, (message) => report(['file'], message))
    : folder;
  for (const name of Object.keys(entry.pins ?? {}))
    if (!/^[a-z]\w*$/i.test(name))
      report(['pins', name], 'a name here has letters, digits and _, and starts with a letter. Rename it.');
  return { file, own: entry.settings ?? {} };
}

const shared = {
  buses: ['i2c', 'oneWire', 'pwm'],
  pins: 'anyPins',
  // Such as one that reads the processor's thermometer.
  isPinOptional: true,
  needsFullSampler: true,
  otherPins: ({ pins = {} }: SharedEntry): OtherPin[] =>
    Object.entries(pins).map(([name, number]) => ({
      name,
      path: ['pins', name],
      pin: number,
      kind: 'anyPins',
    })),
} satisfies Partial<DeviceManifest>;

const value = section({
  name: label.describe('Unique within the sensor.'),
  ...MEANING_KEYS,
  max: quantity(0, LARGEST_WIDE)
    .optional()
    .describe('How large it can be, if that is over 32,766 with its point removed.'),
});
const sensorKeys = {
  ...sharedKeys,
  values: z
    .array(value, expected('a list, such as [{ name: level, unit: cm }]'))
    .min(1)
    .optional()
    .describe('custom: what the driver returns.'),
  simulateAs: label
    .optional()
    .describe('custom: the type of sensor whose chip the simulator puts on its pins, such as bme280.'),
  ...POWER_KEYS,
};
type SensorEntry = EntryOf<typeof sensorKeys>;

export const custom = {
  ...shared,
  kind: 'sensor',
  keys: sensorKeys,
  quantities: ({ values = [] }: SensorEntry): Quantity[] =>
    values.map(({ name, unit, decimals = 0, class: deviceClass, stateClass, max = 0 }) => ({
      name,
      unit,
      deviceClass,
      stateClass,
      decimals,
      scale: 10 ** decimals,
      isWide: max * 10 ** decimals > LARGEST_NARROW,
    })),
  resolve(entry: SensorEntry, checks: EntryChecks): DriverOptions & { file: string } {
    const { values = [] } = entry;
    const { report } = checks;
    if (new Set(values.map(({ name }) => fold(name))).size < values.length)
      report(['values'], 'two have the same name. Rename one.');
    values.forEach(({ max = 0, decimals = 0 }, index) => {
      if (max * 10 ** decimals > LARGEST_WIDE)
        report(['values', index, 'max'], 'with its decimals that is over nine digits. Take fewer.');
    });
    if (!entry.file || !entry.values)
      report([], 'a custom sensor needs "file" and "values". Add what is missing.');
    return resolveShared(entry, checks);
  },
} satisfies DeviceManifest;

const outputKeys = {
  ...sharedKeys,
  atPowerOn: OUTPUT_KEYS.atPowerOn,
  maxOn: OUTPUT_KEYS.maxOn,
  max: whole(1, HIGHEST_LEVEL)
    .optional()
    .describe('custom: its highest level. The default, 1, makes it a switch.'),
  unit: MEANING_KEYS.unit,
};
type OutputEntry = EntryOf<typeof outputKeys>;

export const customOutput = {
  ...shared,
  kind: 'switch',
  spellings: ['custom'],
  keys: outputKeys,
  quantities: ({ max = 1, unit }: OutputEntry): Quantity[] => [
    { decimals: 0, scale: 1, ...(max > 1 ? { kind: 'number', unit } : { words: ['off', 'on'] }) },
  ],
  resolve(entry: OutputEntry, checks: EntryChecks): DriverOptions & { file: string } {
    if (!entry.file) checks.report([], 'a custom output needs "file". Add it.');
    return { ...resolveShared(entry, checks), ...resolveOutput(entry), highest: entry.max ?? 1 };
  },
  highestLevel: 1,
} satisfies DeviceManifest;
