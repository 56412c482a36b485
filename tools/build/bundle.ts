import type { Program } from './cache.ts';
import { gate } from './gate.ts';
import { gatherFunctions } from './gather.ts';
import { arrangeGlobals } from './globals.ts';
import { link } from './link.ts';
import { minify, shortenNames } from './minify.ts';
import { repair } from './repair.ts';
import { parseScript } from './syntax-tree.ts';

/**
 * The script that a board runs for a TypeScript entry module. Property names are shortened, except
 * Espruino's own, `keptProperties`, those in a `declare` statement and those that the code spells in a string.
 */
export async function buildProgram(
  entrySource: string,
  keptProperties: readonly string[] = [],
  savesMemory = false,
): Promise<Program> {
  const linked = await link(entrySource);
  const tree = parseScript(linked.code);
  // Once while names are still the author's, and again on what the minifier has made of it.
  gate(linked, tree);
  let script = repair(await minify(linked, tree, [...keptProperties, ...linked.foreignNames]));
  const minified = parseScript(script.code);
  gate(script, minified);
  if (savesMemory) script = repair(await shortenNames(script, gatherFunctions(minified)));
  return { code: arrangeGlobals(script).code, sources: linked.sources };
}

export async function bundle(entrySource: string, keptProperties?: readonly string[], savesMemory?: boolean): Promise<string> {
  return (await buildProgram(entrySource, keptProperties, savesMemory)).code;
}
