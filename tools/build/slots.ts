import type { Node } from 'estree';
import { entry } from './flow.ts';
import { nodeAt, replaceNode } from './syntax-tree.ts';

interface Slot {
  name: string;
  mentions: Node[];
  /** Assignments that run once, before any read. */
  definitions: (Node & { right: Node })[];
  changes: boolean;
  /** A value that it has before any other code runs. */
  initial?: Node;
}

const isConstant = (slot: Slot): boolean => !slot.changes && slot.definitions.length <= 1;

/** The globals of a flattened script, each under a key of the caller's choice. */
export class Slots {
  private readonly slots = new Map<unknown, Slot>();
  private readonly mentioned = new Map<Node, Slot>();

  read(key: unknown, place: Node): Node {
    const slot = this.slot(key);
    const mention = nodeAt(place, { type: 'Identifier', name: slot.name });
    slot.mentions.push(mention);
    this.mentioned.set(mention, slot);
    return mention;
  }

  /** Notes that a node from `read` is assigned to. Any other node is ignored. */
  noteChange(target: Node): void {
    const slot = this.mentioned.get(target);
    if (slot) slot.changes = true;
  }

  /** An assignment that runs once, before any read. Its own value must not be used. */
  define(key: unknown, right: Node, place: Node): Node {
    const left = this.read(key, place);
    const definition = nodeAt(place, { type: 'AssignmentExpression', operator: '=', left, right });
    this.slot(key).definitions.push(definition as Slot['definitions'][number]);
    return definition;
  }

  initialise(key: unknown, value: Node): void {
    this.slot(key).initial = value;
  }

  /** Gives one name to constants that are copies of each other, and returns the declarations. */
  declare(place: Node): Node[] {
    const originals = new Map([...this.slots.values()].map((slot) => [slot, this.originalOf(slot)]));
    const declarations: Node[] = [];
    for (const [slot, original] of originals) {
      for (const mention of slot.mentions) Object.assign(mention, { name: original.name });
      if (original !== slot) {
        replaceNode(slot.definitions[0], { type: 'Literal', value: 0, raw: '0' });
        continue;
      }
      const id = nodeAt(place, { type: 'Identifier', name: slot.name });
      const declarator = nodeAt(place, { type: 'VariableDeclarator', id, init: slot.initial ?? null });
      declarations.push(
        nodeAt(place, { type: 'VariableDeclaration', kind: 'var', declarations: [declarator] }),
      );
    }
    return declarations;
  }

  private slot(key: unknown): Slot {
    const name = `$slot${this.slots.size}`;
    return entry(this.slots, key, () => ({ name, mentions: [], definitions: [], changes: false }));
  }

  private originalOf(slot: Slot, seen: Slot[] = []): Slot {
    const copied = isConstant(slot) ? this.mentioned.get(slot.definitions[0]?.right) : undefined;
    if (!copied || !isConstant(copied) || seen.includes(slot)) return slot;
    return this.originalOf(copied, [...seen, slot]);
  }
}
