import type { NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import { UserError } from '../user-error.ts';
import { storageBytes } from './storage-size.ts';

/** What is left free for the node's own files, and for Storage to compact in. */
const WORKING_ROOM_BYTES = 6 * 1024;

export const storageLimitBytes = (node: NetworkNode): number =>
  platformOf(node.profile).storageBytes - WORKING_ROOM_BYTES;

export const fitsStorage = (node: NetworkNode, files: Record<string, string>): boolean =>
  storageBytes(files) <= storageLimitBytes(node);

export function checkStorageBudget(node: NetworkNode, files: Record<string, string>): void {
  if (fitsStorage(node, files)) return;
  throw new UserError(
    `Node ${node.id} (${node.name}) needs ${storageBytes(files)} bytes of Storage, and its board has room for ${storageLimitBytes(node)}. ` +
      'Move some of its sensors to another node.',
  );
}
