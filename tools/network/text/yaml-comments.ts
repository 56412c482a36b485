// Finds the unquoted values that a comment such as `#2` follows, with no space after its mark.
import { type Alias, isAlias, isMap, isSeq, type ParsedNode } from 'yaml';
import type { KeyPath } from './problems.ts';
import { isMergeKey } from './yaml-data.ts';
import { isBare } from './yaml-misreads.ts';

/** Not `## heading`. The range of an empty value starts after the spaces. */
const TIGHT_COMMENT = /[ \t]*#+[^\s#]/y;

export interface CommentedValue {
  path: KeyPath;
  text: string;
  line: number;
}

/** A value with an anchor is listed for each path that leads to it. */
export function commentedValues(
  root: ParsedNode | null,
  text: string,
  targets: Map<Alias, ParsedNode>,
  lineAt: (offset: number) => number,
): CommentedValue[] {
  const found: CommentedValue[] = [];
  function visit(given: unknown, path: KeyPath, isMerged = false): void {
    const node = isAlias(given) ? targets.get(given) : given;
    if (isSeq(node)) node.items.forEach((item, index) => visit(item, isMerged ? path : [...path, index]));
    else if (isMap(node)) {
      for (const { key, value } of node.items)
        visit(value, isMergeKey(key) ? path : [...path, String(key)], isMergeKey(key));
    } else if (isBare(node)) {
      const offset = node.range[1];
      TIGHT_COMMENT.lastIndex = offset;
      if (TIGHT_COMMENT.test(text)) found.push({ path, text: node.source, line: lineAt(offset) });
    }
  }
  visit(root, []);
  return found;
}
