import { UPDATER_FILE } from '../../firmware/update/files.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { hasMemoryToUpdate } from './memory.ts';
import { storageLimitBytes } from './storage-limit.ts';
import { storageBytes } from './storage-size.ts';

/** The one that was flashed stays, beside the running one, the one before that, the new one and its package. */
const PROGRAMS_DURING_UPDATE = 5;

/** A sentence if the board is too small for some updates by radio. */
export function updateLimits(
  network: Network,
  node: NetworkNode,
  codeFiles: Record<string, string>,
): string[] {
  const name = `Node ${node.id} (${node.name})`;
  if (!(UPDATER_FILE in codeFiles))
    return [`${name} has no room for the updater, so it takes no updates by radio.`];
  if (!hasMemoryToUpdate(network, node))
    return [
      `${name} takes updates by radio only if its board has more memory than is assumed. "hearthmesh probe" measures that.`,
    ];
  return PROGRAMS_DURING_UPDATE * storageBytes(codeFiles) > storageLimitBytes(node)
    ? [`${name} has no room for two programs, so it takes only settings and keys by radio.`]
    : [];
}
