import { duration, type EntryOf, pin } from '../../../tools/network/text/values.ts';
import {
  CLASS_KEY,
  type DeviceManifest,
  type DriverOptions,
  type EntryChecks,
  INVERTED_KEY,
  type OtherPin,
  type Quantity,
} from '../manifest.ts';
import { createCover } from './driver.ts';
import { CLOSE, coverLevel, coverPercent, FULLY_OPEN, OPEN, STOP } from './levels.ts';

const DEFAULT_PAUSE_MS = 500;

const travel = duration(1000, 600_000).optional();
const keys = {
  ...INVERTED_KEY,
  ...CLASS_KEY,
  openPin: pin.optional().describe('cover: the relay that opens it, in place of pin.'),
  closePin: pin.optional().describe('cover: the relay that closes it.'),
  travelTime: travel.describe('cover: how long it takes from end to end.'),
  closeTime: travel.describe('cover: how long it takes to close, if that differs.'),
  pause: duration(50, 10_000)
    .optional()
    .describe('cover: the rest before its motor starts again. The default is 500 ms.'),
};
type Entry = EntryOf<typeof keys>;

const WORDS = new Map<string, number | 'toggle'>([
  ['open', OPEN],
  ['close', CLOSE],
  ['stop', STOP],
  ['toggle', 'toggle'],
  ['on', OPEN],
  ['true', OPEN],
  ['off', CLOSE],
  ['false', CLOSE],
]);

export const cover = {
  kind: 'cover',
  spellings: ['blind', 'shutter'],
  driver: [createCover, 'firmware/devices/cover/driver.ts'],
  pins: 'outputPins',
  pinKey: 'openPin',
  otherPins: ({ closePin }: Entry): OtherPin[] => [
    { name: 'close', path: ['closePin'], pin: closePin, kind: 'outputPins' },
  ],
  extraBlocks: 125,
  keys,
  needsFullSampler: true,
  quantities: (entry: Entry): Quantity[] => [
    { unit: '%', deviceClass: entry.class, decimals: 0, scale: 1 },
    { name: 'movement', kind: 'movement', words: ['stopped', 'opening', 'closing'], decimals: 0, scale: 1 },
  ],
  resolve(
    { travelTime = 0, closeTime = travelTime, pause = DEFAULT_PAUSE_MS }: Entry,
    { report }: EntryChecks,
  ): DriverOptions {
    if (!travelTime)
      report([], 'a cover needs "travelTime". Time it from closed to open, and write such as 25s.');
    return { openMs: travelTime, closeMs: closeTime, pauseMs: pause };
  },
  isTwoLevel: true,
  initialLevel: STOP,
  highestLevel: FULLY_OPEN,
  commands: {
    form: 'open, close, stop, toggle or 0 to 100',
    levelOf: (word) =>
      /^\d+$/.test(word) && Number(word) <= FULLY_OPEN ? coverLevel(Number(word)) : WORDS.get(word),
    wordOf: (level) =>
      [...WORDS].find(([, each]) => each === level)?.[0] ?? `${coverPercent(level as number)} %`,
  },
} satisfies DeviceManifest;
