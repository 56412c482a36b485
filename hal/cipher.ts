export const NONCE_BYTES = 13;
export const TAG_BYTES = 4;

/** AES-128-CCM without associated data, for texts of up to 80 bytes. */
export interface Ccm {
  /** The caller's to fill in before each call. */
  nonce: Uint8Array;
  /** Writes the encrypted text, and after it the tag, into `frame` from `at` on. */
  seal(text: ArrayLike<number>, frame: Uint8Array, at: number): void;
  /** Decrypts `text` in place. Returns false, and leaves it alone, when the tag is wrong. */
  open(text: Uint8Array, receivedTag: Uint8Array): boolean;
}

/** AES-128 without padding: `blocks` is a multiple of 16 bytes long, and so is the result. */
export interface BlockModes {
  ecb(key: Uint8Array, blocks: Uint8Array): ArrayBuffer;
  /** With an all-zero IV. */
  cbc(key: Uint8Array, blocks: Uint8Array): ArrayBuffer;
}

/** On a XIAO nRF52840, `ecb` and `cbc` throw. */
export interface Cipher extends BlockModes {
  ccm(key: number[]): Ccm;
  /** A number that follows from the key, and gives nothing of it away. */
  fingerprint(key: number[]): number;
}
