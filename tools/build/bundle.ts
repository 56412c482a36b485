import type { Program } from './cache.ts';
import { gate } from './gate.ts';
import { arrangeGlobals } from './globals.ts';
import { link } from './link.ts';
import { minify } from './minify.ts';
import { repair } from './repair.ts';
import { parseScript } from './syntax-tree.ts';

/**
 * The script that a board runs for a TypeScript entry module. Property names are shortened, except
 * Espruino's own, `keptProperties`, those in a `declare` statement and those that the code spells in a string.
 */
export async function buildProgram(
  entrySource: string,
  keptProperties: readonly string[] = [],
): Promise<Program> {
  const linked = await link(entrySource);
  const tree = parseScript(linked.code);
  // Once while names are still the author's, and again on the text that the board gets.
  gate(linked, tree);
  const final = arrangeGlobals(
    repair(await minify(linked, tree, [...keptProperties, ...linked.foreignNames])),
  );
  gate(final, parseScript(final.code));
  return { code: final.code, sources: linked.sources };
}

export async function bundle(entrySource: string, keptProperties?: readonly string[]): Promise<string> {
  return (await buildProgram(entrySource, keptProperties)).code;
}
