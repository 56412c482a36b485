import { archiveOnDisk } from '../build/image-archive.ts';
import { nodeFiles } from '../build/node-files.ts';
import { imageOf } from '../build/node-image.ts';
import { outputsOffFiles } from '../build/outputs-off.ts';
import { nodeSettings } from '../build/settings-files.ts';
import { CODE_FILE } from '../build/start-files.ts';
import { checkStorageBudget } from '../build/storage-limit.ts';
import { updateLimits } from '../build/update-limits.ts';
import { memoryCure, neededBlocks } from '../build/memory.ts';
import type { NetworkKey } from '../network/key-file.ts';
import { everyNetworkKey, type Keys } from '../network/keys.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import type { CounterLeads } from './counter-leads.ts';
import type { Image } from './upload.ts';

/** Builds a node for `upload`. Nothing comes from a build folder, whose counter floor may have been used. */
export async function boardImage(
  network: Network,
  node: NetworkNode,
  keys: Keys,
  leads?: CounterLeads,
): Promise<Image> {
  // The compiler takes most of a second to load, which other commands should not pay.
  const { buildCodeFiles } = await import('../build/code-files.ts');
  const codeFiles = (await buildCodeFiles(network))(node);
  const { [CODE_FILE]: code, ...bootFiles } = codeFiles;
  const { key, secret } = keys;
  const leadSeconds = (): number => leads?.secondsOf(node.id) ?? 0;
  const filesNow = (): Record<string, string> =>
    nodeFiles(network, node, keys, codeFiles, Date.now(), 1000 * leadSeconds());
  const built = filesNow();
  checkStorageBudget(node, built);
  archiveOnDisk(secret).remember(imageOf(built));
  return {
    board: { title: node.profile.title, espruinoBoards: platformOf(node.profile).espruinoBoards },
    code,
    ownKeys: everyNetworkKey(keys).map((each) => [...each]),
    limits: updateLimits(network, node, codeFiles),
    memory: { blocks: neededBlocks(network, node), cure: memoryCure(network, node) },
    settingsFiles: () => ({
      ...Object.fromEntries(Object.entries(filesNow()).filter(([name]) => !(name in codeFiles))),
      ...bootFiles,
      ...outputsOffFiles(nodeSettings(network, node, key)),
    }),
    advanceFloors:
      leads && ((seconds, formerId) => leads.raise([node.id, formerId ?? node.id], leadSeconds() + seconds)),
  };
}

/** Has `upload` refuse a board that holds another key, if the key file asks for that. */
export const withKeyGuard = (image: Image, { path, isGuarded }: NetworkKey): Image =>
  isGuarded ? { ...image, guardedKeyPath: path } : image;
