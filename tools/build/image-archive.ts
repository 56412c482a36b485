// What boards were given earlier, so that an update need carry only the difference. Losing it only costs airtime.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { derive } from '../network/keys.ts';
import { cacheFolder, keepInCache } from './cache.ts';
import { IMAGE_FILES, type ImageFile, markOf, type NodeImage } from './node-image.ts';

const ARCHIVE_VERSION = 1;
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

interface Shelf {
  get(name: string): string | undefined;
  set(name: string, text: string): void;
}

/** In the cache folder. Settings hold the network key, so all of it is encrypted under the update secret. */
function diskShelf(secret: Uint8Array): Shelf {
  const key = derive(secret, 'archive');
  const pathOf = (name: string): string =>
    join(cacheFolder(), `images-${ARCHIVE_VERSION}`, derive(secret, 'archive name', name).toString('hex'));
  return {
    get(name) {
      try {
        const bytes = readFileSync(pathOf(name));
        const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([
          decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
          decipher.final(),
        ]).toString();
      } catch {
        return undefined;
      }
    },
    set(name, text) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, key, nonce);
      keepInCache(
        pathOf(name),
        Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]),
      );
    },
  };
}

export class ImageArchive {
  /** Many nodes share a program. */
  private readonly remembered = new Set<string>();

  constructor(private readonly shelf: Shelf = new Map<string, string>()) {}

  remember(image: NodeImage | undefined): void {
    for (const file of image ? IMAGE_FILES : []) {
      const name = `${file} ${markOf(image!, file)}`;
      if (!this.remembered.has(name)) this.shelf.set(name, image![file]);
      this.remembered.add(name);
    }
  }

  recall(file: ImageFile, mark: number): string | undefined {
    return this.shelf.get(`${file} ${mark}`);
  }
}

export function archiveOnDisk(secret: Uint8Array | undefined): ImageArchive {
  return new ImageArchive(secret && diskShelf(secret));
}
