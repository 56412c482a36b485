import * as link from '../../protocols/link/frame.ts';
import { createMockCipher } from '../../hal/mock/cipher.ts';
import { readUint36 } from '../../protocols/bytes.ts';
import type { Content, FrameInfo } from '../../protocols/decoder.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { createEnvelope } from '../../protocols/link/envelope.ts';
import { everyNetworkKey, type Keys } from '../network/keys.ts';
import type { Network } from '../network/model.ts';

/** The most that any of the chips can send. */
const MAX_AIR_BYTES = 256;

/** Reads frames off the air with the network's keys, as a listener outside the firmware would. */
export function createSniffer(
  network: Network,
  keys: () => Keys,
  hasOwnRouter = false,
): (frame: Uint8Array) => FrameInfo {
  const envelopes = new Map<Uint8Array, ReturnType<typeof createEnvelope>>();
  // Opening a frame overwrites it. A fresh copy of each would cost a buffer outside the heap.
  const scratch = new Uint8Array(MAX_AIR_BYTES);

  function open(frame: Uint8Array, key: Uint8Array): Uint8Array | undefined {
    if (!envelopes.has(key))
      envelopes.set(key, createEnvelope(createMockCipher({ charge() {} }), [...key], 0));
    scratch.set(frame);
    return envelopes.get(key)!.open(scratch.subarray(0, frame.length));
  }

  function describe(frame: Uint8Array): Content {
    const kind = frame[0] & link.KIND_MASK;
    if (kind === link.ACK) return { category: 'ack', summary: 'ack' };
    let payload: Uint8Array | undefined;
    if (frame.length >= link.HEADER_BYTES + link.TAG_BYTES)
      for (const each of everyNetworkKey(keys())) payload ??= open(frame, each);
    if (!payload) return { summary: 'not authentic' };
    if (kind === link.PAYLOAD && hasOwnRouter) return { category: 'data', summary: 'payload' };
    if (kind === link.PAYLOAD) return PROTOCOL_TYPES[network.protocol].describe(payload, network.coordinator);
    if (kind === link.PROBE && payload.length > 0) return { category: 'data', summary: 'notice' };
    return { summary: kind === link.PROBE ? 'probe' : 'stale counter' };
  }

  return (frame) => ({
    category: 'control',
    from: frame[link.FROM],
    to: frame[link.TO],
    counter: readUint36(frame, 0),
    upward: false,
    routeless: false,
    ...describe(frame),
  });
}
