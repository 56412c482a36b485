// Sound YAML that does not say what its writer meant.
import { isMap, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { TAG_CURES } from './esphome-words.ts';
import { readingsOf } from './numerals.ts';
import { quote } from './problems.ts';
import { closesLater, STRAIGHT_QUOTES_CURE } from './typographic-quotes.ts';
import type { Slip } from './yaml-document.ts';

/** YAML's own, which change nothing here: the schema says what a value means. */
const HARMLESS_TAG = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge))$/;
const LOOK_AHEAD_CHARACTERS = 200;
const NUMBER_CURE = 'write a decimal point, and no comma between thousands';

export const isBare = (node: unknown): node is Scalar.Parsed => isScalar(node) && node.type === 'PLAIN';

/** Whether only a comma stands between the last digit of one and the first of the other. */
function areSplitNumber(before: unknown, after: unknown): boolean {
  if (!isBare(before) || !isBare(after) || after.range[0] !== before.range[1] + 1) return false;
  return /\d$/.test(before.source) && /^\d/.test(after.source);
}

function splitInBraces({ items }: YAMLMap.Parsed): Slip | undefined {
  const at = items.findIndex(
    ({ key, value }, index) => !value && areSplitNumber(items[index - 1]?.value, key),
  );
  if (at < 0) return undefined;
  const { key } = items[at];
  const typed = quote(`${items[at - 1].value},${key}`);
  return { offset: key.range[0], message: `Inside braces a comma cuts ${typed} in two: ${NUMBER_CURE}.` };
}

/** [0,100] is two numbers. Only a list that no schema checks for length is also judged by its spacing. */
function splitInBrackets({ items, range }: YAMLSeq.Parsed, isFreeForm: boolean): Slip | undefined {
  const runs: string[][] = [];
  items.forEach((item, index) => {
    if (!areSplitNumber(items[index - 1], item)) runs.push([]);
    runs.at(-1)!.push(isBare(item) ? item.source : '');
  });
  const isDoubtful = (run: string[]): boolean =>
    run.length > 1 &&
    readingsOf(run.join(',')).grouped !== undefined &&
    (run.slice(1).some((group) => group.startsWith('0')) || (isFreeForm && runs.length > 1));
  const run = runs.find(isDoubtful);
  const cure = `${NUMBER_CURE}, or put a space after the comma`;
  return (
    run && {
      offset: range[0],
      message: `Inside brackets a comma cuts ${quote(run.join(','))} in two: ${cure}.`,
    }
  );
}

function misreadScalar(
  { source, range }: Scalar.Parsed,
  text: string,
  isFreeForm: boolean,
): string | undefined {
  if (closesLater(source, () => text.slice(range[1], range[1] + LOOK_AHEAD_CHARACTERS).split('\n')[0]))
    return `The value ${quote(source)} ends early. ${STRAIGHT_QUOTES_CURE}`;
  if (isFreeForm && /^-?\d+(,\d+|(,\d{3})+(\.\d+)?)$/.test(source))
    return `${quote(source)} would reach the driver as text. For a number ${NUMBER_CURE}. For text, use quotes.`;
  return undefined;
}

function misreadTag(tag: string | undefined): string | undefined {
  if (!tag || HARMLESS_TAG.test(tag)) return undefined;
  const cure = TAG_CURES.get(tag.toLowerCase()) ?? 'Take it out, or put text that starts with ! in quotes.';
  return `The tag ${quote(tag.replace('tag:yaml.org,2002:', '!!'))} is not supported. ${cure}`;
}

/** Looks at the node itself, not into it. `isFreeForm` is for a driver's own settings. */
export function misreadOf(node: ParsedNode, text: string, isFreeForm: boolean): Slip | undefined {
  const message = misreadTag(node.tag) ?? (isBare(node) ? misreadScalar(node, text, isFreeForm) : undefined);
  if (message) return { offset: node.range[0], message };
  if (isMap(node) && node.flow) return splitInBraces(node);
  return isSeq(node) && node.flow ? splitInBrackets(node, isFreeForm) : undefined;
}
