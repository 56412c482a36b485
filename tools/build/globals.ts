import type { Node, VariableDeclaration } from 'estree';
import { type Edit, editScript } from './edit-script.ts';
import { nameGlobals } from './global-names.ts';
import { estimateHeat } from './heat.ts';
import type { MappedScript } from './link.ts';
import {
  ancestorsOf,
  endOf,
  isFunction,
  parseScript,
  startOf,
  type SyntaxTree,
  type Variable,
} from './syntax-tree.ts';

/** Whether the node is inside a function that is kept for later, not run where it stands. */
function mayRunAfterBoot(tree: SyntaxTree, node: Node): boolean {
  return ancestorsOf(tree, node).some((outer) => {
    const parent = tree.parentOf(outer);
    return isFunction(outer) && !(parent?.type === 'CallExpression' && parent.callee === outer);
  });
}

/** Every member of an array or typed array sends Espruino to the globals for its classes. This puts them first. */
const CLASSES_FIRST = 'new Uint8Array(1).length;[].length;';

/** About two uses outside the interrupt path. Below it, an early place is not worth spelling the name again. */
const EARLY_HEAT = 0.13;

/** Takes the repeated declarators out of a statement, with their commas. */
function dropDeclarators(statement: VariableDeclaration, repeated: Set<Node>): Edit[] {
  const { declarations } = statement;
  const lastKept = declarations.findLastIndex(({ id }) => !repeated.has(id));
  if (lastKept < 0) return [[startOf(statement), endOf(statement), '']];
  return declarations.flatMap((each, index): Edit[] => {
    if (!repeated.has(each.id)) return [];
    return index < lastKept
      ? [[startOf(each), startOf(declarations[index + 1]), '']]
      : [[endOf(declarations[index - 1]), endOf(each), '']];
  });
}

function rename(tree: SyntaxTree, use: Node, name: string): Edit {
  const parent = tree.parentOf(use);
  return parent?.type === 'Property' && parent.shorthand
    ? [endOf(use), endOf(use), `:${name}`]
    : [startOf(use), endOf(use), name];
}

/** A loop for each set of names that differ only in their last letter. */
function deletions(names: string[]): string {
  const endings = new Map<string, string>();
  for (const name of names)
    endings.set(name.slice(0, -1), (endings.get(name.slice(0, -1)) ?? '') + name.at(-1));
  const loops = [...endings].map(([stem, letters]) => `for(var $ of"${letters}")delete this["${stem}"+$];`);
  return names.length ? `${loops.join('')}delete $;` : '';
}

/**
 * Espruino searches its globals in the order in which they were declared, so the most used are declared first.
 * Those that only boot needs are deleted when it is over. The script is one line. None gets a `reserved` name.
 */
export function arrangeGlobals(script: MappedScript, reserved: readonly string[] = []): MappedScript {
  const tree = parseScript(script.code);
  const heatOf = estimateHeat(tree);
  const heats = new Map<Variable, number>();
  for (const variable of tree.variables.filter(({ scope }) => scope.type === 'module')) {
    const uses = variable.references.map(({ identifier }) => identifier as Node);
    heats.set(
      variable,
      uses.reduce((sum, use) => sum + (mayRunAfterBoot(tree, use) ? heatOf(use) : 0), 0),
    );
  }
  const globals = [...heats.keys()].sort((first, second) => heats.get(second)! - heats.get(first)!);
  const lasting = globals.filter((variable) => heats.get(variable));
  const bootOnly = globals.slice(lasting.length);
  const names = nameGlobals(tree, lasting, bootOnly, reserved);
  const namesOf = (variables: Variable[]): string[] => variables.map((variable) => names.get(variable)!);

  const statements = tree.program.body.filter((node) => node.type === 'VariableDeclaration');
  const bare = statements.flatMap(({ declarations }) =>
    declarations.flatMap(({ id, init }) => (init ? [] : id)),
  );
  const declaredBare = new Set(bare.map((id) => tree.variableOf(id)));
  const early = lasting.filter(
    (variable) => declaredBare.has(variable) || heats.get(variable)! >= EARLY_HEAT,
  );
  const repeated = new Set<Node>(bare.filter((id) => heats.get(tree.variableOf(id)!)));
  const head = lasting.length ? CLASSES_FIRST + (early.length ? `var ${namesOf(early).join()};` : '') : '';

  const edits: Edit[] = [[0, 0, head], ...statements.flatMap((each) => dropDeclarators(each, repeated))];
  for (const [{ identifiers, references }, name] of names) {
    const uses = new Set([...identifiers, ...references.map(({ identifier }) => identifier)] as Node[]);
    for (const use of uses) if (!repeated.has(use)) edits.push(rename(tree, use, name));
  }
  edits.push([script.code.length, script.code.length, deletions(namesOf(bootOnly))]);
  return editScript(script, edits);
}
