import type { Network, NetworkNode } from '../network/model.ts';
import { cached, type Program } from './cache.ts';
import { entrySource } from './parts.ts';
import { settingsKeys } from './settings-files.ts';

/** Espruino runs this file from flash at boot. Unlike `.bootrst`, `reset()` skips it, so a board can be rescued. */
export const CODE_FILE = '.bootcde';

/** A node's program depends on nothing but its own parts, so each is built once. Gives its files by their Storage names. */
export async function buildCodeFiles(
  network: Network,
): Promise<(node: NetworkNode) => Record<string, string>> {
  const codeByRecipe = new Map<string, string>();
  const codeById = new Map<number, string>();
  for (const node of network.nodes) {
    const [entry, kept] = [entrySource(network, node), settingsKeys(network, node)];
    const recipe = `${entry}${kept.join()}`;
    // The compiler takes most of a second to load.
    const build = async (): Promise<Program> => (await import('./bundle.ts')).buildProgram(entry, kept);
    if (!codeByRecipe.has(recipe)) codeByRecipe.set(recipe, await cached(recipe, build));
    codeById.set(node.id, codeByRecipe.get(recipe)!);
  }
  return (node) => {
    const code = codeById.get(node.id);
    if (code === undefined) throw new Error(`Node ${node.id} is not in ${network.name}`);
    return { [CODE_FILE]: code };
  };
}
