// The options that `sim` and `compare` share.
import { InvalidArgumentError, Option } from 'commander';
import { DURATION_FORM, readDuration } from '../network/text/duration.ts';
import { ENGINE_NAMES } from '../sim/engine-names.ts';

const DAY_MS = 24 * 3_600_000;
/** Well within what whole microseconds in a double can count. */
const LONGEST_DAYS = 36_500;

function durationArgument(text: string): number {
  const ms = readDuration(text);
  if (ms === undefined) throw new InvalidArgumentError(`Write ${DURATION_FORM}.`);
  if (ms === 0 || ms > LONGEST_DAYS * DAY_MS) {
    throw new InvalidArgumentError(`A run lasts from 1ms to ${LONGEST_DAYS}d.`);
  }
  return ms;
}

export function durationOption(byDefault: string): Option {
  return new Option('--duration <time>', 'virtual time in which readings are counted')
    .argParser(durationArgument)
    .default(durationArgument(byDefault), byDefault);
}

export function engineOption(): Option {
  return new Option('--engine <name>', 'what runs the firmware').choices(ENGINE_NAMES).default('mock');
}
