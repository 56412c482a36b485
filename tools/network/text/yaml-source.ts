import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { Document, YAMLError } from 'yaml';
import { fold, problemsError, quote } from './problems.ts';
import type { KeyPath, Problem } from './problems.ts';

const MAX_ALIASES = 2000;
const MAX_NESTING = 20;

const CURES: Partial<Record<YAMLError['code'], string>> = {
  DUPLICATE_KEY: 'Keep one of the two.',
  MULTIPLE_DOCS: 'Remove the "---" between the parts.',
  RESOURCE_EXHAUSTION: `Nest at most ${MAX_NESTING} levels deep.`,
};
const GENERAL_CURE = 'Check the indentation, brackets and quotes here and on the line above.';

export interface YamlSource {
  /** Every scalar is a string: the schema says what it means, so that a name such as 007 stays as typed. */
  data: unknown;
  /** The line of the value at a path, or of the nearest thing around it that exists. */
  lineOf(path: KeyPath): number;
}

function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    let marker: unknown;
    if (isMap(node)) {
      const pair = node.items.find(({ key }) => fold(String(key)) === fold(String(step)));
      marker = pair?.key;
      node = pair?.value;
    } else if (isSeq(node)) marker = node = node.items[Number(step)];
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}

/** Refuses what would make reading the document slow or endless. */
function checkShape(document: Document, report: (offset: number, message: string) => void): void {
  const anchors = new Map<string, unknown>();
  let aliases = 0;
  visit(document, {
    Node(_key, node, ancestors) {
      let message: string | undefined;
      if (node.anchor) anchors.set(node.anchor, node);
      if (ancestors.filter(isNode).length > MAX_NESTING) {
        message = `This is nested too deeply. ${CURES.RESOURCE_EXHAUSTION}`;
      } else if (isAlias(node)) {
        const target = anchors.get(node.source);
        if (!target || ancestors.some((ancestor) => ancestor === target)) {
          message = `The alias ${quote(node.source)} has no complete anchor above it. Add one, or quote the text.`;
        } else if (++aliases > MAX_ALIASES) {
          message = `There are more than ${MAX_ALIASES} aliases. Write the values out.`;
        }
      }
      if (!message) return undefined;
      report(node.range?.[0] ?? 0, message);
      return visit.BREAK;
    },
  });
}

export function parseYaml(text: string, file: string): YamlSource {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    schema: 'failsafe',
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
    uniqueKeys: (a, b) => isScalar(a) && isScalar(b) && fold(String(a.value)) === fold(String(b.value)),
  });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const problems: Problem[] = [];
  const report = (offset: number, message: string): void => {
    const line = lineAt(offset);
    // One slip of syntax sets off several errors on its line.
    if (problems.at(-1)?.line !== line) problems.push({ file, line, message });
  };
  // A tab upsets the lines around it too, so nothing else is worth reporting.
  const tab = document.errors.length > 0 ? text.search(/^ *\t[ \t]*[^\s#]/m) : -1;
  if (tab >= 0)
    throw problemsError([
      { file, line: lineAt(tab), message: 'This line is indented with a tab. Indent with spaces.' },
    ]);
  for (const { code, message, pos } of document.errors) {
    const cause = code === 'MULTIPLE_DOCS' ? 'The file holds more than one document' : message;
    report(pos[0], `${cause}. ${CURES[code] ?? GENERAL_CURE}`);
  }
  if (problems.length === 0) checkShape(document, report);
  if (problems.length > 0) throw problemsError(problems);
  try {
    const data: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
    return { data, lineOf: (path) => lineAt(offsetOf(document, path)) };
  } catch (error) {
    const message = `The aliases cannot be expanded (${(error as Error).message}). Write the values out.`;
    throw problemsError([{ file, line: 1, message }]);
  }
}
