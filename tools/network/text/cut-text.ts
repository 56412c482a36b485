// Text that a comment has cut short, as in `name: Room #2`. The file is sound, so this is only a warning.
import { fold, type KeyPath, quote } from './problems.ts';
import { isMapping } from './values.ts';
import type { CommentedValue } from './yaml-comments.ts';

const ANY_TEXT = 'text #2';
const NO_TEXT = /^([+-]?\d[\d.]*|0x[\da-f]+|true|false)$/i;

type Holder = Record<PropertyKey, unknown>;

const valueAt = (data: unknown, path: KeyPath): unknown =>
  path.reduce((holder, step) => (holder as Holder | null | undefined)?.[step], data);

function withValue(data: unknown, [step, ...rest]: KeyPath, value: string): unknown {
  if (Array.isArray(data)) return data.with(Number(step), withValue(data[Number(step)], rest, value));
  if (step === undefined || !isMapping(data)) return value;
  return { ...data, [step]: withValue(data[String(step)], rest, value) };
}

/** A number where a node's id or a driver's setting goes is no text, though text would fit there too. */
const isText = ({ path, text }: CommentedValue): boolean =>
  fold(String(path.at(-1))) === 'name' || !NO_TEXT.test(text);

/**
 * Those of the values that are free text. A key takes free text if data that `fits` still does with any text there,
 * which spares a list of such keys.
 */
export function findCutText(
  values: CommentedValue[],
  data: unknown,
  fits: (data: unknown) => boolean,
): CommentedValue[] {
  const answers = new Map<string, boolean>();
  function takesText(path: KeyPath): boolean {
    // Trying is slow in a large file, and all items of a list are alike.
    const keys = path.map((step) => (typeof step === 'string' ? fold(step) : '')).join('/');
    if (keys.includes('/settings/')) return true;
    if (!answers.has(keys)) answers.set(keys, fits(withValue(data, path, ANY_TEXT)));
    return answers.get(keys)!;
  }
  // The data lacks a merged value that is overridden, and has one in typographic quotes without them.
  return values.filter(
    (value) => valueAt(data, value.path) === value.text && isText(value) && takesText(value.path),
  );
}

/** Leaves out the comment, which may be the rest of a password. */
export function describeCut({ text }: CommentedValue): string {
  return (
    `this is read as ${text ? quote(text) : 'empty'}, since " #" starts a comment. ` +
    'If the # belongs to the text, put the text in quotes. If not, put a space after the #.'
  );
}
