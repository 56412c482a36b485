import { type BlockModes, type Ccm, type Cipher, NONCE_BYTES, TAG_BYTES } from './cipher.ts';

const BLOCK_BYTES = 16;
const MOST_TEXT_BLOCKS = 5;
// RFC 3610's flag bytes for a 4-byte tag, a 2-byte length and no associated data.
const MAC_FLAGS = 9;
const COUNTER_FLAGS = 1;

/** AES-128-CCM from one ECB and one CBC call: Espruino's CTR mode ignores its IV, and ESP32 builds lack CCM. */
function composeCcm(cipher: BlockModes, keyBytes: number[]): Ccm {
  const key = new Uint8Array(keyBytes);
  const counterBlocks = new Uint8Array((1 + MOST_TEXT_BLOCKS) * BLOCK_BYTES);
  /** The first block, the text, and room for its padding. */
  const macBlocks = new Uint8Array((2 + MOST_TEXT_BLOCKS) * BLOCK_BYTES);
  const macWords = new Int32Array(macBlocks.buffer);
  const nonce = macBlocks.subarray(1, 1 + NONCE_BYTES);
  // Readings and acknowledgements fit one block of text, and need no view of their own.
  const twoCounterBlocks = counterBlocks.subarray(0, 2 * BLOCK_BYTES);
  const twoMacBlocks = macBlocks.subarray(0, 2 * BLOCK_BYTES);
  // Espruino's `set` takes half the time of its `fill`.
  const padding = new Uint8Array(BLOCK_BYTES - 1);
  const tag = new Uint8Array(TAG_BYTES);
  const tagWord = new Int32Array(tag.buffer);
  macBlocks[0] = MAC_FLAGS;
  for (let block = 0; block <= MOST_TEXT_BLOCKS; block++) {
    counterBlocks[block * BLOCK_BYTES] = COUNTER_FLAGS;
    counterBlocks[block * BLOCK_BYTES + 15] = block;
  }

  const blocksFor = (blocks: Uint8Array, length: number): Uint8Array =>
    blocks.subarray(0, (length + 2 * BLOCK_BYTES - 1) & -BLOCK_BYTES);

  /** Encrypts or decrypts the text in `macBlocks`, and gives the word that hides the tag. */
  function applyKeyStream(length: number): number {
    counterBlocks.set(nonce, 1);
    counterBlocks.set(nonce, 17);
    for (let at = BLOCK_BYTES; at < length; at += BLOCK_BYTES) counterBlocks.set(nonce, at + BLOCK_BYTES + 1);
    const stream = new Int32Array(
      cipher.ecb(key, length > BLOCK_BYTES ? blocksFor(counterBlocks, length) : twoCounterBlocks),
    );
    for (let word = (length + 15) >> 2; word > 3; word--) macWords[word] ^= stream[word];
    return stream[0];
  }

  function macWord(length: number): number {
    macBlocks[15] = length;
    macBlocks.set(padding, BLOCK_BYTES + length);
    return new Int32Array(
      cipher.cbc(key, length > BLOCK_BYTES ? blocksFor(macBlocks, length) : twoMacBlocks),
    )[((length + 15) >> 4) << 2];
  }

  return {
    nonce,
    seal(text, frame, at) {
      const length = text.length;
      macBlocks.set(text, BLOCK_BYTES);
      tagWord[0] = macWord(length) ^ applyKeyStream(length);
      frame.set(macBlocks.subarray(BLOCK_BYTES, BLOCK_BYTES + length), at);
      frame.set(tag, at + length);
    },
    open(text, receivedTag) {
      const length = text.length;
      macBlocks.set(text, BLOCK_BYTES);
      tag.set(receivedTag);
      if (tagWord[0] !== (applyKeyStream(length) ^ macWord(length))) return false;
      text.set(macBlocks.subarray(BLOCK_BYTES, BLOCK_BYTES + length));
      return true;
    },
  };
}

export function withComposedCcm(modes: BlockModes): Cipher {
  return {
    ecb: modes.ecb,
    cbc: modes.cbc,
    ccm: (key) => composeCcm(modes, key),
    fingerprint: (key) => new Int32Array(modes.ecb(new Uint8Array(key), new Uint8Array(BLOCK_BYTES)))[0],
  };
}
