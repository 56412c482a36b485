import { distance } from 'fastest-levenshtein';
import { UserError } from '../../user-error.ts';

/** The way from the top of the network file to a value, such as `['nodes', 2, 'role']`. */
export type KeyPath = readonly PropertyKey[];

export interface Problem {
  file: string;
  line: number;
  /** The cause, then the cure. */
  message: string;
}

/** Notes a problem with the value at a path, and lets checking go on. */
export type Report = (path: KeyPath, message: string) => void;

const MAX_PROBLEMS_SHOWN = 50;
const MAX_PROBLEMS_SOUGHT = 500;
const MAX_QUOTED_CHARACTERS = 60;

export const formatProblem = ({ file, line, message }: Problem): string => `${file}:${line}: ${message}`;

export class ProblemList {
  private readonly problems: Problem[] = [];

  get isEmpty(): boolean {
    return this.problems.length === 0;
  }

  get isFull(): boolean {
    return this.problems.length > MAX_PROBLEMS_SOUGHT;
  }

  /** Throws the list's error once it is full, so that a hopeless file is not read to its end. */
  add(problem: Problem): void {
    this.problems.push(problem);
    if (this.isFull) throw this.toError();
  }

  toError(): UserError {
    const sorted = this.problems.toSorted((a, b) => b.file.localeCompare(a.file) || a.line - b.line);
    const lines = [...new Set(sorted.map(formatProblem))];
    const hidden = lines.splice(MAX_PROBLEMS_SHOWN).length;
    if (this.isFull) lines.push('There are too many problems to list. Put these right first.');
    else if (hidden > 0) lines.push(`There are ${hidden} more problems.`);
    return new UserError(lines.join('\n'));
  }
}

/** A user's value as a message shows it: short, on one line, with control characters escaped. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'object' && value !== null) return 'a set of keys';
  const text = String(value ?? '');
  const long = text.length > MAX_QUOTED_CHARACTERS;
  return JSON.stringify(long ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}...` : text);
}

/** Makes words equal that differ only in letter case, spaces, hyphens and underscores. */
export function fold(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, '');
}

/** The question to put before a cure if one of the choices is close to the word, or else nothing. */
export function suggestion(word: string, choices: readonly string[]): string {
  const typed = fold(word).slice(0, MAX_QUOTED_CHARACTERS);
  const [best] = choices
    .map((choice) => ({ choice, edits: distance(typed, fold(choice)) }))
    .filter(
      ({ choice, edits }) =>
        edits <= Math.min(typed.length / 2, Math.max(2, typed.length / 3)) ||
        (typed.length > 2 && fold(choice).includes(typed)),
    )
    .sort((a, b) => a.edits - b.edits);
  return best ? `Did you mean ${quote(best.choice)}? ` : '';
}

export function wholeWithin(what: string, value: number, lowest: number, highest: number): number {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw new UserError(`${what} must be a whole number from ${lowest} to ${highest}, not ${value}.`);
}
