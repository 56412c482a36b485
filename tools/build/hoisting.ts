import type { Node } from 'estree';
import { ancestorsOf, childrenOf, contains, endOf, isFunction, ownerOf, startOf } from './syntax-tree.ts';
import type { Problem, SyntaxTree, Variable } from './syntax-tree.ts';

function declarationsOf(variable: Variable): Node[] {
  return variable.defs
    .filter((def) => def.type !== 'Parameter' && def.type !== 'CatchClause')
    .map((def) => def.node as Node);
}

/** Whether the declaration has run on every path that reaches `site`. */
function hasRun(tree: SyntaxTree, declaration: Node, site: Node): boolean {
  if (declaration.type === 'FunctionExpression') return true;
  if (endOf(declaration) > startOf(site)) return false;
  let statement = declaration.type === 'VariableDeclarator' ? tree.parentOf(declaration)! : declaration;
  const parent = tree.parentOf(statement)!;
  if (parent.type.startsWith('For') && 'body' in parent && parent.body !== statement) statement = parent;
  return contains(statement, site) || contains(tree.parentOf(statement)!, site);
}

function isDeclaredAt(tree: SyntaxTree, variable: Variable, site: Node): boolean {
  const declarations = declarationsOf(variable);
  if (declarations.length < variable.defs.length || declarations.length === 0) return true;
  return declarations.some((declaration) => hasRun(tree, declaration, site));
}

function functionsOf(variable: Variable | undefined): Node[] {
  if (!variable) return [];
  const written = variable.references.map((reference) => reference.writeExpr as Node | undefined);
  return [...declarationsOf(variable), ...written].filter((node): node is Node => !!node && isFunction(node));
}

const CALLS_BACK_AT_ONCE = /^(every|filter|find|findIndex|forEach|map|reduce|replace|some|sort)$/;

/** The functions that a call is seen to run before it returns. */
function calledBy(tree: SyntaxTree, node: Node): Node[] {
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return [];
  const named = (value: Node): Node[] => (isFunction(value) ? [value] : functionsOf(tree.variableOf(value)));
  const { callee } = node;
  if (callee.type !== 'MemberExpression') return named(callee);
  const method = callee.property.type === 'Identifier' && !callee.computed ? callee.property.name : '';
  if (method === 'call' || method === 'apply') return named(callee.object);
  // Not the other arguments: a script's `every` takes an interval first, and calls back later.
  const callback = node.arguments.at(method === 'replace' ? 1 : 0);
  return callback && CALLS_BACK_AT_ONCE.test(method) ? named(callback) : [];
}

/** The node and all below it, leaving out the bodies of functions. */
function withoutFunctionBodies(node: Node, nodes: Node[] = []): Node[] {
  nodes.push(node);
  if (!isFunction(node)) for (const child of childrenOf(node)) withoutFunctionBodies(child, nodes);
  return nodes;
}

const bodies = new WeakMap<Node, Node[]>();

/** What runs when a function or the program does. */
function bodyOf(owner: Node): Node[] {
  if (!bodies.has(owner))
    bodies.set(
      owner,
      childrenOf(owner).flatMap((child) => withoutFunctionBodies(child)),
    );
  return bodies.get(owner)!;
}

/** The bodies of the functions inside `scope` that these nodes are seen to call, however indirectly. */
function reachedFrom(tree: SyntaxTree, nodes: Node[], scope: Node): Node[] {
  const callees = (callers: Node[]): Node[] =>
    callers
      .flatMap((caller) => calledBy(tree, caller))
      .filter((callee) => callee !== scope && contains(scope, callee));
  const reached = new Set(callees(nodes));
  for (const callee of reached) for (const next of callees(bodyOf(callee))) reached.add(next);
  return [...reached].flatMap(bodyOf);
}

/** All that is seen to run when the expression does, following calls to functions inside `scope`. */
export function nodesRunBy(tree: SyntaxTree, expression: Node, scope: Node): Node[] {
  const nodes = withoutFunctionBodies(expression);
  return [...nodes, ...reachedFrom(tree, nodes, scope)];
}

function isUse(tree: SyntaxTree, node: Node): boolean {
  const parent = tree.parentOf(node);
  return !(parent && 'id' in parent && parent.id === node);
}

/** Uses of a function or variable before its declaration has run, directly or through calls. */
export function findHoisting(tree: SyntaxTree): Problem[] {
  const problems = new Map<Node, Problem>();
  for (const owner of [tree.program, ...tree.nodes.filter(isFunction)]) {
    const check = (use: Node, site: Node): void => {
      const variable = tree.variableOf(use);
      if (!variable || variable.scope.variableScope.block !== owner || !isUse(tree, use)) return;
      if (isDeclaredAt(tree, variable, site)) return;
      const how = use === site ? 'is used' : 'is needed by this call';
      problems.set(site, {
        node: site,
        message: `\`${variable.name}\` ${how} before its declaration has run, and Espruino hoists nothing. Move the declaration up.`,
      });
    };
    for (const site of bodyOf(owner)) {
      for (const use of [site, ...reachedFrom(tree, [site], owner)]) check(use, site);
    }
  }
  return [...problems.values()];
}

/**
 * Variables with a use that no `var` is sure to precede. The minifier makes them: it keeps only the first of
 * two declarations, though they stand in different branches. Keyed by the offset at which to declare them.
 */
export function undeclaredOnSomePath(tree: SyntaxTree): Map<number, string[]> {
  const names = new Map<number, string[]>();
  for (const variable of tree.variables) {
    const owner = variable.scope.variableScope.block as Node;
    const uses = variable.references.map((reference) => reference.identifier as Node);
    const atTopLevel = declarationsOf(variable).some(
      (declaration) => ancestorsOf(tree, declaration)[1] === (isFunction(owner) ? owner.body : owner),
    );
    const exposed = uses.some(
      (use) =>
        isUse(tree, use) &&
        !(atTopLevel && ownerOf(tree, use) !== owner) &&
        !isDeclaredAt(tree, variable, use),
    );
    if (!exposed || variable.defs.some((def) => def.type !== 'Variable')) continue;
    const offset = isFunction(owner) ? startOf(owner.body) + 1 : 0;
    names.set(offset, [...(names.get(offset) ?? []), variable.name]);
  }
  return names;
}
