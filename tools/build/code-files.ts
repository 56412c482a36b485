import { isShortOfMemory } from './memory.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import { UserError } from '../user-error.ts';
import { cached, isBoardCode, type Program } from './cache.ts';
import { ownTargetOf } from './own/board-api.ts';
import { modulePath, ownFilesOf, ownSourcesOf } from './own/sources.ts';
import { entrySource } from './parts.ts';
import { largestNodeFiles } from './node-files.ts';
import { settingsKeys } from './settings-files.ts';
import { startFiles } from './start-files.ts';
import { fitsStorage } from './storage-limit.ts';
import { tokenise } from './tokens.ts';
import { buildUpdateFiles } from './update-files.ts';

/** The program's id is made from the files that are found without the compiler, so it must have used no other. */
function checkSources(network: Network, node: NetworkNode, { sources }: Program): void {
  const { files, modules } = ownSourcesOf(network, node);
  const found = [
    ...files.keys(),
    ...[...modules.keys()].map((name) => modulePath(network.modulesFolder, name)),
  ];
  const missed = [...sources.keys()].find((path) => !isBoardCode(path) && !found.includes(path));
  if (missed)
    throw new UserError(
      `A change to ${missed} would go unnoticed. Where it is imported or required, write its name plainly, in quotes.`,
    );
}

/** The program is the last line. Any modules before it stay as they are. */
function tokeniseProgram(code: string): string {
  const start = code.lastIndexOf('\n') + 1;
  return code.slice(0, start) + tokenise(code.slice(start));
}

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
    const target = ownFilesOf(network, node).length > 0 ? ownTargetOf(network, node) : undefined;
    const recipe = `${entry}${kept.join()} ${savesMemory} ${JSON.stringify(target)}`;
    const build = async (): Promise<Program> => {
      // The compiler takes most of a second to load.
      const program = await (await import('./bundle.ts')).buildProgram(entry, kept, savesMemory, target);
      checkSources(network, node, program);
      return program;
    };
    if (!codeByRecipe.has(recipe)) codeByRecipe.set(recipe, await cached(recipe, build));
    const code = codeByRecipe.get(recipe)!;
    // A node that sleeps has the most code, and may have the least room.
    const isShort = node.sleeps && !platformOf(node.profile).codeBlocks;
    if (isShort && !shortByCode.has(code)) shortByCode.set(code, tokeniseProgram(code));
    codeById.set(node.id, isShort ? shortByCode.get(code)! : code);
  }
  const updateFiles = await buildUpdateFiles();
  return (node) => {
    const code = codeById.get(node.id);
    if (code === undefined) throw new Error(`Node ${node.id} is not in ${network.name}`);
    const files = startFiles(code, platformOf(node.profile));
    const whole = { ...files, ...updateFiles };
    return fitsStorage(node, { ...whole, ...largestNodeFiles(network, node) }) ? whole : files;
  };
}
