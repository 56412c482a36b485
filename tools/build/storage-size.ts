const FILE_HEADER_BYTES = 32;
const ALIGNMENT_BYTES = 4;

/** What the files take in a board's Storage, headers and padding included. Each character is a byte. */
export function storageBytes(files: Record<string, string>): number {
  return Object.values(files).reduce(
    (sum, text) => sum + FILE_HEADER_BYTES + Math.ceil(text.length / ALIGNMENT_BYTES) * ALIGNMENT_BYTES,
    0,
  );
}
