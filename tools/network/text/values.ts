// The kinds of value in a network file. Each reads the ways people type it, and names the right form when it cannot.
import { z } from 'zod';
import { DURATION_FORM, formatDuration, readDuration } from './duration.ts';
import { fold, quote, suggestion } from './problems.ts';

const NUMBER = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*([a-z%]*)$/;

/** The error option for a schema that wants `form`. */
export function expected(form: string): { error: (issue: { input?: unknown }) => string } {
  return {
    error: ({ input }) =>
      input === undefined
        ? `a value is missing. Add ${form}.`
        : `${quote(input)} does not fit here. Write ${form}.`,
  };
}

function scalar<T>(form: string, read: (text: string) => T | undefined): z.ZodType<T> {
  return z.union([z.string(), z.number()], expected(form)).transform((input, context) => {
    const value = read(String(input).trim());
    if (value !== undefined) return value;
    context.addIssue(expected(form).error({ input }));
    return z.NEVER;
  });
}

/** `units` gives the factor of each unit that may follow the number, in lower case. */
function readNumber(text: string, units: Record<string, number> = {}): number {
  const [, digits, unit] = NUMBER.exec(text.toLowerCase()) ?? [];
  if (digits === undefined || (unit && !Object.hasOwn(units, unit))) return NaN;
  return Number((Number(digits.replace(',', '.')) * (unit ? units[unit] : 1)).toPrecision(12));
}

function within(value: number | undefined, min: number, max: number): number | undefined {
  return value !== undefined && value >= min && value <= max ? value : undefined;
}

export function quantity(min: number, max: number, unit = '', others = {}): z.ZodType<number> {
  const units = { [unit.toLowerCase()]: 1, ...others };
  return scalar(`a number from ${min} to ${max} ${unit}`.trim(), (text) =>
    within(readNumber(text, units), min, max),
  );
}

/** For a value that may well be in the thousands, where 1,000 can be one or a thousand. */
export function plainNumber(min: number, max: number): z.ZodType<number> {
  return scalar(`a number from ${min} to ${max}, with no comma before three digits`, (text) =>
    /^[+-]?[1-9]\d{0,2},\d{3}$/.test(text) ? undefined : within(readNumber(text), min, max),
  );
}

/** `prefix` matches what may stand before the number, such as the SF of SF7. */
export function whole(min: number, max: number, { prefix = /^/, unit = '' } = {}): z.ZodType<number> {
  return scalar(`a whole number from ${min} to ${max} ${unit}`.trim(), (text) => {
    const value = readNumber(text.replace(prefix, ''), { [unit.toLowerCase()]: 1 });
    return Number.isInteger(value) ? within(value, min, max) : undefined;
  });
}

export function duration(minMs: number, maxMs: number): z.ZodType<number> {
  const form = `${DURATION_FORM}, from ${formatDuration(minMs)} to ${formatDuration(maxMs)}`;
  return scalar(form, (text) => within(readDuration(text), minMs, maxMs));
}

export const share = scalar(
  'a share from 0 to 1, such as 0.95, or a percentage with its sign, such as 95%',
  (text) => within(readNumber(text, { '%': 0.01 }), 0, 1),
);

export const pin = scalar('a pin, such as D34, GPIO34 or 34', (text) => {
  const digits = /^(?:gpio|io|d)?(\d{1,3})$/.exec(fold(text))?.[1];
  return digits === undefined ? undefined : Number(digits);
});

export const label = scalar('a name of 1 to 64 characters on one line', (text) =>
  /^\P{Cc}{1,64}$/u.test(text) ? text : undefined,
);

export const nodeReference = scalar("a node's id or name", (text) => text || undefined);

export const deviceReference = scalar(
  'a node and one of its devices, such as hall.light',
  (text) => text || undefined,
);

const FLAGS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
]);

export const flag = z.preprocess(
  (input) => (typeof input === 'boolean' ? String(input) : input),
  scalar('true or false', (text) => FLAGS.get(fold(text))),
);

export function oneOf<const T extends string>(
  choices: readonly T[],
  spellings: Record<string, NoInfer<T>> = {},
): z.ZodType<T> {
  const list = (choices.length > 1 ? 'one of ' : '') + choices.join(', ');
  const known = [...choices.map((choice) => [choice, choice]), ...Object.entries(spellings)];
  return z.preprocess(
    (input) =>
      known.find(([name]) => typeof input !== 'object' && fold(name) === fold(String(input)))?.[1] ?? input,
    z.enum(choices, {
      error: ({ input }) =>
        typeof input === 'string'
          ? `${quote(input)} is not supported. ${suggestion(input, choices)}Write ${list}.`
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
  if (/^\d+%?$/.test(key)) return `${cause} Inside braces a comma ends the value: write a decimal point.`;
  if (key.includes(':')) return `${cause} Put a space after the colon.`;
  return `${cause} ${suggestion(key, known)}The keys here are ${known.join(', ')}.`;
}

/** A mapping with only these keys, in any letter case. A known key with no value counts as left out. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const known = Object.keys(shape);
  const spellings = new Map(known.map((key) => [fold(key), key]));
  const respell = (input: unknown): unknown =>
    isMapping(input)
      ? Object.fromEntries(
          Object.entries(input)
            .filter(([key, value]) => (value !== '' && value !== null) || !spellings.has(fold(key)))
            .map(([key, value]) => [spellings.get(fold(key)) ?? key, value]),
        )
      : input;
  return z.preprocess(
    respell,
    z.strictObject(shape, {
      // One line for each of the issue's keys, in their order.
      error: (issue) =>
        issue.code === 'unrecognized_keys'
          ? issue.keys.map((key) => unknownKeyMessage(key, known)).join('\n')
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
): z.ZodType<Name> {
  const spellings = names.flatMap((name) => (index[name].spellings ?? []).map((other) => [other, name]));
  return oneOf(names, Object.fromEntries(spellings) as Record<string, Name>);
}
