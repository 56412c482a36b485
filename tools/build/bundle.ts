import type { Program } from './cache.ts';
import { gate } from './gate.ts';
import { gatherFunctions } from './gather.ts';
import { arrangeGlobals } from './globals.ts';
import { link } from './link.ts';
import { minify, shortenNames } from './minify.ts';
import type { OwnTarget } from './own/board-api.ts';
import { moduleTable } from './own/module-table.ts';
import { OwnCode } from './own/own-code.ts';
import { repair } from './repair.ts';
import { parseScript } from './syntax-tree.ts';

/**
 * The script that a board runs for a TypeScript entry module. Property names are shortened, except
 * Espruino's own, `keptProperties`, those in a `declare` statement and those that the code spells in a string.
 * With `target`, a user's files may use Espruino's modules, which go before the program's one line.
 */
export async function buildProgram(
  entrySource: string,
  keptProperties: readonly string[] = [],
  savesMemory = false,
  target?: OwnTarget,
): Promise<Program> {
  const own = target && new OwnCode(target);
  const linked = await link(entrySource, own);
  const tree = parseScript(linked.code);
  // Once while names are still the author's, and again on what the minifier has made of it.
  gate(linked, tree, own?.extraApi);
  const kept = [...keptProperties, ...linked.foreignNames, ...(own?.keptProperties ?? [])];
  let script = repair(await minify(linked, tree, kept));
  const minified = parseScript(script.code);
  gate(script, minified, own?.extraApi);
  if (savesMemory) script = repair(await shortenNames(script, gatherFunctions(minified)));
  // Rollup loads files in no fixed order.
  const modules = [...(own?.modules.values() ?? [])].sort((a, b) => (a.name < b.name ? -1 : 1));
  return {
    code: moduleTable(modules) + arrangeGlobals(script, own?.reservedGlobals).code,
    sources: new Map([...linked.sources, ...modules.map(({ path, source }) => [path, source] as const)]),
  };
}

/** The name of the one argument of a function that `buildFunction` makes. */
export const ARGUMENT = '$given';

/** A function of one argument, which leaves no global behind. It is built to save memory. */
export async function buildFunction(entrySource: string): Promise<Program> {
  const extra = { globals: new Set([ARGUMENT]), methods: new Set<string>(), modules: new Set<string>() };
  const linked = await link(entrySource);
  const tree = parseScript(linked.code);
  gate(linked, tree, extra);
  let script = repair(await minify(linked, tree, linked.foreignNames));
  const minified = parseScript(script.code);
  gate(script, minified, extra);
  script = repair(await shortenNames(script, gatherFunctions(minified)));
  return { code: `(${ARGUMENT}=>{${script.code}})`, sources: linked.sources };
}

export async function bundle(
  entrySource: string,
  keptProperties?: readonly string[],
  savesMemory?: boolean,
): Promise<string> {
  return (await buildProgram(entrySource, keptProperties, savesMemory)).code;
}
