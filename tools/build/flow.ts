import type {
  BinaryExpression,
  CallExpression,
  Function as FunctionNode,
  MemberExpression,
  NewExpression,
  Node,
  ObjectExpression,
  VariableDeclarator,
} from 'estree';
import { API_METHODS } from './espruino-api.ts';
import {
  ancestorsOf,
  childrenOf,
  isFunction,
  ownerOf,
  propertyName,
  type SyntaxTree,
} from './syntax-tree.ts';
import {
  ANYTHING,
  booleans,
  FALSE,
  falsyOf,
  TRUE,
  isLiteral,
  NOTHING,
  only,
  ONLY_UNDEFINED,
  truthyOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
  type Values,
} from './values.ts';

/** Stands for all of an array's elements, and for a key that is computed. */
export const ANY_KEY = '*';

/** The interpreter itself may use these keys, with no sign of it in the code. */
const isImplicitKey = (key: string): boolean => key in Object.prototype || key === 'toJSON';

const statementTypes = new Map<string, boolean>();
const isStatement = ({ type }: Node): boolean =>
  entry(statementTypes, type, () => /Statement$|Declaration$/.test(type));

const newSet = <Item>(): Set<Item> => new Set();

/**
 * Follows every literal through variables, properties, arguments and results, whatever the order of events.
 * A branch is entered only once its test may lead there.
 * A value escapes when it reaches code that cannot be followed, such as a built-in, which may then do anything to it.
 */
export class Flow {
  readonly escaped = new Set<Node>();
  /** The functions that may ever run. */
  readonly reached = new Set<Node>();
  private readonly holders = new Map<unknown, Set<Value>>();
  private readonly properties = new Map<Node, Map<string, Set<Value>>>();
  private readonly uses = new Map<Node, Set<Node>>();
  private readonly results = new Map<Node, Values>();
  private readonly usersOfThis: Set<Node>;
  /** Which functions have looked at a set of values, or into a literal. */
  private readonly readers = new Map<object, Set<Node>>();
  /** The functions in which a second look would find nothing new. */
  private readonly settled = new Set<Node>();
  private facts = 0;

  constructor(private readonly tree: SyntaxTree) {
    this.usersOfThis = new Set(
      tree.nodes.filter(({ type }) => type === 'ThisExpression').map((node) => ownerOf(tree, node)),
    );
    for (const declarator of tree.nodes)
      if (declarator.type === 'VariableDeclarator' && this.mayBeUnset(declarator))
        this.assign(declarator.id, ONLY_UNDEFINED, tree.program);
    for (let known = -1; known < this.facts;) {
      known = this.facts;
      this.settle(tree.program, tree.program);
      for (const owner of this.reached)
        this.add(this.held(owner), this.settle((owner as FunctionNode).body, owner));
      for (const value of this.escaped) this.expose(value);
    }
  }

  /** The literals that it may be, and UNKNOWN for any other value but `undefined`. */
  valuesOf(expression: Node): ReadonlySet<Node | typeof UNKNOWN> {
    const defined = [...(this.results.get(expression) ?? ANYTHING)].filter((value) => value !== UNDEFINED);
    return new Set(defined.map((value) => (isLiteral(value) ? value : UNKNOWN)));
  }

  /** Its outcome as a test, if that is always the same. */
  truthOf(expression: Node): boolean | undefined {
    const values = this.results.get(expression) ?? ANYTHING;
    const mayBeTrue = truthyOf(values).size > 0;
    return mayBeTrue === falsyOf(values).size > 0 ? undefined : mayBeTrue;
  }

  /** Its value, if that is always `true` or always `false`. */
  flagOf(expression: Node): boolean | undefined {
    const [value, ...others] = this.results.get(expression) ?? [];
    return !others.length && (value === TRUE || value === FALSE) ? value === TRUE : undefined;
  }

  hasRun(node: Node): boolean {
    return this.results.has(node);
  }

  /** Whether the expression has no effect. Anything with accessors has escaped. */
  onlyLooks(node: Node): boolean {
    if (node.type === 'MemberExpression') {
      const objects = [...this.valuesOf(node.object)];
      const arePlain = objects.every((object) => object !== UNKNOWN && !this.escaped.has(object));
      return !node.computed && arePlain && this.onlyLooks(node.object);
    }
    if (node.type === 'UnaryExpression') return node.operator === '!' && this.onlyLooks(node.argument);
    return node.type === 'Identifier' || node.type === 'Literal';
  }

  /** The calls of a function, or the member expressions on an object. */
  usesOf(literal: Node): Node[] {
    return [...(this.uses.get(literal) ?? [])];
  }

  usesThis(literal: Node): boolean {
    return this.usersOfThis.has(literal);
  }

  /** A variable may be read without a value if it is given none, or is used outside the block that gives it one. */
  private mayBeUnset(declarator: VariableDeclarator): boolean {
    const [, block] = ancestorsOf(this.tree, declarator);
    if (!declarator.init || !/^(BlockStatement|Program|ForStatement)$/.test(block.type)) return true;
    return this.tree
      .variableOf(declarator.id)!
      .references.some(({ identifier }) => !ancestorsOf(this.tree, identifier as Node).includes(block));
  }

  private add<T>(target: Set<T>, items: Iterable<T>): void {
    const before = target.size;
    for (const item of items) target.add(item);
    if (target.size === before) return;
    this.facts++;
    this.unsettleReaders(target);
  }

  /** Gives what is new of the body's values. */
  private settle(body: Node, owner: Node): Values {
    if (this.settled.has(owner)) return NOTHING;
    this.settled.add(owner);
    return this.visit(body, owner);
  }

  /** Whatever may still change must be read through this. */
  private read<Source extends object>(source: Source, owner: Node): Source {
    entry(this.readers, source, newSet).add(owner);
    return source;
  }

  private unsettleReaders(source: object): void {
    for (const reader of this.readers.get(source) ?? []) this.settled.delete(reader);
  }

  private escape(values: Iterable<Value>): void {
    for (const value of values) {
      if (!isLiteral(value) || this.escaped.has(value)) continue;
      this.add(this.escaped, [value]);
      this.unsettleReaders(value);
    }
  }

  /** What a variable holds, or what a function returns. */
  private held(holder: unknown): Set<Value> {
    return entry(this.holders, holder, newSet<Value>);
  }

  private propertiesOf(literal: Node): Map<string, Set<Value>> {
    return entry(this.properties, literal, () => new Map());
  }

  private property(literal: Node, key: string): Set<Value> {
    return entry(this.propertiesOf(literal), key, () => {
      this.unsettleReaders(this.propertiesOf(literal));
      return new Set();
    });
  }

  private noteUse(literal: Node, use: Node): void {
    entry(this.uses, literal, newSet).add(use);
  }

  private expose(value: Node): void {
    for (const values of this.propertiesOf(value).values()) this.escape(values);
    if (!isFunction(value)) return;
    this.add(this.reached, [value]);
    this.escape(this.held(value));
    for (const parameter of value.params) this.assign(parameter, ANYTHING, value);
  }

  /** Gives the cells that the member may name. One that is not among them holds UNKNOWN. */
  private cellsOf(member: MemberExpression, owner: Node, isWrite: boolean): (Set<Value> | undefined)[] {
    const key = keyOf(member);
    const objects = [...this.visit(member.object, owner)];
    if (member.computed) this.visit(member.property, owner);
    return objects.flatMap((object) => {
      if (!isLiteral(object)) return object === UNDEFINED ? [] : [undefined];
      this.noteUse(object, member);
      const isPlain =
        key === ANY_KEY
          ? !isWrite && !isFunction(object)
          : object.type === 'ObjectExpression' &&
            !isImplicitKey(key) &&
            (!API_METHODS.has(key) || object.properties.some((own) => keyOf(own) === key));
      if (!isPlain) this.escape([object]);
      if (this.escaped.has(this.read(object, owner))) return [undefined];
      if (key === ANY_KEY)
        return [...this.read(this.propertiesOf(object), owner).values(), new Set(ONLY_UNDEFINED)];
      const isOwn = (object as ObjectExpression).properties.some((own) => keyOf(own) === key);
      if (!isOwn) this.add(this.property(object, key), ONLY_UNDEFINED);
      return [this.property(object, key)];
    });
  }

  private assign(target: Node, values: Values, owner: Node): void {
    const variable = this.tree.variableOf(target);
    const cells =
      target.type === 'MemberExpression'
        ? this.cellsOf(target, owner, true)
        : [variable && this.held(variable)];
    for (const cell of cells) {
      if (cell) this.add(cell, values);
      else this.escape(values);
    }
  }

  private call(call: CallExpression | NewExpression, owner: Node): Values {
    const callees = this.visit(call.callee, owner);
    const given = call.arguments.map((argument) => this.visit(argument, owner));
    const receivers = call.callee.type === 'MemberExpression' ? this.valuesOf(call.callee.object) : NOTHING;
    return union(
      [...callees].map((callee) => {
        if (callee === UNDEFINED) return NOTHING;
        if (isLiteral(callee) ? this.usesThis(callee) : this.usersOfThis.size) this.escape(receivers);
        if (!isLiteral(callee) || !isFunction(callee) || call.type === 'NewExpression') {
          this.escape([callee, ...union(given)]);
          return ANYTHING;
        }
        this.add(this.reached, [callee]);
        this.noteUse(callee, call);
        callee.params.forEach((parameter, index) =>
          this.assign(parameter, given[index] ?? ONLY_UNDEFINED, callee),
        );
        return this.read(this.held(callee), owner);
      }),
    );
  }

  private comparedWithUndefined({ operator, right }: BinaryExpression, left: Values): Values | undefined {
    const isUndefined =
      right.type === 'Identifier'
        ? right.name === 'undefined' && !this.tree.variableOf(right)
        : right.type === 'UnaryExpression' && right.operator === 'void';
    if (!isUndefined || !/^[!=]==$/.test(operator)) return undefined;
    const mayBeSame = left.has(UNDEFINED) || left.has(UNKNOWN);
    const mayDiffer = only(left, (value) => value !== UNDEFINED).size;
    return operator === '===' ? booleans(mayBeSame, mayDiffer) : booleans(mayDiffer, mayBeSame);
  }

  /** A statement gives `undefined` if the code after it may run, and otherwise nothing. */
  private visit(node: Node, owner: Node): Values {
    let values = this.evaluate(node, owner);
    if (isStatement(node) && values.size) values = ONLY_UNDEFINED;
    this.results.set(node, values);
    return values;
  }

  private evaluate(node: Node, owner: Node): Values {
    const visit = (child: Node): Values => this.visit(child, owner);
    switch (node.type) {
      case 'Identifier': {
        const variable = this.tree.variableOf(node);
        if (variable) return this.read(this.held(variable), owner);
        return node.name === 'undefined' ? ONLY_UNDEFINED : ANYTHING;
      }
      case 'Literal':
        return typeof node.value === 'boolean' ? booleans(node.value, !node.value) : ANYTHING;
      case 'ArrowFunctionExpression':
        return new Set([node]);
      case 'FunctionDeclaration':
      case 'FunctionExpression':
        if (node.id) this.assign(node.id, new Set([node]), owner);
        return new Set([node]);
      case 'ObjectExpression':
        for (const property of node.properties) {
          if (property.type !== 'Property') continue;
          this.add(this.property(node, keyOf(property)), visit(property.value));
          if (property.kind !== 'init' || isImplicitKey(keyOf(property))) this.escape([node]);
        }
        return new Set([node]);
      case 'ArrayExpression':
        for (const element of childrenOf(node)) this.add(this.property(node, ANY_KEY), visit(element));
        return new Set([node]);
      case 'MemberExpression':
        return union(
          this.cellsOf(node, owner, false).map((cell) => (cell ? this.read(cell, owner) : ANYTHING)),
        );
      case 'CallExpression':
      case 'NewExpression':
        return this.call(node, owner);
      case 'AssignmentExpression': {
        const right = visit(node.right);
        const values = node.operator === '=' ? right : ANYTHING;
        this.assign(node.left, values, owner);
        return values;
      }
      case 'UpdateExpression':
        this.assign(node.argument, ANYTHING, owner);
        return ANYTHING;
      case 'VariableDeclarator':
        if (node.init) this.assign(node.id, visit(node.init), owner);
        return NOTHING;
      case 'ReturnStatement':
        this.add(this.held(owner), node.argument ? visit(node.argument) : ONLY_UNDEFINED);
        return NOTHING;
      case 'BlockStatement':
        return node.body.every((statement) => visit(statement).size) ? ONLY_UNDEFINED : NOTHING;
      case 'IfStatement':
      case 'ConditionalExpression': {
        const test = visit(node.test);
        const otherwise = (): Values => (node.alternate ? visit(node.alternate) : ONLY_UNDEFINED);
        return union([
          truthyOf(test).size ? visit(node.consequent) : NOTHING,
          falsyOf(test).size ? otherwise() : NOTHING,
        ]);
      }
      case 'LogicalExpression': {
        const left = visit(node.left);
        if (node.operator === '??') return union([left, visit(node.right)]);
        const [stops, goesOn] = node.operator === '&&' ? [falsyOf, truthyOf] : [truthyOf, falsyOf];
        return union([stops(left), goesOn(left).size ? visit(node.right) : NOTHING]);
      }
    }
    const children = childrenOf(node).map(visit);
    switch (node.type) {
      case 'SequenceExpression':
        return children.at(-1)!;
      case 'UnaryExpression':
        if (node.operator === 'delete' && node.argument.type === 'MemberExpression')
          this.escape(this.valuesOf(node.argument.object));
        if (node.operator === '!') return booleans(falsyOf(children[0]).size, truthyOf(children[0]).size);
        return node.operator === 'void' ? ONLY_UNDEFINED : ANYTHING;
      case 'BinaryExpression':
        if (node.operator === 'in' || node.operator === 'instanceof') this.escape(union(children));
        return this.comparedWithUndefined(node, children[0]) ?? ANYTHING;
      case 'ThrowStatement':
        this.escape(union(children));
        break;
      case 'CatchClause':
        if (node.param) this.assign(node.param, ANYTHING, owner);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        this.escape(this.valuesOf(node.right));
        this.assign(
          node.left.type === 'VariableDeclaration' ? node.left.declarations[0].id : node.left,
          ANYTHING,
          owner,
        );
    }
    return ANYTHING;
  }
}

/** The key of a member expression or of a literal's property. */
export function keyOf(node: Node): string {
  const key = node.type === 'Property' || node.type === 'MemberExpression' ? propertyName(node) : undefined;
  return key ?? ANY_KEY;
}

export function entry<Key, Item>(map: Map<Key, Item>, key: Key, create: () => Item): Item {
  const known = map.get(key);
  if (known !== undefined) return known;
  const item = create();
  map.set(key, item);
  return item;
}
