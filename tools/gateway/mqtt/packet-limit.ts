const LENGTH_DIGIT = 0x7f;
const LENGTH_GOES_ON = 0x80;

/**
 * Follows a stream of MQTT packets by their lengths, and returns false from the first that announces more than
 * `mostBytes`. The broker's own parser would gather all of it first, up to 256 MB.
 */
export function packetLimit(mostBytes: number): (chunk: Buffer) => boolean {
  let bytesToSkip = 1;
  let length = 0;
  let weight = 1;
  return (chunk) => {
    for (let at = 0; ; at++) {
      const skipped = Math.min(bytesToSkip, chunk.length - at);
      bytesToSkip -= skipped;
      at += skipped;
      if (at === chunk.length) return true;
      length += (chunk[at] & LENGTH_DIGIT) * weight;
      weight *= LENGTH_GOES_ON;
      if (length > mostBytes) return false;
      // The body, and the byte of the next packet's type.
      if (!(chunk[at] & LENGTH_GOES_ON)) [bytesToSkip, length, weight] = [length + 1, 0, 1];
    }
  };
}
