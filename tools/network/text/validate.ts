import type { z } from 'zod';
import { fold } from './problems.ts';
import type { KeyPath, Report } from './problems.ts';
import { isMapping } from './values.ts';

interface Fault {
  path: KeyPath;
  message: string;
}

/** What takes the place of a required value that was refused, so that the rest can still be checked. */
const STAND_INS = new Map([
  ['role', 'fixed'],
  ['type', 'adc'],
  ['delivery', '1'],
  ['at', '0'],
]);

function faultsOf(issue: z.core.$ZodIssue, prefix: KeyPath): Fault[] {
  const path = [...prefix, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.message
      .split('\n')
      .map((message, index) => ({ path: [...path, issue.keys[index]], message }));
  }
  // An alternative that failed only further in is the one that the user meant.
  const meant =
    issue.code === 'invalid_union' &&
    issue.errors.find((issues) => issues.every((inner) => inner.path.length > 0));
  return meant ? meant.flatMap((inner) => faultsOf(inner, path)) : [{ path, message: issue.message }];
}

function keyIn(record: Record<string, unknown>, step: PropertyKey): string {
  return Object.keys(record).find((key) => fold(key) === fold(String(step))) ?? String(step);
}

/** Takes out the innermost key on the path. */
function setAside(data: unknown, path: KeyPath): void {
  const last = path.findLastIndex((step) => typeof step === 'string');
  let holder = data;
  for (const step of path.slice(0, Math.max(0, last))) {
    if (Array.isArray(holder)) holder = holder[Number(step)];
    else holder = isMapping(holder) ? holder[keyIn(holder, step)] : undefined;
  }
  if (last < 0 || !isMapping(holder)) return;
  const key = keyIn(holder, path[last]);
  if (STAND_INS.has(fold(key))) holder[key] = STAND_INS.get(fold(key));
  else delete holder[key];
}

/**
 * Reports every value that the schema refuses. What remains without them is returned if it makes sense,
 * so that one run can also report the values that contradict each other. Changes `data`.
 */
export function validate<T>(schema: z.ZodType<T>, data: unknown, report: Report): T | undefined {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  for (const issue of result.error.issues) {
    for (const { path, message } of faultsOf(issue, [])) {
      report(path, message);
      setAside(data, path);
    }
  }
  return schema.safeParse(data).data;
}
