// A package: its tag, a nonce, and then, encrypted, the header's length (2), the header as JSON, and each file's steps.
import type { HashInput, UpdateBoard } from '../../hal/update-board.ts';
import { INBOX_FILE } from './files.ts';
import { wordBytes } from './messages.ts';

export const PACKAGE_VERSION = 1;
export const TAG_BYTES = 16;
export const NONCE_BYTES = 8;
export const BODY_AT = TAG_BYTES + NONCE_BYTES;
export const HASH_BYTES = 32;
/** A board hashes this much at a time. */
export const DIGEST_BLOCK_BYTES = 512;

// Each use of a node's key has a byte of its own, and then input of a fixed length. An order's is its first byte.
export const FOR_TAG = 1;
export const FOR_STREAM = 2;

export type FileEntry = [length: number, checksum: number];
export const FILE_LENGTH = 0;
export const FILE_CHECKSUM = 1;

/** It has no files but a key, or the settings alone, or the program, the updater and the settings. */
export type Header = [
  version: number,
  target: number,
  part: number,
  patienceSeconds: number,
  files: FileEntry[],
  outputsOffCode: string,
  paddingBytes: number,
  /** Its bytes, with commas between. */
  networkKey?: string,
];
export const HEADER_VERSION = 0;
export const HEADER_TARGET = 1;
export const HEADER_PART = 2;
export const HEADER_PATIENCE = 3;
export const HEADER_FILES = 4;
export const HEADER_OUTPUTS_OFF = 5;
export const HEADER_PADDING = 6;
export const HEADER_KEY = 7;

// A step is a byte of counts, its literal bytes, and then a copy: from how far back (2), and perhaps more length.
export const LITERALS_SHIFT = 4;
export const MOST_LITERALS = 7;
/** 0 is no copy. With all bits set, a further byte is added. */
export const COPY_MASK = 0x0f;
export const COPY_BIAS = 2;
/** From this distance on, the copy is from the file that is being replaced. */
export const FROM_OLD_FILE = 0x8000;
/** The distance of the same place in that file. */
export const SAME_PLACE = 0xc000;
export const LONGEST_STEP_BYTES = 1 + MOST_LITERALS + 3;

/** With this bit the counts are narrower, and hold the top of a short distance, whose rest is one byte. */
export const IS_NEAR = 0x80;
export const NEAR_LITERALS_SHIFT = 5;
export const NEAR_COPY_SHIFT = 3;
export const NEAR_COUNT_MASK = 3;
export const NEAR_DISTANCE_MASK = 7;

export interface Seal {
  /** The first `length` bytes that the node's key gives for this use and input, in the present turn. */
  prove(use: number, input: HashInput[number], length: number): string;
  /** Decrypts a part of the inbox's body. */
  bodyAt(offset: number, length: number): string;
}

export function openSeal(board: UpdateBoard, key: number[], turn: () => number): Seal {
  return {
    prove: (use, input, length) =>
      board.textOf(new Uint8Array(board.sha256([key, use, wordBytes(turn()), input]))).substr(0, length),
    bodyAt(offset, length) {
      const start = offset & -HASH_BYTES;
      const bytes = new Uint8Array((offset - start + length + HASH_BYTES - 1) & -HASH_BYTES);
      const words = new Int32Array(bytes.buffer);
      const nonce = board.read(INBOX_FILE, TAG_BYTES, NONCE_BYTES)!;
      bytes.set(board.bytesOf(board.read(INBOX_FILE, BODY_AT + start, bytes.length)!));
      for (let word = 0; word < words.length;) {
        const stream = board.sha256([key, FOR_STREAM, nonce, wordBytes(start + 4 * word)]);
        for (const mask of new Int32Array(stream)) words[word++] ^= mask;
      }
      return board.textOf(bytes).substr(offset - start, length);
    },
  };
}
