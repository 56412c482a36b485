// From a YAML document to plain data. The library's own conversion merges keys only if they are spelt alike,
// and does not bound what aliases expand to.
import { type Alias, isAlias, isMap, isSeq, type ParsedNode, type YAMLMap } from 'yaml';
import { fold, quote } from './problems.ts';
import { unquote } from './typographic-quotes.ts';
import { isMapping } from './values.ts';
import { MAX_NESTING, type Slip, TOO_DEEP } from './yaml-document.ts';
import { isBare, misreadOf } from './yaml-misreads.ts';

const MAX_ALIASES = 2000;
/** Above what a file of nothing but links holds. */
const MAX_VALUES = 300_000;
const FREE_FORM_KEY = 'settings';
const NOTHING = /^(~|null|Null|NULL)$/;

interface Anchored {
  node: ParsedNode;
  data: unknown;
  /** How many values it holds. */
  size: number;
}

export const isMergeKey = (key: unknown): boolean => isBare(key) && key.source === '<<';

/** Every scalar is a string. */
export class YamlData {
  readonly slips: Slip[] = [];
  readonly targets = new Map<Alias, ParsedNode>();
  /** Undefined while the anchor's own value is being read. */
  private readonly anchors = new Map<string, Anchored | undefined>();
  private readonly text: string;
  private valueCount = 0;
  private isTooLarge = false;

  constructor(text: string) {
    this.text = text;
  }

  read(node: ParsedNode | null, depth = 0, isFreeForm = false): unknown {
    if (!node || this.isTooLarge) return null;
    if (depth > MAX_NESTING) return this.giveUp(node, TOO_DEEP);
    if (isAlias(node)) return this.follow(node);
    const countBefore = this.valueCount++;
    if (countBefore > MAX_VALUES)
      return this.giveUp(node, `There are more than ${MAX_VALUES} values. Check that it is the right file.`);
    const misread = misreadOf(node, this.text, isFreeForm);
    if (misread) this.slips.push(misread);
    if (node.anchor) this.anchors.set(node.anchor, undefined);
    let data: unknown;
    if (isMap(node)) data = misread ? {} : this.readMap(node, depth + 1, isFreeForm);
    else if (isSeq(node)) data = node.items.map((item) => this.read(item, depth + 1, isFreeForm));
    else data = node.type === 'PLAIN' ? unquote(node.source) : node.source;
    // An anchor of the same name further in is the later one.
    if (node.anchor && !this.anchors.get(node.anchor))
      this.anchors.set(node.anchor, { node, data, size: this.valueCount - countBefore });
    return data;
  }

  private readMap({ items }: YAMLMap.Parsed, depth: number, isFreeForm: boolean): object {
    const entries = new Map<string, [string, unknown]>();
    const ownKeys = new Set<string>();
    for (const { key, value } of items) {
      const name = this.read(key, depth);
      if (this.isTooLarge) break;
      if (typeof name !== 'string') {
        this.refuse(key, 'A key must be a word. Check the brackets and colons here, or put text in quotes.');
        continue;
      }
      const folded = fold(name);
      const data = this.read(value, depth, isFreeForm || folded === FREE_FORM_KEY);
      if (isMergeKey(key)) this.merge(key, data, entries);
      else if (ownKeys.has(folded)) this.refuse(key, 'Map keys must be unique. Keep one of the two.');
      else {
        const isNothing = !isFreeForm && isBare(value) && !value.tag && NOTHING.test(value.source);
        ownKeys.add(folded);
        entries.set(folded, [name, isNothing ? '' : data]);
      }
    }
    return Object.fromEntries(entries.values());
  }

  private merge(key: ParsedNode, sources: unknown, entries: Map<string, [string, unknown]>): void {
    const mappings = [sources].flat();
    if (!mappings.every(isMapping)) {
      // A bad alias has been reported already.
      if (this.slips.length === 0)
        this.refuse(key, '"<<" merges "key: value" pairs. Write such as "<<: *defaults".');
      return;
    }
    for (const entry of mappings.flatMap((mapping) => Object.entries(mapping)))
      if (!entries.has(fold(entry[0]))) entries.set(fold(entry[0]), entry);
  }

  private follow(alias: Alias.Parsed): unknown {
    const target = this.anchors.get(alias.source);
    if (!target) {
      const cure = 'Add one, or quote the text.';
      return this.refuse(alias, `The alias ${quote(alias.source)} has no complete anchor above it. ${cure}`);
    }
    this.targets.set(alias, target.node);
    this.valueCount += target.size;
    if (this.targets.size > MAX_ALIASES)
      return this.giveUp(alias, `There are more than ${MAX_ALIASES} aliases. Write the values out.`);
    if (this.valueCount > MAX_VALUES)
      return this.giveUp(
        alias,
        `The aliases cannot be expanded: they make over ${MAX_VALUES} values. Use fewer.`,
      );
    return target.data;
  }

  private refuse({ range }: ParsedNode, message: string): null {
    this.slips.push({ offset: range[0], message });
    return null;
  }

  private giveUp(node: ParsedNode, message: string): null {
    this.isTooLarge = true;
    return this.refuse(node, message);
  }
}
