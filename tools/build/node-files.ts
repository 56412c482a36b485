// A node's Storage files: its code, and beside it those that hold its secrets.
import {
  LOADER_FILE,
  NODE_KEY_FILE,
  NODE_KEY_VERSION,
  type NodeKeyFile,
} from '../../firmware/update/files.ts';
import { derive, KEY_BYTES, type Keys, nodeKey } from '../network/keys.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { settingsFiles } from './settings-files.ts';

const LATE_DATE_MS = Date.UTC(2040, 0);

function keyFile(key: Uint8Array, firstTurn: number): Record<string, string> {
  const file: NodeKeyFile = [NODE_KEY_VERSION, [...key], firstTurn];
  return { [NODE_KEY_FILE]: JSON.stringify(file) };
}

/** Nothing for a node without an updater. Its first turn follows from the date, so no earlier update fits it. */
export function nodeKeyFiles(
  keys: Keys,
  id: number,
  codeFiles: Record<string, string>,
  nowMs: number,
): Record<string, string> {
  const key = LOADER_FILE in codeFiles && nodeKey(keys, id);
  return key ? keyFile(key, derive(key, 'first turn', `${nowMs}`).readInt32BE()) : {};
}

/** The code, the settings and the node key, as they are built at the date `nowMs`. Frame counters start `leadMs` ahead of it. */
export function nodeFiles(
  network: Network,
  node: NetworkNode,
  keys: Keys,
  code: Record<string, string>,
  nowMs: number,
  leadMs = 0,
): Record<string, string> {
  return {
    ...code,
    ...settingsFiles(network, node, keys.key, nowMs + leadMs),
    ...nodeKeyFiles(keys, node.id, code, nowMs),
  };
}

/** As long as they can be, so that what fits a board does not depend on its keys. */
export function largestNodeFiles(network: Network, node: NetworkNode): Record<string, string> {
  const key = new Uint8Array(KEY_BYTES).fill(255);
  return { ...settingsFiles(network, node, key, LATE_DATE_MS), ...keyFile(key, -(2 ** 31)) };
}
