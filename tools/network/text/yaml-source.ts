import { type Alias, isAlias, isMap, isNode, isSeq, LineCounter, type Pair, type ParsedNode } from 'yaml';
import { fold, type KeyPath, ProblemList } from './problems.ts';
import { type CommentedValue, commentedValues } from './yaml-comments.ts';
import { isMergeKey, YamlData } from './yaml-data.ts';
import { readDocument, type Slip } from './yaml-document.ts';

export interface YamlSource {
  /** Every scalar is a string: the schema says what it means, so that a name such as 007 stays as typed. */
  data: unknown;
  /** The line of the value at a path, or of the nearest thing around it that exists. */
  lineOf(path: KeyPath): number;
  commented: CommentedValue[];
}

type Targets = Map<Alias, ParsedNode>;

/** The pair with this key in a map, or else in the first of those merged into it. */
function pairIn(given: unknown, foldedKey: string, targets: Targets): Pair | undefined {
  const node = isAlias(given) ? targets.get(given) : given;
  const pairs = isMap(node) ? node.items : [];
  const merged = isSeq(node)
    ? node.items
    : pairs.filter(({ key }) => isMergeKey(key)).map(({ value }) => value);
  return merged.reduce<Pair | undefined>(
    (found, source) => found ?? pairIn(source, foldedKey, targets),
    pairs.find(({ key }) => fold(String(key)) === foldedKey),
  );
}

function offsetOf(root: ParsedNode | null, path: KeyPath, targets: Targets): number {
  let node: unknown = root;
  let offset = root?.range[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = targets.get(node);
    let marker: unknown;
    if (isMap(node)) ({ key: marker, value: node } = pairIn(node, fold(String(step)), targets) ?? {});
    else if (isSeq(node)) marker = node = node.items[Number(step)];
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}

function lineFinder(text: string): (offset: number) => number {
  const counter = new LineCounter();
  counter.addNewLine(0);
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) counter.addNewLine(end + 1);
  return (offset) => counter.linePos(offset).line;
}

export function parseYaml(text: string, file: string): YamlSource {
  const lineAt = lineFinder(text);
  const refuseAny = (slips: Slip[]): void => {
    const problems = new ProblemList();
    let lastLine = 0;
    for (const { offset, message } of slips) {
      const line = lineAt(offset);
      // One slip of syntax sets off several errors on its line.
      if (line !== lastLine) problems.add({ file, line, message });
      lastLine = line;
    }
    if (!problems.isEmpty) throw problems.toError();
  };
  const { document, slips } = readDocument(text);
  refuseAny(slips);
  const root = document?.contents ?? null;
  const reader = new YamlData(text);
  const data = reader.read(root);
  refuseAny(reader.slips);
  return {
    data,
    lineOf: (path) => lineAt(offsetOf(root, path, reader.targets)),
    commented: commentedValues(root, text, reader.targets, lineAt),
  };
}
