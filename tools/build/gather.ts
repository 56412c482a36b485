import type { ArrowFunctionExpression, Node, Program, Statement } from 'estree';
import { estimateHeat } from './heat.ts';
import { endOf, mapChildren, nodeAt, startOf, type SyntaxTree, type Variable } from './syntax-tree.ts';

/** Each call reads the whole group. */
const MOST_GROUP_CHARACTERS = 1200;
const LONGEST_MEMBER = 450;
/** Code that runs for about one frame in ten. */
const MOST_HEAT = 0.3;

interface Member {
  variable: Variable;
  value: ArrowFunctionExpression;
}

const lengthOf = ({ value }: Member): number => endOf(value) - startOf(value);
const named = (place: Node, name: string): Node => nodeAt(place, { type: 'Identifier', name });

/** The short top-level functions that are seldom run, and only ever called by name. */
function findMembers(tree: SyntaxTree): Member[] {
  const heatOf = estimateHeat(tree);
  return tree.variables
    .flatMap((variable): Member[] => {
      const declaration = variable.defs[0]?.node as Node | undefined;
      const value = declaration?.type === 'VariableDeclarator' ? declaration.init : undefined;
      if (variable.scope.type !== 'module' || variable.defs.length > 1) return [];
      if (value?.type !== 'ArrowFunctionExpression' || heatOf(value.body) > MOST_HEAT) return [];
      const isOnlyCalled = variable.references.every(({ init, identifier }) => {
        const call = tree.parentOf(identifier as Node);
        return init || (call?.type === 'CallExpression' && call.callee === identifier);
      });
      return isOnlyCalled ? [{ variable, value }] : [];
    })
    .filter((member) => lengthOf(member) <= LONGEST_MEMBER);
}

/** Those with as many parameters go together, as a call pays for all of its group's. */
function formGroups(members: Member[]): Member[][] {
  const groups: Member[][] = [];
  let room = 0;
  for (const member of members.toSorted((a, b) => a.value.params.length - b.value.params.length)) {
    if (lengthOf(member) > room) {
      groups.push([]);
      room = MOST_GROUP_CHARACTERS;
    }
    groups.at(-1)!.push(member);
    room -= lengthOf(member);
  }
  return groups.filter((group) => group.length > 1);
}

/**
 * Makes one function of several, with a first argument that chooses among them. A function costs about five variable
 * blocks however short it is, so this trades a little time and Storage for memory.
 */
export function gatherFunctions(tree: SyntaxTree): Program {
  const groups = formGroups(findMembers(tree));
  const places = new Map<Variable | undefined, [group: number, place: number]>();
  const newNames = new Map<Variable | undefined, string>();
  groups.forEach((members, group) =>
    members.forEach(({ variable, value }, place) => {
      places.set(variable, [group, place]);
      const parameters = value.params.map((parameter) => tree.variableOf(parameter));
      const locals = tree.variables.filter((own) => own.scope.block === value && !parameters.includes(own));
      parameters.forEach((parameter, index) => newNames.set(parameter, `$parameter${index}`));
      locals.forEach((local, index) => newNames.set(local, `$local${index}`));
    }),
  );

  function rewrite(node: Node): Node {
    const newName = newNames.get(tree.variableOf(node));
    if (newName) return named(node, newName);
    if (node.type === 'Property')
      return { ...node, shorthand: false, key: { ...node.key }, value: rewrite(node.value) } as Node;
    if (node.type === 'VariableDeclaration') {
      const declarations = node.declarations
        .filter(({ id }) => !places.has(tree.variableOf(id)))
        .map(rewrite);
      return declarations.length
        ? ({ ...node, declarations } as Node)
        : nodeAt(node, { type: 'EmptyStatement' });
    }
    const called = node.type === 'CallExpression' && places.get(tree.variableOf(node.callee));
    if (!called) return mapChildren(node, rewrite);
    const [group, place] = called;
    const choice = nodeAt(node, { type: 'Literal', value: place, raw: String(place) });
    return nodeAt(node, {
      type: node.type,
      callee: named(node, `$group${group}`),
      arguments: [choice, ...node.arguments.map(rewrite)],
    });
  }

  /** Gives `if (!choice--) { … }`, which needs no `return` after it. */
  function branchFor({ value: { body } }: Member): Node {
    const counted = nodeAt(body, {
      type: 'UpdateExpression',
      operator: '--',
      prefix: false,
      argument: named(body, '$choice'),
    });
    const statements =
      body.type === 'BlockStatement'
        ? body.body.map(rewrite)
        : [nodeAt(body, { type: 'ReturnStatement', argument: rewrite(body) })];
    return nodeAt(body, {
      type: 'IfStatement',
      test: nodeAt(body, { type: 'UnaryExpression', operator: '!', prefix: true, argument: counted }),
      consequent: nodeAt(body, { type: 'BlockStatement', body: statements }),
      alternate: null,
    });
  }

  function declare(members: Member[], group: number): Node {
    const { value: widest } = members.at(-1)!;
    const init = nodeAt(widest, {
      type: 'ArrowFunctionExpression',
      expression: false,
      params: [named(widest, '$choice'), ...widest.params.map(rewrite)],
      body: nodeAt(widest, { type: 'BlockStatement', body: members.map(branchFor) }),
    });
    const declarator = nodeAt(widest, {
      type: 'VariableDeclarator',
      id: named(widest, `$group${group}`),
      init,
    });
    return nodeAt(widest, { type: 'VariableDeclaration', kind: 'var', declarations: [declarator] });
  }

  return {
    ...tree.program,
    body: [...groups.map(declare), ...tree.program.body.map(rewrite)] as Statement[],
  };
}
