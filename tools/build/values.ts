// What the build knows of the value of an expression: the set of all that it may be.
import type { Node } from 'estree';

/** A number, a string, `null`, something of Espruino's, or anything that has escaped. */
export const UNKNOWN = Symbol('unknown');
export const UNDEFINED = Symbol('undefined');
export const TRUE = Symbol('true');
export const FALSE = Symbol('false');

/** A node is the function, object or array literal that made the value. */
export type Value = Node | typeof UNKNOWN | typeof UNDEFINED | typeof TRUE | typeof FALSE;
export type Values = ReadonlySet<Value>;

/** Of code that never runs, or never ends. */
export const NOTHING: Values = new Set();
export const ANYTHING: Values = new Set([UNKNOWN]);
export const ONLY_UNDEFINED: Values = new Set([UNDEFINED]);
const ONLY_TRUE: Values = new Set([TRUE]);
const ONLY_FALSE: Values = new Set([FALSE]);
const ANY_FLAG: Values = new Set([TRUE, FALSE]);

export const isLiteral = (value: Value): value is Node => typeof value !== 'symbol';
const isFalsy = (value: Value): boolean => value === UNDEFINED || value === FALSE;

export function only(values: Values, test: (value: Value) => boolean): Values {
  const kept = new Set<Value>();
  for (const value of values) if (test(value)) kept.add(value);
  return kept;
}

export const truthyOf = (values: Values): Values => only(values, (value) => !isFalsy(value));
export const falsyOf = (values: Values): Values =>
  only(values, (value) => value === UNKNOWN || isFalsy(value));

export function booleans(mayBeTrue: unknown, mayBeFalse: unknown): Values {
  if (mayBeTrue) return mayBeFalse ? ANY_FLAG : ONLY_TRUE;
  return mayBeFalse ? ONLY_FALSE : NOTHING;
}

export function union(sets: Values[]): Values {
  if (sets.length === 1) return sets[0];
  const all = new Set<Value>();
  for (const values of sets) for (const value of values) all.add(value);
  return all;
}
