import type { Cipher } from '../../hal/cipher.ts';
import { type Bytes, uint36Bytes } from '../bytes.ts';
import { FROM, HEADER_BYTES, TAG_BYTES, TO } from './frame.ts';

/** `answered` is the frame that an acknowledgement answers. */
export interface Envelope {
  seal(kind: number, counter: number, to: number, payload: Bytes, answered?: Uint8Array): Uint8Array;
  /** Decrypts in place and returns the payload, or undefined for a frame that is not authentic. */
  open(frame: Uint8Array, answered?: Uint8Array): Uint8Array | undefined;
}

/** The whole header is in the nonce, which authenticates it without the cost of an associated-data block. */
export function createEnvelope(cipher: Cipher, key: number[], id: number): Envelope {
  const ccm = cipher.ccm(key);
  const nonce = ccm.nonce;
  const header = nonce.subarray(0, HEADER_BYTES);
  const nothingAnswered = new Uint8Array(TO);

  return {
    seal(kind, counter, to, payload, answered) {
      const frame = new Uint8Array(HEADER_BYTES + TAG_BYTES + payload.length);
      nonce.set(uint36Bytes(counter, kind));
      nonce[FROM] = id;
      nonce[TO] = to;
      nonce.set(answered ? answered.subarray(0, TO) : nothingAnswered, HEADER_BYTES);
      frame.set(header);
      ccm.seal(payload, frame, HEADER_BYTES);
      return frame;
    },
    open(frame, answered) {
      const payload = frame.subarray(HEADER_BYTES, -TAG_BYTES);
      nonce.set(frame.subarray(0, HEADER_BYTES));
      nonce.set(answered ? answered.subarray(0, TO) : nothingAnswered, HEADER_BYTES);
      return ccm.open(payload, frame.subarray(-TAG_BYTES)) ? payload : undefined;
    },
  };
}
