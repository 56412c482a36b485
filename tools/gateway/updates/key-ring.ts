import { existsSync } from 'node:fs';
import { archiveOnDisk, type ImageArchive } from '../../build/image-archive.ts';
import { keyPathOf, loadOrCreateKey, revokeInKeyFile } from '../../network/key-file.ts';
import type { Keys } from '../../network/keys.ts';

/** Where a gateway keeps what is secret. */
export interface KeyRing {
  /** Undefined where there are none. Throws a UserError if they cannot be read. */
  keys(): Keys | undefined;
  archive(keys: Keys): ImageArchive;
  revoke(id: number): void;
}

/** The key file is read at each need, as it may be copied there at any time. It is never made or migrated. */
export function keyFileRing(networkPath: string): KeyRing {
  return {
    keys: () => (existsSync(keyPathOf(networkPath)) ? loadOrCreateKey(networkPath) : undefined),
    archive: ({ secret }) => archiveOnDisk(secret),
    revoke: (id) => void revokeInKeyFile(networkPath, id),
  };
}
