import { duration, type EntryOf } from '../../../tools/network/text/values.ts';
import { type DeviceManifest, type DriverOptions, INVERTED_KEY } from '../manifest.ts';
import { createMomentary } from './driver.ts';

const DEFAULT_DURATION_MS = 500;

const keys = {
  ...INVERTED_KEY,
  duration: duration(50, 60_000)
    .optional()
    .describe('momentary: how long it stays closed. The default is 500 ms.'),
};

export const momentary = {
  kind: 'trigger',
  spellings: ['pulse'],
  driver: [createMomentary, 'firmware/devices/momentary/driver.ts'],
  pins: 'outputPins',
  keys,
  resolve: (entry: EntryOf<typeof keys>): DriverOptions => ({
    maxOnMs: entry.duration ?? DEFAULT_DURATION_MS,
  }),
  states: ['off', 'on'],
  highestLevel: 1,
  commands: {
    form: 'press',
    // A toggle is applied once. A level may be sent again, and would open the gate twice.
    levelOf: (word) => (['press', 'on', 'true', '1', 'toggle'].includes(word) ? 'toggle' : undefined),
    wordOf: () => 'press',
  },
} satisfies DeviceManifest;
