import type { Node } from 'estree';
import { entry, Flow } from './flow.ts';
import { UNKNOWN } from './values.ts';
import { ancestorsOf, isFunction, ownerOf, type SyntaxTree } from './syntax-tree.ts';

const BRANCH_CHANCE = 0.6;
/** Less often than this, a call is not followed. It is also the heat of code that no interrupt is seen to reach. */
const COLD = 0.004;
/** Chains of calls multiply where functions are called through a table. */
const MOST_STEPS = 300_000;

type Calls = Map<Node, [callee: Node, chance: number][]>;

function isConditional(parent: Node, child: Node): boolean {
  if (parent.type === 'LogicalExpression') return child === parent.right;
  return (parent.type === 'IfStatement' || parent.type === 'ConditionalExpression') && child !== parent.test;
}

/** A guess at how often the node runs for each call of its function. */
function chanceOf(tree: SyntaxTree, node: Node): number {
  const path = [node, ...ancestorsOf(tree, node)];
  const inner = path.slice(0, path.indexOf(ownerOf(tree, node)));
  return BRANCH_CHANCE ** inner.filter((child, index) => isConditional(path[index + 1], child)).length;
}

/** Undefined if there are too many chains of calls that are hotter than `coldest`. */
function followCalls(handlers: Node[], callsBy: Calls, coldest: number): Map<Node, number> | undefined {
  const heats = new Map<Node, number>();
  const callers = new Set<Node>();
  let steps = 0;
  function enter(owner: Node, heat: number): void {
    if (heat < coldest || callers.has(owner) || (++steps > MOST_STEPS && coldest < 1)) return;
    heats.set(owner, (heats.get(owner) ?? 0) + heat);
    callers.add(owner);
    for (const [callee, chance] of callsBy.get(owner) ?? []) enter(callee, heat * chance);
    callers.delete(owner);
  }
  for (const handler of handlers) enter(handler, 1);
  return steps > MOST_STEPS && coldest < 1 ? undefined : heats;
}

/** Guesses how often each node runs for one pin interrupt, which is how frames arrive. Only speed depends on it. */
export function estimateHeat(tree: SyntaxTree): (node: Node) => number {
  const flow = new Flow(tree);
  const functionsIn = (node: Node): Node[] =>
    [...flow.valuesOf(node)].filter((value): value is Node => value !== UNKNOWN && isFunction(value));
  const callsBy: Calls = new Map();
  const handlers: Node[] = [];
  for (const call of tree.nodes) {
    if (call.type !== 'CallExpression') continue;
    const { callee, arguments: given } = call;
    if (callee.type === 'Identifier' && callee.name === 'setWatch') handlers.push(...functionsIn(given[0]));
    for (const called of functionsIn(callee))
      entry(callsBy, ownerOf(tree, call), () => []).push([called, chanceOf(tree, call)]);
  }

  let heats: Map<Node, number> | undefined;
  for (let coldest = COLD; !heats; coldest *= 2) heats = followCalls(handlers, callsBy, coldest);
  // The square root keeps a wrong guess about one busy function from outweighing all the rest.
  return (node) => Math.sqrt(heats.get(ownerOf(tree, node)) ?? COLD) * chanceOf(tree, node);
}
