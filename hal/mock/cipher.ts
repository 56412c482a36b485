import { createCipheriv, type Cipher as NodeCipher } from 'node:crypto';
import { type CcmEncrypt, withBuiltInCcm } from '../built-in-ccm.ts';
import type { BlockModes, Cipher } from '../cipher.ts';
import { withComposedCcm } from '../composed-ccm.ts';
import type { VirtualBoard } from './virtual-board.ts';

const BLOCK_BYTES = 16;
const KEYS_KEPT = 4;

/** Setting up a cipher costs far more than using it, so each key's pair is kept open. */
interface OpenKey {
  key: Uint8Array;
  ecb: NodeCipher;
  cbc: NodeCipher;
  /** The last block that `cbc` gave, which it will chain into the next. */
  chain: Uint8Array;
}

function sameKey(known: Uint8Array, key: Uint8Array): boolean {
  for (let i = 0; i < BLOCK_BYTES; i++) if (known[i] !== key[i]) return false;
  return key.length === BLOCK_BYTES;
}

function toArrayBuffer(bytes: Uint8Array): ArrayBuffer {
  return (bytes.buffer.byteLength === bytes.length ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
}

function createBlockModes(board: Pick<VirtualBoard, 'charge'>): BlockModes {
  const recent: OpenKey[] = [];

  function begin(key: Uint8Array, blocks: Uint8Array): OpenKey {
    if (blocks.length === 0 || blocks.length % BLOCK_BYTES !== 0) {
      throw new RangeError(`AES takes whole blocks of ${BLOCK_BYTES} bytes, not ${blocks.length} bytes.`);
    }
    board.charge('cipherCall');
    for (const open of recent) if (sameKey(open.key, key)) return open;
    const chain = new Uint8Array(BLOCK_BYTES);
    const ecb = createCipheriv('aes-128-ecb', key, null);
    recent.unshift({ key: new Uint8Array(key), ecb, cbc: createCipheriv('aes-128-cbc', key, chain), chain });
    recent.splice(KEYS_KEPT);
    return recent[0];
  }

  return {
    ecb: (key, blocks) => toArrayBuffer(begin(key, blocks).ecb.update(blocks)),
    cbc(key, blocks) {
      const { cbc, chain } = begin(key, blocks);
      // Mixing the chained block in beforehand cancels it, which leaves an all-zero IV.
      const input = Buffer.from(blocks);
      for (let i = 0; i < BLOCK_BYTES; i++) input[i] ^= chain[i];
      const output = cbc.update(input);
      for (let i = 0; i < BLOCK_BYTES; i++) chain[i] = output[output.length - BLOCK_BYTES + i];
      return toArrayBuffer(output);
    },
  };
}

/** What Espruino's `AES.ccmEncrypt` gives. */
export const encryptCcm: CcmEncrypt = (text, key, nonce, authTagLength) => {
  const cipher = createCipheriv('aes-128-ccm', key, nonce, { authTagLength });
  // Node gives no tag for an empty text that has no memory behind it.
  const data = cipher.update(text.length ? text : new Uint8Array(new ArrayBuffer(1), 0, 0));
  cipher.final();
  return { data: new Uint8Array(data).buffer, tag: new Uint8Array(cipher.getAuthTag()).buffer };
};

export function createMockCipher(board: Pick<VirtualBoard, 'charge' | 'hasOnlyCcm'>): Cipher {
  if (!board.hasOnlyCcm) return withComposedCcm(createBlockModes(board));
  return withBuiltInCcm((...given) => {
    board.charge('cipherCall');
    return encryptCcm(...given);
  });
}
