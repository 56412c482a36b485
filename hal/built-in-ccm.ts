import { type Ccm, type Cipher, NONCE_BYTES, TAG_BYTES } from './cipher.ts';

export type CcmEncrypt = (
  text: Uint8Array,
  key: Uint8Array,
  nonce: Uint8Array,
  tagBytes: number,
) => { data: ArrayBuffer; tag: ArrayBuffer };

function openCcm(encrypt: CcmEncrypt, keyBytes: number[]): Ccm {
  const key = new Uint8Array(keyBytes);
  const nonce = new Uint8Array(NONCE_BYTES);
  return {
    nonce,
    seal(text, frame, at) {
      const sealed = encrypt(new Uint8Array(text), key, nonce, TAG_BYTES);
      frame.set(new Uint8Array(sealed.data), at);
      frame.set(new Uint8Array(sealed.tag), at + text.length);
    },
    // Espruino's own decryption prints an error for every foreign frame. Encrypting twice gives the text and its tag.
    open(text, receivedTag) {
      const plain = new Uint8Array(encrypt(text, key, nonce, TAG_BYTES).data);
      const tag = encrypt(plain, key, nonce, TAG_BYTES).tag;
      if (new Int32Array(tag)[0] !== new Int32Array(new Uint8Array(receivedTag).buffer)[0]) return false;
      text.set(plain);
      return true;
    },
  };
}

function refuse(): never {
  throw new Error('this board has AES only as CCM');
}

/** For a build of Espruino that has CCM and no other mode. */
export function withBuiltInCcm(encrypt: CcmEncrypt): Cipher {
  return {
    ecb: refuse,
    cbc: refuse,
    ccm: (key) => openCcm(encrypt, key),
    // No frame has a nonce of zeros, as its first byte holds the version.
    fingerprint: (key) =>
      new Int32Array(
        encrypt(new Uint8Array(0), new Uint8Array(key), new Uint8Array(NONCE_BYTES), TAG_BYTES).tag,
      )[0],
  };
}
