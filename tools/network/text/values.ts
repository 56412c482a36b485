// The kinds of value in a network file. Each reads the ways people type it, and names the right form when it cannot.
import { z } from 'zod';
import { DURATION_FORM, durationCure, formatDuration, readDuration } from './duration.ts';
import { cureForKey, PIN_BLOCK_CURE, SUBSTITUTION, SUBSTITUTION_CURE } from './esphome-words.ts';
import { ambiguityIn, readingsOf } from './numerals.ts';
import { fold, quote, suggestion } from './problems.ts';

const NUMERAL_AND_UNIT = /^([+-]?[\d.,](?:[\d.,_'’ ]{0,40}[\d.,])?(?:e[+-]?\d+)?)\s*([\p{L}%/]*)$/u;
const MAX_KEYS_EXPLAINED = 20;

/** The factor of each unit that may follow a number, in lower case. */
type Units = Record<string, number>;

function holdsTooManyNumbers(input: unknown, code?: string): boolean {
  const isNumeral = (item: unknown): boolean => typeof item === 'string' && /^[+-]?\d/.test(item);
  const isTooLong = code === 'too_big' || code === 'invalid_union';
  return isTooLong && Array.isArray(input) && input.flat().length > 2 && input.flat().every(isNumeral);
}

/** The error option for a schema that wants `form`. */
export function expected(form: string): { error: (issue: { input?: unknown; code?: string }) => string } {
  return {
    error: ({ input, code }) => {
      if (input === undefined || input === null) return `a value is missing. Add ${form}.`;
      if (typeof input === 'string' && SUBSTITUTION.test(input))
        return `${quote(input)} does not fit here. ${SUBSTITUTION_CURE}`;
      if (isMapping(input) && 'number' in input)
        return `${quote(input)} does not fit here. ${PIN_BLOCK_CURE}`;
      const cause = holdsTooManyNumbers(input, code) ? ' Inside brackets every comma ends a number.' : '';
      return `${quote(input)} does not fit here.${cause} Write ${form}.`;
    },
  };
}

/** `read` gives undefined for text that does not fit, and may first `explain` why, if the form does not. */
function scalar<T>(
  form: string,
  read: (text: string, explain: (message: string) => undefined) => T | undefined,
): z.ZodType<T> {
  return z.union([z.string(), z.number()], expected(form)).transform((input, context) => {
    let explanation: string | undefined;
    const value = read(String(input).trim(), (message) => void (explanation = message));
    if (value !== undefined) return value;
    // An issue that lets checking continue is passed on by a union, in place of the union's own.
    if (explanation) context.addIssue({ code: 'custom', message: explanation, continue: true });
    else context.addIssue(expected(form).error({ input }));
    return z.NEVER;
  });
}

/** The text's readings in the unit whose factor is 1. Those that do not exist are NaN. */
function readNumber(text: string, units: Units): { decimal: number; grouped: number } {
  const plain = text.replace(/^[–—]/, '-').replace(/[µμ]/, 'u').replace('Ω', 'ohm').toLowerCase();
  const [, numeral = '', unit] = NUMERAL_AND_UNIT.exec(plain) ?? [];
  const factor = !unit ? 1 : Object.hasOwn(units, unit) ? units[unit] : NaN;
  const scaled = (value = NaN): number => Number((value * factor).toPrecision(12));
  const { decimal, grouped } = readingsOf(numeral);
  return { decimal: scaled(decimal), grouped: scaled(grouped) };
}

function within(value: number | undefined, min: number, max: number): number | undefined {
  return value !== undefined && value >= min && value <= max ? value : undefined;
}

/** A point is a decimal point. A comma is whichever mark gives a value in range. */
function measure(form: string, min: number, max: number, units: Units): z.ZodType<number> {
  return scalar(form, (text, explain) => {
    const readings = readNumber(text, units);
    const decimal = within(readings.decimal, min, max);
    if (!text.includes(',') && !Number.isNaN(readings.decimal)) return decimal;
    const grouped = within(readings.grouped, min, max);
    return decimal !== undefined && grouped !== undefined
      ? explain(ambiguityIn(text)!)
      : (decimal ?? grouped);
  });
}

export function quantity(min: number, max: number, unit = '', others: Units = {}): z.ZodType<number> {
  const form = `a number from ${min} to ${max} ${unit}`.trim();
  return measure(form, min, max, { [unit.toLowerCase()]: 1, ...others });
}

/** For a value in a sensor's own unit, whichever that is. */
export const plainNumber = (min: number, max: number): z.ZodType<number> => quantity(min, max);

/** `prefix` matches what may stand before the number, such as the SF of SF7. */
export function whole(min: number, max: number, { prefix = /^/, unit = '' } = {}): z.ZodType<number> {
  const fitting = (value: number): number | undefined =>
    Number.isInteger(value) ? within(value, min, max) : undefined;
  return scalar(`a whole number from ${min} to ${max} ${unit}`.trim(), (text, explain) => {
    const readings = readNumber(text.replace(prefix, ''), { [unit.toLowerCase()]: 1 });
    const [decimal, grouped] = [fitting(readings.decimal), fitting(readings.grouped)];
    // A measure may be written with three decimals, as in 14,000 dBm. A count never is.
    if (text.includes(',') && !Number.isNaN(readings.grouped)) return grouped ?? (unit ? decimal : undefined);
    return decimal !== undefined && grouped !== undefined
      ? explain(ambiguityIn(text)!)
      : (decimal ?? grouped);
  });
}

export function duration(minMs: number, maxMs: number): z.ZodType<number> {
  const form = `${DURATION_FORM}, from ${formatDuration(minMs)} to ${formatDuration(maxMs)}`;
  return scalar(
    form,
    (text, explain) =>
      within(readDuration(text), minMs, maxMs) ??
      (text.includes(',')
        ? explain(`${quote(text)} does not fit here. ${durationCure(text, form)}`)
        : undefined),
  );
}

export const share = measure(
  'a share from 0 to 1, such as 0.95, or a percentage with its sign, such as 95%',
  0,
  1,
  { '%': 0.01 },
);

export const pin = scalar('a pin, such as D34, GPIO34 or 34', (text) => {
  const digits = /^(?:(?:gpio|io|d)[\s_-]*)?(\d{1,3})$/i.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
});

export const label = scalar('a name of 1 to 64 characters on one line', (text) =>
  /^\P{Cc}{1,64}$/u.test(text) && !SUBSTITUTION.test(text) ? text : undefined,
);

export const nodeReference = scalar("a node's id or name", (text) => text || undefined);

export const deviceReference = scalar(
  'a node and one of its devices, such as hall.light',
  (text) => text || undefined,
);

const FLAGS = new Map([
  ['true', true],
  ['yes', true],
  ['on', true],
  ['false', false],
  ['no', false],
  ['off', false],
]);

export const flag = z.preprocess(
  (input) => (typeof input === 'boolean' ? String(input) : input),
  scalar('true or false', (text) => FLAGS.get(fold(text))),
);

export function oneOf<const T extends string>(
  choices: readonly T[],
  spellings: Record<string, NoInfer<T>> = {},
  cureFor: (word: string) => string | undefined = () => undefined,
): z.ZodType<T> {
  const list = (choices.length > 1 ? 'one of ' : '') + choices.join(', ');
  const known = [...choices.map((choice) => [choice, choice]), ...Object.entries(spellings)];
  return z.preprocess(
    (input) =>
      known.find(([name]) => typeof input !== 'object' && fold(name) === fold(String(input)))?.[1] ?? input,
    z.enum(choices, {
      error: ({ input }) =>
        typeof input === 'string'
          ? `${quote(input)} is not supported. ${cureFor(input) ?? `${suggestion(input, choices)}Write ${list}.`}`
          : expected(list).error({ input }),
    }),
  );
}

export function namesOf<T extends object>(table: T): (keyof T & string)[] {
  return Object.keys(table) as (keyof T & string)[];
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function unknownKeyMessage(key: string, known: string[]): string {
  const cause = `unknown key ${quote(key)}.`;
  const cure = cureForKey(key, known);
  if (cure) return `${cause} ${cure}`;
  if (/^\d/.test(key)) return `${cause} Inside braces a comma ends the value: write a decimal point.`;
  if (key.includes(':')) return `${cause} Put a space after the colon.`;
  return `${cause} ${suggestion(key, known)}The keys here are ${known.join(', ')}.`;
}

/** A mapping with only these keys, in any letter case. A known key with no value counts as left out. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const known = Object.keys(shape);
  const spellings = new Map(known.map((key) => [fold(key), key]));
  // A bare key, as in { inverted }, is likely meant as true, so it is not passed over where that would fit.
  const isLeftOut = (key: string, value: unknown): boolean =>
    value === '' || (value === null && !z.safeParse(shape[key], true).success);
  const respell = (input: unknown): unknown =>
    isMapping(input)
      ? Object.fromEntries(
          Object.entries(input)
            .filter(
              ([key, value]) => !spellings.has(fold(key)) || !isLeftOut(spellings.get(fold(key))!, value),
            )
            .map(([key, value]) => [spellings.get(fold(key)) ?? key, value]),
        )
      : input;
  return z.preprocess(
    respell,
    z.strictObject(shape, {
      // One line for each of the issue's first keys, in their order.
      error: (issue) =>
        issue.code === 'unrecognized_keys'
          ? issue.keys
              .slice(0, MAX_KEYS_EXPLAINED)
              .map((key) => unknownKeyMessage(key, known))
              .join('\n')
          : expected(`"key: value" pairs, with keys among ${known.join(', ')}`).error(issue),
    }),
  );
}

/** What a section with these keys reads as. */
export type EntryOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

/** The keys of several parts, for a section that takes those of any. */
export function mergeKeys<Shape extends z.ZodRawShape>(shapes: Shape[]): Intersection<Shape> {
  return Object.assign({}, ...shapes) as Intersection<Shape>;
}

/** The name of a part in an index, or any other spelling that its manifest gives. */
export function partName<Name extends string>(
  index: Record<Name, { spellings?: readonly string[] }>,
  names: Name[] = namesOf(index),
  cureFor?: (word: string) => string | undefined,
): z.ZodType<Name> {
  const spellings = names.flatMap((name) => (index[name].spellings ?? []).map((other) => [other, name]));
  return oneOf(names, Object.fromEntries(spellings) as Record<string, Name>, cureFor);
}
