import type { CallExpression, Function as FunctionNode, Node, Program, Statement } from 'estree';
import { estimateHeat } from './heat.ts';
import {
  ancestorsOf,
  childrenOf,
  descendantsOf,
  isFunction,
  mapChildren,
  nodeAt,
  ownerOf,
  type SyntaxTree,
  type Variable,
} from './syntax-tree.ts';

/** Espruino reads even the code that it skips, so a busy function takes in no large one. */
const MOST_MOVED_NODES = 110;
const MOST_COPIED_NODES = 12;
const BUSY_HEAT = 0.15;

const nothing = (place: Node): Node =>
  nodeAt(place, {
    type: 'UnaryExpression',
    operator: 'void',
    prefix: true,
    argument: nodeAt(place, { type: 'Literal', value: 0, raw: '0' }),
  });

const assignment = (left: Node, right: Node): Node =>
  nodeAt(right, { type: 'AssignmentExpression', operator: '=', left, right });

/** What the statements do and return, as one expression. Nothing if they hold a loop, `try` or nested `if`. */
function asExpression([first, ...rest]: Statement[], place: Node): Node | undefined {
  if (!first) return nothing(place);
  if (first.type === 'ReturnStatement') return rest.length ? undefined : (first.argument ?? nothing(first));
  const after = asExpression(rest, first);
  if (!after) return undefined;
  if (first.type === 'IfStatement') {
    const branch = first.consequent.type === 'BlockStatement' ? first.consequent.body : [first.consequent];
    const consequent = asExpression(branch, first);
    if (!consequent || first.alternate || branch.at(-1)?.type !== 'ReturnStatement') return undefined;
    return nodeAt(first, { type: 'ConditionalExpression', test: first.test, consequent, alternate: after });
  }
  if (first.type !== 'ExpressionStatement' && first.type !== 'VariableDeclaration') return undefined;
  const steps =
    first.type === 'ExpressionStatement'
      ? [first.expression]
      : first.declarations.flatMap(({ id, init }) => (init ? [assignment(id, init)] : []));
  return nodeAt(first, { type: 'SequenceExpression', expressions: [...steps, after] });
}

interface Inlined {
  callee: FunctionNode;
  body: Node;
  isCopy?: boolean;
}

const bodyOf = (callee: FunctionNode): Node | undefined =>
  callee.body.type === 'BlockStatement' ? asExpression(callee.body.body, callee) : callee.body;

/** In a loop the variables would not start afresh. As a callee, a member would gain a `this`. */
function isPlainCall(tree: SyntaxTree, use: Node): boolean {
  const [call, ...outer] = ancestorsOf(tree, use);
  if (call.type !== 'CallExpression' || call.callee !== use) return false;
  const isInLoop = outer
    .slice(0, outer.indexOf(ownerOf(tree, call)))
    .some(({ type }) => /^(For|While|DoWhile)/.test(type));
  return !isInLoop && !('callee' in outer[0] && outer[0].callee === call);
}

/** The calls that the body of a top-level function is to stand in for. */
function chooseCalls(tree: SyntaxTree): Map<Node, Inlined> {
  const heatOf = estimateHeat(tree);
  const localNames = new Set(
    tree.variables.filter(({ scope }) => scope.type !== 'module').map(({ name }) => name),
  );
  // A closure would keep the merged variables alive, and a local of the same name would hide a global.
  const withClosures = new Set(tree.nodes.filter(isFunction).map((node) => ownerOf(tree, node)));
  const withHiddenNames = new Set(
    tree.nodes
      .filter((node) => node.type === 'Identifier' && localNames.has(node.name))
      .filter((name) => tree.undeclared.has(name) || tree.variableOf(name)?.scope.type === 'module')
      .map((name) => ownerOf(tree, name)),
  );
  const chosen = new Map<Node, Inlined>();
  for (const variable of tree.variables) {
    const declaration = variable.defs[0]?.node as Node | undefined;
    const callee = declaration?.type === 'VariableDeclarator' ? declaration.init : undefined;
    const uses = variable.references.filter((reference) => !reference.init);
    if (variable.scope.type !== 'module' || variable.defs.length > 1 || uses.some((use) => use.isWrite()))
      continue;
    if (callee?.type !== 'ArrowFunctionExpression' || withClosures.has(callee) || withHiddenNames.has(callee))
      continue;
    const body = bodyOf(callee);
    const size = descendantsOf(callee.body).length;
    for (const use of uses.map(({ identifier }) => identifier as Node)) {
      const caller = ownerOf(tree, use);
      if (!body || !isFunction(caller) || withClosures.has(caller) || !isPlainCall(tree, use)) continue;
      const isBusy = heatOf(caller.body) > BUSY_HEAT;
      if (uses.length === 1 ? !isBusy || size <= MOST_MOVED_NODES : isBusy && size <= MOST_COPIED_NODES)
        chosen.set(tree.parentOf(use)!, { callee, body, isCopy: uses.length > 1 });
    }
  }
  // A tiny function is no longer tiny once another has moved into it.
  const grown = new Set([...chosen.keys()].map((call) => ownerOf(tree, call)));
  for (const [call, { callee, isCopy }] of chosen) if (isCopy && grown.has(callee)) chosen.delete(call);
  // A flattened factory is an arrow that is called where it stands, and has no variables left.
  const withVariables = new Set<unknown>(tree.variables.map(({ scope }) => scope.variableScope.block));
  for (const call of tree.nodes) {
    if (call.type !== 'CallExpression' || call.callee.type !== 'ArrowFunctionExpression') continue;
    const body = !withVariables.has(call.callee) && isPlainCall(tree, call.callee) && bodyOf(call.callee);
    if (body) chosen.set(call, { callee: call.callee, body });
  }
  return chosen;
}

/**
 * Moves each function that has a single call into its caller, and copies tiny ones into busy callers. That saves
 * the cost of the call and, once the minifier has dropped the unused function, its blocks.
 */
export function inlineCalls(tree: SyntaxTree): Program {
  const chosen = chooseCalls(tree);
  const standIns = new Map<Variable | undefined, Node>();
  const expanding = new Set<Node>();
  let added: Node[] = [];
  let localCount = 0;

  /** Whether an argument may be worked out later instead. An array may be made only once. */
  function isSteady(argument: Node, reads: number): boolean {
    if (argument.type === 'Literal') return typeof argument.value === 'number';
    if (
      argument.type === 'ArrayExpression' ||
      (argument.type === 'BinaryExpression' && argument.operator === '|')
    )
      return reads === 1 && childrenOf(argument).every((part) => isSteady(part, reads));
    const variable = tree.variableOf(argument);
    if (reads > 1 && standIns.get(variable)?.type === 'ArrayExpression') return false;
    return (
      variable?.scope.block === ownerOf(tree, argument) &&
      variable.references.every((reference) => reference.init || !reference.isWrite())
    );
  }

  function expand(call: CallExpression, { callee, body }: Inlined): Node {
    const given = call.arguments.map(rewrite);
    const steps: (Node | undefined)[] = [...given];
    const variables = tree.variables.filter(({ scope }) => scope.block === callee);
    for (const variable of variables) {
      const index = callee.params.findIndex((parameter) => tree.variableOf(parameter) === variable);
      if (
        given[index] &&
        isSteady(call.arguments[index], variable.references.length) &&
        !variable.references.some((use) => use.isWrite())
      ) {
        standIns.set(variable, given[index]);
        steps[index] = undefined;
        continue;
      }
      const local = nodeAt(call, { type: 'Identifier', name: `$local${localCount++}` });
      standIns.set(variable, local);
      added.push(nodeAt(call, { type: 'VariableDeclarator', id: local, init: null }));
      if (given[index]) steps[index] = assignment({ ...local }, given[index]);
    }
    expanding.add(callee);
    steps.push(rewrite(body));
    expanding.delete(callee);
    for (const variable of variables) standIns.delete(variable);
    return nodeAt(call, { type: 'SequenceExpression', expressions: steps.filter(Boolean) });
  }

  function rewriteFunction(node: FunctionNode): Node {
    const outerAdded = added;
    const declarations = (added = []);
    const copy = mapChildren(node, rewrite) as FunctionNode;
    added = outerAdded;
    if (!declarations.length) return copy;
    const statements =
      copy.body.type === 'BlockStatement'
        ? copy.body.body
        : [nodeAt(node.body, { type: 'ReturnStatement', argument: copy.body })];
    const body = [nodeAt(node, { type: 'VariableDeclaration', kind: 'var', declarations }), ...statements];
    return { ...copy, expression: false, body: nodeAt(node, { type: 'BlockStatement', body }) } as Node;
  }

  function rewrite(node: Node): Node {
    const standIn = standIns.get(tree.variableOf(node));
    if (standIn) return structuredClone(standIn);
    const inlined = chosen.get(node);
    if (inlined && !expanding.has(inlined.callee)) return expand(node as CallExpression, inlined);
    if (isFunction(node)) return rewriteFunction(node);
    // The key of `{ name }` must not follow its value's new name.
    return node.type === 'Property'
      ? ({ ...node, shorthand: false, key: { ...node.key }, value: rewrite(node.value) } as Node)
      : mapChildren(node, rewrite);
  }

  return rewrite(tree.program) as Program;
}
