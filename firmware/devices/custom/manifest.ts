import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { fold, quote } from '../../../tools/network/text/problems.ts';
import { type EntryOf, expected, label, section } from '../../../tools/network/text/values.ts';
import {
  type DeviceManifest,
  type EntryChecks,
  I2C_KEYS,
  MEANING_KEYS,
  POWER_KEYS,
  type Quantity,
} from '../manifest.ts';

const value = section({ name: label.describe('Unique within the sensor.'), ...MEANING_KEYS });
const keys = {
  file: z
    .string(expected('the path of a TypeScript file'))
    .optional()
    .describe('custom: its driver, relative to this file.'),
  values: z
    .array(value, expected('a list, such as [{ name: level, unit: cm }]'))
    .min(1)
    .optional()
    .describe('custom: what the driver returns.'),
  ...I2C_KEYS,
  ...POWER_KEYS,
};
type Entry = EntryOf<typeof keys>;

export const custom = {
  kind: 'sensor',
  buses: ['i2c', 'oneWire', 'pwm'],
  pins: 'anyPins',
  // Such as one that reads the processor's thermometer.
  isPinOptional: true,
  keys,
  quantities: ({ values = [] }: Entry): Quantity[] =>
    values.map(({ name, unit, decimals = 0, class: deviceClass, stateClass }) => ({
      name,
      unit,
      deviceClass,
      stateClass,
      decimals,
      scale: 10 ** decimals,
    })),
  resolve(entry: Entry, { folder, report }: EntryChecks): { file: string } {
    const { values = [] } = entry;
    const file = resolve(folder, (entry.file ?? '').replaceAll('\\', '/'));
    if (new Set(values.map(({ name }) => fold(name))).size < values.length)
      report(['values'], 'two have the same name. Rename one.');
    if (!entry.file || !entry.values)
      report([], 'a custom sensor needs "file" and "values". Add what is missing.');
    else if (!file.endsWith('.ts') || !existsSync(file))
      report(
        ['file'],
        `there is no TypeScript file ${quote(entry.file)}. Give its path from the network file.`,
      );
    return { file };
  },
} satisfies DeviceManifest;
