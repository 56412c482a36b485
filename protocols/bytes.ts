export type Bytes = Uint8Array | number[];

export function join(head: Bytes, tail: Bytes): Uint8Array {
  const joined = new Uint8Array(head.length + tail.length);
  joined.set(head);
  joined.set(tail, head.length);
  return joined;
}

/** Numbers on the air are big-endian. */
export function readUint16(bytes: Bytes, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

export function readInt16(bytes: Bytes, at: number): number {
  return ((bytes[at] << 24) >> 16) | bytes[at + 1];
}

/** Reads five bytes, of which the first gives only its low half. */
export function readUint36(bytes: Bytes, at: number): number {
  return (
    (((bytes[at] & 15) << 16) | (bytes[at + 1] << 8) | bytes[at + 2]) * 0x10000 +
    ((bytes[at + 3] << 8) | bytes[at + 4])
  );
}

/** Five bytes, once a `Uint8Array` has cut them to size. `highHalf` fills the rest of the first. */
export function uint36Bytes(value: number, highHalf: number): number[] {
  return [highHalf | (value / 0x100000000), value >> 24, value >> 16, value >> 8, value];
}

export function remove<T>(list: T[], item: T): void {
  const at = list.indexOf(item);
  if (at >= 0) list.splice(at, 1);
}

/** How far `a` is ahead of `b` on a 16-bit counter that wraps. */
export function ahead16(a: number, b: number): number {
  return ((a - b) << 16) >> 16;
}
