import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, parseDuration } from '../../../tools/network/text/duration.ts';
import { refusal } from './helpers.ts';

test.each([
  ['5m', 300_000],
  [' 5 MIN ', 300_000],
  ['1h 30m', 5_400_000],
  ['1,5 hours', 5_400_000],
  ['250ms', 250],
  ['2d', 172_800_000],
  ['0', 0],
])('reads %j', (text, ms) => {
  expect(parseDuration(text)).toBe(ms);
});

test.each(['', '5', '-5m', '5 months', '1h30', '1,000s', `${'9'.repeat(30)}d`])('refuses %j', (text) => {
  expect(refusal(() => parseDuration(text))).toContain('is not a duration');
});

test('reads back what it formats', () => {
  expect(formatDuration(5_400_000)).toBe('1h30m');
  fc.assert(
    fc.property(fc.nat(), (ms) => parseDuration(formatDuration(ms)) === ms),
    { seed: 1 },
  );
});
