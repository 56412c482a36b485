import type { NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import { UserError } from '../user-error.ts';

/** What is left free for the node's own files, and for Storage to compact in. */
const WORKING_ROOM_BYTES = 6 * 1024;

export const storageLimitBytes = (node: NetworkNode): number =>
  platformOf(node.profile).storageBytes - WORKING_ROOM_BYTES;

const FILE_HEADER_BYTES = 32;
const ALIGNMENT_BYTES = 4;

/** What the files take in a board's Storage, headers and padding included. */
export function storageBytes(files: Record<string, string>): number {
  return Object.values(files).reduce(
    (sum, text) =>
      sum +
      FILE_HEADER_BYTES +
      Math.ceil(new TextEncoder().encode(text).length / ALIGNMENT_BYTES) * ALIGNMENT_BYTES,
    0,
  );
}

export function checkStorageBudget(node: NetworkNode, files: Record<string, string>): void {
  const bytes = storageBytes(files);
  if (bytes <= storageLimitBytes(node)) return;
  throw new UserError(
    `Node ${node.id} (${node.name}) needs ${bytes} bytes of Storage, and its board has room for ${storageLimitBytes(node)}. ` +
      'Move some of its sensors to another node.',
  );
}
