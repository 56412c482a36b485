import { isShortOfMemory } from './memory.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import { cached, type Program } from './cache.ts';
import { entrySource } from './parts.ts';
import { settingsKeys } from './settings-files.ts';
import { startFiles } from './start-files.ts';
import { tokenise } from './tokens.ts';

/** A node's program depends on nothing but its own parts, so each is built once. Gives its files by their Storage names, a character for each byte. */
export async function buildCodeFiles(
  network: Network,
  nodes: NetworkNode[] = network.nodes,
): Promise<(node: NetworkNode) => Record<string, string>> {
  const codeByRecipe = new Map<string, string>();
  const shortByCode = new Map<string, string>();
  const codeById = new Map<number, string>();
  for (const node of nodes) {
    const [entry, kept] = [entrySource(network, node), settingsKeys(network, node)];
    const savesMemory = isShortOfMemory(network, node);
    const recipe = `${entry}${kept.join()} ${savesMemory}`;
    // The compiler takes most of a second to load.
    const build = async (): Promise<Program> =>
      (await import('./bundle.ts')).buildProgram(entry, kept, savesMemory);
    if (!codeByRecipe.has(recipe)) codeByRecipe.set(recipe, await cached(recipe, build));
    const code = codeByRecipe.get(recipe)!;
    // A node that sleeps has the most code, and may have the least room.
    const isShort = node.sleeps && !platformOf(node.profile).codeBlocks;
    if (isShort && !shortByCode.has(code)) shortByCode.set(code, tokenise(code));
    codeById.set(node.id, isShort ? shortByCode.get(code)! : code);
  }
  return (node) => {
    const code = codeById.get(node.id);
    if (code === undefined) throw new Error(`Node ${node.id} is not in ${network.name}`);
    return startFiles(code, platformOf(node.profile));
  };
}
