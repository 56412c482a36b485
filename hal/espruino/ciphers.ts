import { withBuiltInCcm } from '../built-in-ccm.ts';
import type { Cipher } from '../cipher.ts';
import { withComposedCcm } from '../composed-ccm.ts';

declare const AES: {
  encrypt(message: Uint8Array, key: Uint8Array, options?: { mode: 'ECB' }): ArrayBuffer;
  ccmEncrypt(
    message: Uint8Array,
    key: Uint8Array,
    nonce: Uint8Array,
    tagBytes: number,
  ): { data: ArrayBuffer; tag: ArrayBuffer };
};

export function createBlockCipher(): Cipher {
  return withComposedCcm({
    ecb: (key, blocks) => AES.encrypt(blocks, key, { mode: 'ECB' }),
    // CBC from a zero IV is the default.
    cbc: (key, blocks) => AES.encrypt(blocks, key),
  });
}

export function createCcmCipher(): Cipher {
  return withBuiltInCcm((text, key, nonce, tagBytes) => AES.ccmEncrypt(text, key, nonce, tagBytes));
}
