import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type NodeSettings, SETTINGS_FILE } from '../../firmware/settings.ts';
import type { Keys } from '../network/keys.ts';
import type { Network } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { CODE_FILE } from './start-files.ts';

/** The Storage files that an earlier `build` wrote, by node id, and the key that they all hold. */
export interface BuiltBoards extends Keys {
  filesById: Map<number, Record<string, string>>;
}

function readBoard(folder: string): Record<string, string> {
  const names = readdirSync(folder).filter((name) => statSync(join(folder, name)).isFile());
  const missing = [CODE_FILE, SETTINGS_FILE].find((name) => !names.includes(name));
  if (missing)
    throw new UserError(`${folder} has no ${missing}. Give a folder that "hearthmesh build" wrote.`);
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

/** No error quotes the file, as it holds the key. */
function keyOf(folder: string, id: number, text: string): number[] {
  let settings: Partial<NodeSettings> | undefined;
  try {
    settings = JSON.parse(text) as NodeSettings;
  } catch {
    // Reported below.
  }
  if (!Array.isArray(settings?.key))
    throw new UserError(`${join(folder, SETTINGS_FILE)} is damaged. Build it again.`);
  if (settings.id !== id)
    throw new UserError(`${folder} holds the files of node ${settings.id}. Give it that name.`);
  return settings.key;
}

/** Reads `<folder>/<id>/` for each of the network's nodes that has one. With `key`, every board must hold that. */
export function readBuiltBoards(folder: string, network: Network, key?: Uint8Array): BuiltBoards {
  const filesById = new Map<number, Record<string, string>>();
  for (const { id } of network.nodes) {
    const path = join(folder, `${id}`);
    if (!existsSync(path)) continue;
    const files = readBoard(path);
    const own = keyOf(path, id, files[SETTINGS_FILE]);
    key ??= Uint8Array.from(own);
    if (own.join() !== key.join())
      throw new UserError(
        `${path} was built with another key than this network's. Put that key file beside the network file, or build again.`,
      );
    filesById.set(id, files);
  }
  if (!key || filesById.size === 0)
    throw new UserError(
      `${folder} has no folder for any node of ${network.name}. Give a folder that "hearthmesh build" wrote.`,
    );
  return { key, filesById };
}
