import { GLOBALS } from './espruino-api.ts';
import type { SyntaxTree, Variable } from './syntax-tree.ts';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const KEYWORDS = ['do', 'if', 'in', 'of'];
const after = (heads: string[]): string[] => heads.flatMap((head) => LETTERS.map((last) => head + last));

/** Shortest first. None has a digit, as A0 to H9 may be pins. */
const LASTING_NAMES = [...LETTERS, '_', ...after(LETTERS), ...after(after(['_']))];
/** These differ mostly in their last letter, so that a loop can delete them. */
const BOOT_NAMES = [...after(['$', '_']), ...after(after(['$']))];

/** The names of the locals that could hide the variable somewhere that it is used. */
function localsAround(variable: Variable): Set<string> {
  const names = new Set<string>();
  for (const { from } of variable.references) {
    for (let scope = from; scope !== variable.scope; scope = scope.upper!)
      for (const { name } of scope.variables) names.add(name);
  }
  return names;
}

/** Gives the shortest names to the globals that are written most often. The minifier goes by order of declaration. */
export function nameGlobals(
  tree: SyntaxTree,
  lasting: Variable[],
  bootOnly: Variable[],
  reserved: readonly string[],
): Map<Variable, string> {
  const taken = new Set<string>([...GLOBALS, ...KEYWORDS, ...reserved]);
  for (const node of tree.undeclared) if (node.type === 'Identifier') taken.add(node.name);
  const names = new Map<Variable, string>();

  function handOut(variables: Variable[], choices: string[]): void {
    for (const variable of variables.toSorted((a, b) => b.references.length - a.references.length)) {
      const locals = localsAround(variable);
      const name = choices.find((choice) => !taken.has(choice) && !locals.has(choice));
      if (!name) throw new Error('The program has more globals than there are names for');
      taken.add(name);
      names.set(variable, name);
    }
  }

  handOut(lasting, LASTING_NAMES);
  handOut(bootOnly, BOOT_NAMES);
  return names;
}
