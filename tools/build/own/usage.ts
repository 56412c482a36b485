// What one file, a user's or a module, takes from Espruino.
import type { Identifier, Node } from 'estree';
import { UserError } from '../../user-error.ts';
import { GLOBALS } from '../espruino-api.ts';
import { propertyName, type SyntaxTree } from '../syntax-tree.ts';
import { BUILT_IN_MODULES, isTimerName, type OwnTarget } from './board-api.ts';
import { boardHas, globalRefusal, memberRefusal, moduleRefusal } from './refusals.ts';

export interface Usage {
  /** The names that it uses and does not declare. */
  globals: Set<string>;
  /** The modules that it needs files for, each with the `file:line` that first asks. */
  required: Map<string, string>;
}

const isGlobalObject = (name: string): boolean => name === 'global' || name === 'globalThis';

function textOf(node: Node | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].value.raw;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** Throws at the first thing that the target cannot give. `locate` gives a node's `file:line`. */
export function usageOf(tree: SyntaxTree, target: OwnTarget, locate: (node: Node) => string): Usage {
  const usage: Usage = { globals: new Set(), required: new Map() };
  const uses = [...tree.undeclared] as Identifier[];
  const isProbe = (use: Node): boolean => {
    const parent = tree.parentOf(use);
    return parent?.type === 'UnaryExpression' && parent.operator === 'typeof';
  };
  const probed = new Set(uses.filter(isProbe).map(({ name }) => name));

  function refuse(node: Node, message: string | undefined): void {
    if (message) throw new UserError(`${locate(node)}: ${message}`);
  }

  function memberOf(object: Node): string | undefined {
    const parent = tree.parentOf(object);
    return parent?.type === 'MemberExpression' && parent.object === object ? propertyName(parent) : undefined;
  }

  function noteGlobal(use: Node, name: string): void {
    const parent = tree.parentOf(use);
    const isAssigned = parent?.type === 'AssignmentExpression' && parent.left === use;
    const isEspruinos = GLOBALS.has(name) || boardHas(target, name);
    if (isAssigned && isEspruinos) refuse(use, `it replaces Espruino's \`${name}\`, for the firmware too.`);
    // A name that the board lacks may be the file's own global, or one that it tests for.
    if (isEspruinos || !(isAssigned || probed.has(name) || usage.globals.has(name)))
      refuse(use, globalRefusal(target, name));
    usage.globals.add(name);
    const member = memberOf(use);
    if (member === undefined) return;
    refuse(use, memberRefusal(name, member));
    if (!isGlobalObject(name)) return;
    if (isTimerName(member))
      refuse(use, `\`${name}.${member}\` could reach the firmware's. Write \`${member}\`.`);
    noteGlobal(parent!, member);
  }

  function noteRequire(use: Identifier): void {
    const call = tree.parentOf(use)!;
    const isCalled = call.type === 'CallExpression' && call.callee === use;
    const name = isCalled ? textOf(call.arguments[0]) : undefined;
    if (name === undefined)
      return refuse(use, 'the build must see which module is meant. Write `require("NAME")`.');
    refuse(use, moduleRefusal(name) ?? memberRefusal(name, memberOf(call) ?? ''));
    if (!BUILT_IN_MODULES.includes(name) && !usage.required.has(name)) usage.required.set(name, locate(use));
  }

  for (const use of uses) {
    noteGlobal(use, use.name);
    if (use.name === 'require' && !isProbe(use)) noteRequire(use);
  }
  return usage;
}
