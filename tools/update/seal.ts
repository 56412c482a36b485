// The host's side of `openSeal` in firmware/update/package.ts.
import { createHash } from 'node:crypto';
import { PROOF_BYTES, wordBytes } from '../../firmware/update/messages.ts';
import {
  DIGEST_BLOCK_BYTES,
  FOR_STREAM,
  FOR_TAG,
  HASH_BYTES,
  NONCE_BYTES,
  TAG_BYTES,
} from '../../firmware/update/package.ts';
import { derive } from '../network/keys.ts';

const sha256 = (...parts: (Uint8Array | number[])[]): Buffer =>
  parts.reduce((hash, part) => hash.update(Buffer.from(part)), createHash('sha256')).digest();

/** Only this node takes it, and only in this turn. The same body gives the same bytes, so a transfer can resume. */
export function seal(nodeKey: Uint8Array, turn: number, body: Buffer): Buffer {
  const nonce = derive(nodeKey, `nonce ${turn}`, body).subarray(0, NONCE_BYTES);
  const encrypted = Buffer.from(body);
  for (let at = 0; at < body.length; at += HASH_BYTES)
    sha256(nodeKey, [FOR_STREAM], nonce, wordBytes(at)).forEach((mask, index) => {
      if (at + index < body.length) encrypted[at + index] ^= mask;
    });
  const rest = Buffer.concat([nonce, encrypted]);
  let digest: Uint8Array | number[] = wordBytes(TAG_BYTES + rest.length);
  for (let at = 0; at < rest.length; at += DIGEST_BLOCK_BYTES)
    digest = sha256(digest, rest.subarray(at, at + DIGEST_BLOCK_BYTES));
  return Buffer.concat([sha256(nodeKey, [FOR_TAG], wordBytes(turn), digest).subarray(0, TAG_BYTES), rest]);
}

export const proveOrder = (nodeKey: Uint8Array, turn: number, order: number): Buffer =>
  sha256(nodeKey, [order], wordBytes(turn), [0]).subarray(0, PROOF_BYTES);
