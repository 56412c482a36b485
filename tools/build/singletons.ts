import type { Function as FunctionNode, Node } from 'estree';
import { ANY_KEY, entry, type Flow, keyOf } from './flow.ts';
import { UNKNOWN } from './values.ts';
import { ancestorsOf, isFunction, type SyntaxTree } from './syntax-tree.ts';

/** Code in these may run many times, or see a variable that is not its function's. */
const REPEATS = /^(For\w*Statement|(Do)?WhileStatement|CatchClause)$/;

/** Tells which code runs at most once, during boot, and so which functions and objects are one of a kind. */
export class Singletons {
  private readonly factories = new Map<Node, boolean>();
  private readonly looseKeys = new Map<Node, Map<string, boolean>>();

  constructor(
    private readonly tree: SyntaxTree,
    private readonly flow: Flow,
  ) {}

  runsOnce(node: Node): boolean {
    const outer = ancestorsOf(this.tree, node).find((outer) => isFunction(outer) || REPEATS.test(outer.type));
    return !outer || this.isFactory(outer);
  }

  /** Whether the node is a function with a single call, which runs once and can call nothing else. */
  isFactory(node: Node): boolean {
    if (!this.factories.has(node)) {
      this.factories.set(node, false);
      const calls = this.flow.usesOf(node);
      const isOnlyCalled = !this.flow.escaped.has(node) && !(node.type === 'FunctionExpression' && node.id);
      this.factories.set(
        node,
        isOnlyCalled && calls.length === 1 && this.calleeOf(calls[0]) === node && this.runsOnce(calls[0]),
      );
    }
    return this.factories.get(node)!;
  }

  /** The one function that a call can reach, if it may be called without the expression that names it. */
  calleeOf(call: Node): FunctionNode | undefined {
    const callee = call.type === 'CallExpression' ? this.onlyValue(call.callee) : undefined;
    return callee && isFunction(callee) && !this.flow.usesThis(callee) ? callee : undefined;
  }

  /** Whether a variable can stand for this property: every use of it is seen, and can mean no other object. */
  isLoose(object: Node, key: string): boolean {
    return entry(
      entry(this.looseKeys, object, () => new Map()),
      key,
      () => {
        if (object.type !== 'ObjectExpression' || this.flow.escaped.has(object) || !this.runsOnce(object))
          return false;
        return this.flow.usesOf(object).every((use) => {
          if (use.type !== 'MemberExpression' || keyOf(use) === ANY_KEY) return false;
          return keyOf(use) !== key || this.onlyValue(use.object) === object;
        });
      },
    );
  }

  /** The one-of-a-kind value of an expression that does nothing else. It may still be undefined. */
  onlyValue(expression: Node): Node | undefined {
    const [value, ...others] = this.flow.valuesOf(expression);
    if (!value || value === UNKNOWN || others.length) return undefined;
    return this.hasNoEffect(expression) && this.runsOnce(value) ? value : undefined;
  }

  /** Holds for an expression of known value, since a member of anything with accessors is UNKNOWN. */
  private hasNoEffect(node: Node): boolean {
    if (node.type === 'MemberExpression') return !node.computed && this.hasNoEffect(node.object);
    return node.type === 'Identifier';
  }
}
