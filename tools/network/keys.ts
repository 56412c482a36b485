// The secrets of a network. Boards share its key; the update secret never leaves the host.
import { createHmac, randomBytes } from 'node:crypto';

export const KEY_BYTES = 16;
export const SECRET_BYTES = 32;

export interface Revocation {
  node: number;
  /** The network key that its board had. */
  formerKey: Uint8Array;
}

export interface Keys {
  key: Uint8Array;
  /** Undefined for a key file of version 1. */
  secret?: Uint8Array;
  /** The newest first. */
  revocations?: Revocation[];
}

export const derive = (secret: Uint8Array, use: string, input: string | Uint8Array = ''): Buffer =>
  createHmac('sha256', secret).update(`${use}\0`).update(input).digest();

/** The key that only this node and the host have. A revoked board's is of no use to its replacement. */
export function nodeKey({ secret, revocations = [] }: Keys, id: number): Uint8Array | undefined {
  const timesRevoked = revocations.filter(({ node }) => node === id).length;
  return secret && derive(secret, 'node key', `${id}/${timesRevoked}`).subarray(0, KEY_BYTES);
}

/** The present one first. */
export const everyNetworkKey = ({ key, revocations = [] }: Keys): Uint8Array[] => [
  key,
  ...revocations.map(({ formerKey }) => formerKey),
];

export function withNodeRevoked(
  keys: Keys,
  node: number,
  newKey: Uint8Array = new Uint8Array(randomBytes(KEY_BYTES)),
): Keys {
  return { ...keys, key: newKey, revocations: [{ node, formerKey: keys.key }, ...(keys.revocations ?? [])] };
}
