export const PAGE_BYTES = 4096;
const FILE_HEADER_BYTES = 32;
const ALIGNMENT_BYTES = 4;

/** What the files take in a board's Storage, headers and padding included. Each character is a byte. */
export function storageBytes(files: Record<string, string>): number {
  return Object.values(files).reduce(
    (sum, text) => sum + FILE_HEADER_BYTES + Math.ceil(text.length / ALIGNMENT_BYTES) * ALIGNMENT_BYTES,
    0,
  );
}

/** The length of a file that, behind others that take `bytesBefore`, ends on a page boundary. A file cannot be empty. */
export function paddingLength(bytesBefore: number): number {
  return PAGE_BYTES - ((bytesBefore + FILE_HEADER_BYTES) % PAGE_BYTES);
}
