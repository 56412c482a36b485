import { UserError } from '../../user-error.ts';
import { ambiguityIn } from './numerals.ts';

const UNITS = [
  { ms: 86_400_000, names: ['d', 'day', 'days'] },
  { ms: 3_600_000, names: ['h', 'hr', 'hrs', 'hour', 'hours'] },
  { ms: 60_000, names: ['m', 'min', 'mins', 'minute', 'minutes'] },
  { ms: 1000, names: ['s', 'sec', 'secs', 'second', 'seconds'] },
  { ms: 1, names: ['ms', 'msec', 'millisecond', 'milliseconds'] },
];

// A comma before three digits could as well mark thousands, so it is not read as a decimal point.
const TERM = /(\d+(?:\.\d+|,\d{1,2})?|\.\d+)\s*([a-z]+)\s*/gy;

export const DURATION_FORM = 'a number with a unit (ms, s, m, h or d), such as 30s, 5m or 1h30m';

/** Whole milliseconds, or undefined if the text is not a duration. */
export function readDuration(text: string): number | undefined {
  const plain = text.trim().toLowerCase();
  if (plain === '0') return 0;
  let totalMs = 0;
  let used = 0;
  for (const [term, amount, name] of plain.matchAll(TERM)) {
    const unit = UNITS.find(({ names }) => names.includes(name));
    if (!unit) return undefined;
    totalMs += Number(amount.replace(',', '.')) * unit.ms;
    used += term.length;
  }
  const valid = used > 0 && used === plain.length && totalMs <= Number.MAX_SAFE_INTEGER;
  return valid ? Math.round(totalMs) : undefined;
}

/** What to do about a text that `readDuration` refuses, or that is out of range. */
export function durationCure(text: string, form: string = DURATION_FORM): string {
  return (readDuration(text) === undefined && text.includes(',') && ambiguityIn(text)) || `Write ${form}.`;
}

/** Milliseconds of `90s`, `5 min`, `1.5h` or `1h30m`. Throws UserError for anything else. */
export function parseDuration(text: string): number {
  const ms = readDuration(text);
  if (ms !== undefined) return ms;
  throw new UserError(`${JSON.stringify(text)} is not a duration. ${durationCure(text)}`);
}

/** The form that `parseDuration` reads back exactly, such as `1h30m`. */
export function formatDuration(ms: number): string {
  let restMs = Math.round(ms);
  let text = '';
  for (const unit of UNITS) {
    if (restMs >= unit.ms) text += Math.floor(restMs / unit.ms) + unit.names[0];
    restMs %= unit.ms;
  }
  return text || '0s';
}
