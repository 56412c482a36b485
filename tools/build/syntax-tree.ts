import { parse } from 'acorn';
import { analyze, type Scope } from 'eslint-scope';
import type { Function as FunctionNode, Identifier, MemberExpression, Node, Program, Property } from 'estree';

export interface SyntaxTree {
  program: Program;
  /** Every node, parents first. */
  nodes: Node[];
  variables: Variable[];
  parentOf(node: Node): Node | undefined;
  /** For a use or a declaration. Nothing for a global that the script does not declare. */
  variableOf(node: Node): Variable | undefined;
  /** References to globals that the script does not declare. */
  undeclared: Set<Node>;
  /** Names that the script gives to a property, in an object literal or by assignment. */
  definedProperties: Set<string>;
}

export type Variable = Scope['variables'][number];

export interface Problem {
  node: Node;
  message: string;
}

type Fields = Record<string, Node | Node[]>;

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';
const holdsPlace = (key: string): boolean => key === 'loc' || key === 'range';

// These two run for every node in every pass, so they make nothing that they do not return.
export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  if (node.type === 'Identifier' || node.type === 'Literal') return children;
  for (const key in node) {
    const value = (node as unknown as Fields)[key];
    if (typeof value !== 'object' || holdsPlace(key)) continue;
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

/** A copy of the node with each child replaced. */
export function mapChildren(node: Node, replace: (child: Node) => Node): Node {
  const copy = { ...node } as unknown as Fields;
  for (const key in copy) {
    const value = copy[key];
    if (typeof value !== 'object' || holdsPlace(key)) continue;
    if (isNode(value)) copy[key] = replace(value);
    else if (Array.isArray(value)) copy[key] = value.map((item) => (isNode(item) ? replace(item) : item));
  }
  return copy as unknown as Node;
}

export const descendantsOf = (node: Node): Node[] => [node, ...childrenOf(node).flatMap(descendantsOf)];

function definedBy(node: Node): string | undefined {
  if (node.type === 'Property') return propertyName(node);
  const isAssigned = node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression';
  return isAssigned ? propertyName(node.left as MemberExpression) : undefined;
}

export function parseScript(code: string): SyntaxTree {
  const options = { ecmaVersion: 'latest', sourceType: 'script', locations: true, ranges: true } as const;
  return indexTree(parse(code, options) as Program);
}

/** Every node must have a `range`, and stand in one place only. */
export function indexTree(program: Program): SyntaxTree {
  const parents = new Map<Node, Node>();
  const nodes: Node[] = [];
  const collect = (node: Node): void => {
    nodes.push(node);
    for (const child of childrenOf(node)) {
      parents.set(child, node);
      collect(child);
    }
  };
  collect(program);

  // As a module, so that references to top-level declarations are resolved too.
  const { scopes } = analyze(program, { ecmaVersion: 2022, sourceType: 'module' });
  const resolved = new Map<Node, Variable>();
  const undeclared = new Set<Node>();
  for (const reference of scopes.flatMap((scope) => scope.references)) {
    if (reference.resolved) resolved.set(reference.identifier as Identifier, reference.resolved as Variable);
    else undeclared.add(reference.identifier as Identifier);
  }
  const variables = scopes.flatMap((scope) => scope.variables);
  for (const variable of variables) {
    for (const name of variable.identifiers)
      if (!resolved.has(name as Node)) resolved.set(name as Node, variable);
  }
  return {
    program,
    nodes,
    variables,
    parentOf: (node) => parents.get(node),
    variableOf: (node) => resolved.get(node),
    undeclared,
    definedProperties: new Set(nodes.flatMap((node) => definedBy(node) ?? [])),
  };
}

export function isFunction(node: Node): node is FunctionNode {
  const { type } = node;
  return (
    type === 'FunctionExpression' || type === 'ArrowFunctionExpression' || type === 'FunctionDeclaration'
  );
}

/** From the parent outwards. */
export function ancestorsOf(tree: SyntaxTree, node: Node): Node[] {
  const ancestors: Node[] = [];
  for (let outer = tree.parentOf(node); outer; outer = tree.parentOf(outer)) ancestors.push(outer);
  return ancestors;
}

/** The function, or else the program, whose own statements hold the node. */
export function ownerOf(tree: SyntaxTree, node: Node): Node {
  let outer = tree.parentOf(node);
  while (outer && !isFunction(outer)) outer = tree.parentOf(outer);
  return outer ?? tree.program;
}

export const startOf = (node: Node): number => node.range![0];
export const endOf = (node: Node): number => node.range![1];
export const contains = (outer: Node, inner: Node): boolean =>
  startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);

/** The name in `a.name`, `a['name']` or `{ name: 1 }`. */
export function propertyName(node: MemberExpression | Property): string | undefined {
  const key = node.type === 'Property' ? node.key : node.property;
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

/** Turns a node into another where it stands, keeping its place in the source. */
export function replaceNode(node: Node, replacement: Node): void {
  const { loc, range } = node;
  for (const key of Object.keys(node)) Reflect.deleteProperty(node, key);
  Object.assign(node, replacement, { loc, range });
}

/** A new node, which errors trace to the source line of `place`. */
export function nodeAt(place: Node, fields: { type: Node['type']; [field: string]: unknown }): Node {
  return { ...fields, loc: place.loc, range: place.range } as Node;
}
