// A frame is: version (2 bits), kind (2), counter (36), from (8), to (8), encrypted payload, tag (32).
export const FROM = 5;
export const TO = 6;
export const HEADER_BYTES = 7;
export { TAG_BYTES } from '../../hal/cipher.ts';
export const MAX_PAYLOAD_BYTES = 21;
export const BROADCAST = 255;

export const VERSION_MASK = 0xc0;
export const FRAME_VERSION = 0x40;

// Each kind includes the version, as it stands in the first byte.
export const KIND_MASK = 0xf0;
/** A router's payload. Acknowledged unless broadcast. */
export const PAYLOAD = 0x40;
/** Authenticated together with the counter of the frame it answers, so it cannot be a replay. */
export const ACK = 0x50;
/** Empty. Its acknowledgement measures the link and proves the neighbour's present counter. With a payload, a notice. */
export const PROBE = 0x60;
/** Tells a sender the counter that it has fallen behind. */
export const STALE = 0x70;

export const isNodeId = (address: number): boolean => address > 0 && address < BROADCAST;
