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

export const isLiteral = (value: Value): value is Node => typeof value !== 'symbol';
const isFalsy = (value: Value): boolean => value === UNDEFINED || value === FALSE;

export const only = (values: Values, test: (value: Value) => boolean): Values =>
  new Set([...values].filter(test));
export const truthyOf = (values: Values): Values => only(values, (value) => !isFalsy(value));
export const falsyOf = (values: Values): Values =>
  only(values, (value) => value === UNKNOWN || isFalsy(value));

export function booleans(mayBeTrue: unknown, mayBeFalse: unknown): Values {
  const values = new Set<Value>();
  if (mayBeTrue) values.add(TRUE);
  if (mayBeFalse) values.add(FALSE);
  return values;
}

export function union(sets: Values[]): Values {
  return sets.length === 1 ? sets[0] : new Set(sets.flatMap((values) => [...values]));
}
