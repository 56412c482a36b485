import type { MemberExpression, Node } from 'estree';
import { API_METHODS, API_PROPERTIES, BOARD_MODULES, GLOBALS, STATIC_MEMBERS } from './espruino-api.ts';
import { propertyName, type SyntaxTree } from './syntax-tree.ts';

const CURES: Record<string, string> = {
  arguments: 'Espruino miscounts it. Name the parameters, or take an array.',
  Map: 'Use an object or an array.',
  Set: 'Use an object or an array.',
  'Math.random': 'Every board would draw the same numbers. Use the `random` of the HAL.',
  'Math.trunc': 'Use Math.floor, or `| 0`.',
  'Math.log10': 'Use Math.log(x) / Math.LN10.',
  'Math.log2': 'Use Math.log(x) / Math.LN2.',
  'Math.imul': 'Multiply in 16-bit halves.',
  'Number.isInteger': 'Use `x % 1 === 0`.',
  'Number.isNaN': 'Use isNaN.',
  'Number.isFinite': 'Use isFinite.',
  'Array.from': 'Use `[...items]`.',
  'Uint8Array.from': 'Use `new Uint8Array(items)`.',
  'Object.freeze': 'Use a readonly type.',
  at: 'Use an index.',
  copyWithin: 'Use `set` and `subarray`.',
  flat: 'Use `concat`.',
  flatMap: 'Use `map` and `concat`.',
};

/** What a program with a user's code may use, beyond the allow-list. */
export interface ExtraApi {
  globals: ReadonlySet<string>;
  methods: ReadonlySet<string>;
  modules: ReadonlySet<string>;
}

/** Stands for the module of a `require` whose argument is worked out. */
export const ANY_MODULE = '...';

const cure = (name: string): string => CURES[name] ?? 'Write it with what Espruino has.';
const namesOf = (...owners: object[]): string[] =>
  owners.flatMap((owner) => Object.getOwnPropertyNames(owner));

const HTML_METHODS = /^(anchor|big|blink|bold|fixed|fontcolor|fontsize|italics|link|small|strike|sub|sup)$/;

/** Any value may be one of these, so a script's own method of the same name cannot be told from them. */
const EVERYDAY_METHODS = new Set(
  namesOf(
    Array.prototype,
    String.prototype,
    Number.prototype,
    Object.getPrototypeOf(Uint8Array.prototype),
  ).filter((name) => !HTML_METHODS.test(name)),
);

const STANDARD_NAMES = new Set([
  ...namesOf(Math, Object, Array, String, Number, Promise, Date, ArrayBuffer),
  ...[Object, String, Promise, Date, RegExp, ArrayBuffer, DataView].flatMap((type) =>
    namesOf(type.prototype),
  ),
]);

function requiredModule(tree: SyntaxTree, node: Node): string | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier') return undefined;
  if (node.callee.name !== 'require' || !tree.undeclared.has(node.callee)) return undefined;
  const [name] = node.arguments;
  return name?.type === 'Literal' ? String(name.value) : ANY_MODULE;
}

function missingMember(tree: SyntaxTree, member: MemberExpression, extra?: ExtraApi): string | undefined {
  const name = propertyName(member);
  if (name === undefined) return undefined;
  const { object } = member;
  const global = object.type === 'Identifier' && tree.undeclared.has(object) ? object.name : undefined;
  const owner = global ?? requiredModule(tree, object);
  const owners = global ? STATIC_MEMBERS : BOARD_MODULES;
  if (owner && Object.hasOwn(owners, owner)) {
    if (name === 'prototype' || owners[owner].includes(name)) return undefined;
    return `\`${owner}.${name}\` is not available on Espruino. ${cure(`${owner}.${name}`)}`;
  }
  if (global === 'global' || global === 'globalThis') {
    return GLOBALS.has(name) || tree.definedProperties.has(name) ? undefined : missingGlobal(name);
  }
  if (API_METHODS.has(name) || extra?.methods.has(name) || !isCalled(tree, member)) return undefined;
  const isOwn = tree.definedProperties.has(name);
  if (!EVERYDAY_METHODS.has(name) && (isOwn || API_PROPERTIES.has(name) || !STANDARD_NAMES.has(name)))
    return undefined;
  const rename = isOwn ? ' If the method is your own, give it a name that no built-in has.' : '';
  return `\`.${name}()\` is not available on Espruino. ${cure(name)}${rename}`;
}

function isCalled(tree: SyntaxTree, member: MemberExpression): boolean {
  const parent = tree.parentOf(member);
  if (parent?.type === 'MemberExpression') return /^(apply|bind|call)$/.test(propertyName(parent) ?? '');
  return parent?.type === 'CallExpression' && parent.callee === member;
}

function missingGlobal(name: string): string {
  return `\`${name}\` is not available on Espruino. ${cure(name)}`;
}

/** What to tell the user if this node names a global, module or member that is not on the allow-list. */
export function missingBuiltin(tree: SyntaxTree, node: Node, extra?: ExtraApi): string | undefined {
  if (node.type === 'MemberExpression') return missingMember(tree, node, extra);
  if (node.type === 'Identifier') {
    if (node.name === 'arguments' && tree.variableOf(node)) return missingGlobal(node.name);
    const parent = tree.parentOf(node);
    const isProbe = parent?.type === 'UnaryExpression' && parent.operator === 'typeof';
    return tree.undeclared.has(node) && !GLOBALS.has(node.name) && !extra?.globals.has(node.name) && !isProbe
      ? missingGlobal(node.name)
      : undefined;
  }
  const module = requiredModule(tree, node);
  if (module === undefined || Object.hasOwn(BOARD_MODULES, module) || extra?.modules.has(module))
    return undefined;
  return `\`require("${module}")\` would find nothing on a board. Import a file, or require ${Object.keys(BOARD_MODULES).join(' or ')}.`;
}
