import type { CallExpression, Function as FunctionNode, Node, Program } from 'estree';
import { descendantsOf, isFunction, mapChildren, type SyntaxTree } from './syntax-tree.ts';

/** About `a[1] << 8 | a[2]`. A longer body would cost more at each use than its function does once. */
const MOST_NODES = 14;
const PURE = /^(Identifier|Literal|MemberExpression|BinaryExpression|LogicalExpression|UnaryExpression)$/;

/** What the function returns, if it does no more than work that out from its parameters. */
function pureResult(tree: SyntaxTree, callee: FunctionNode): Node | undefined {
  const [first] = callee.body.type === 'BlockStatement' ? callee.body.body : [];
  const result = first?.type === 'ReturnStatement' ? first.argument : undefined;
  const nodes = result ? descendantsOf(result) : [];
  const isPure = (node: Node): boolean =>
    PURE.test(node.type) &&
    !(node.type === 'UnaryExpression' && node.operator === 'delete') &&
    (node.type !== 'Identifier' ||
      (!tree.undeclared.has(node) &&
        (tree.variableOf(node)?.defs[0]?.node ?? callee) === callee &&
        node.name !== 'arguments'));
  return result && nodes.length <= MOST_NODES && nodes.every(isPure) ? result : undefined;
}

function accessorAt(tree: SyntaxTree, call: CallExpression): FunctionNode | undefined {
  const variable = call.callee.type === 'Identifier' ? tree.variableOf(call.callee) : undefined;
  if (variable?.scope.type !== 'module' || variable.defs.length !== 1) return undefined;
  if (variable.references.some((use) => use.isWrite() && !use.init)) return undefined;
  const declaration = variable.defs[0].node as Node;
  const value = declaration.type === 'VariableDeclarator' ? declaration.init : declaration;
  const isAnonymous = value?.type !== 'FunctionExpression' || !value.id;
  return value && isFunction(value) && isAnonymous ? value : undefined;
}

const isPlainValue = (node: Node): boolean =>
  node.type === 'Identifier' || (node.type === 'Literal' && typeof node.value === 'number');

/** Writes out the codecs' field readers and other one-line tests where they are used, so that their names cost nothing. */
export function inlineAccessors(tree: SyntaxTree): Program {
  function expand(call: CallExpression): Node | undefined {
    const callee = accessorAt(tree, call);
    const result = callee && pureResult(tree, callee);
    const parent = tree.parentOf(call)!;
    // As a callee, a member would gain a `this`.
    if (!result || ('callee' in parent && parent.callee === call)) return undefined;
    const given = call.arguments.map(rewrite);
    const indexOf = (node: Node): number =>
      node.type === 'Identifier'
        ? callee.params.findIndex((each) => tree.variableOf(each) === tree.variableOf(node))
        : -1;
    const nodes = descendantsOf(result);
    const runsOnce =
      given.length === 1 &&
      nodes.filter((node) => indexOf(node) === 0).length === 1 &&
      !nodes.some(({ type }) => type === 'LogicalExpression');
    if (given.length !== callee.params.length || !(runsOnce || given.every(isPlainValue))) return undefined;
    const substitute = (node: Node): Node =>
      indexOf(node) < 0 ? mapChildren(node, substitute) : mapChildren(given[indexOf(node)], (child) => child);
    return substitute(result);
  }

  function rewrite(node: Node): Node {
    return (node.type === 'CallExpression' && expand(node)) || mapChildren(node, rewrite);
  }

  return rewrite(tree.program) as Program;
}
