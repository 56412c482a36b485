// The settings of a user's own driver, which no schema describes.
import { z } from 'zod';
import { type KeyPath, quote } from './problems.ts';
import { isMapping } from './values.ts';

/** Not 007, which is more likely a code than a number. */
const PLAIN_NUMBER = /^(-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?|0x[\da-f]{1,13}|0b[01]{1,52})$/i;

function typed(input: unknown, path: KeyPath, refuse: (path: KeyPath, message: string) => void): unknown {
  if (Array.isArray(input)) return input.map((item, index) => typed(item, [...path, index], refuse));
  if (isMapping(input)) {
    for (const key of Object.keys(input).filter((each) => !/^[a-z]\w*$/i.test(each)))
      refuse(
        [...path, key],
        `${quote(key)} is no name for a setting. Use letters, digits and _, and start with a letter.`,
      );
    return Object.fromEntries(
      Object.entries(input).map(([key, value]) => [key, typed(value, [...path, key], refuse)]),
    );
  }
  if (typeof input !== 'string') return input;
  if (/[^ -~]/.test(input))
    refuse(path, `a board's settings hold only ASCII, and ${quote(input)} is not. Write it so.`);
  if (input === 'true' || input === 'false') return input === 'true';
  return PLAIN_NUMBER.test(input) && Number.isFinite(Number(input)) ? Number(input) : input;
}

/** A mapping, in which what looks like a number or a truth value becomes one. */
export const ownSettings: z.ZodType<unknown> = z
  .record(z.string(), z.unknown(), { error: 'this takes "key: value" pairs. Write such as { gain: 2 }.' })
  .transform((input, context) =>
    typed(input, [], (path, message) => context.addIssue({ code: 'custom', path: [...path], message })),
  );
