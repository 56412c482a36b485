// A compaction closes the gaps that erased files leave. On an ESP32, running code does not survive being moved by one.
import { PADDING_FILE } from '../../firmware/update/files.ts';
import { PAGE_BYTES, paddingLength, storageBytes } from '../build/storage-size.ts';
import { UserError } from '../user-error.ts';
import { type Repl, stringSource } from './repl.ts';

const HEADER_BYTES = storageBytes({ empty: '' });
/** Padding must leave this much for the files that the firmware writes. */
const WORKING_BYTES = 2 * PAGE_BYTES;
const COMPACTION_TIMEOUT_MS = 120_000;

interface Stats {
  totalBytes: number;
  freeBytes: number;
  fileBytes: number;
}

export const readStats = (repl: Repl): Promise<Stats> => repl.run('return S.getStats()');

/** What those of the files that exist take in Storage. */
export async function bytesOfFiles(repl: Repl, names: string[]): Promise<number> {
  const lengths = await repl.run<number[]>(
    `return[${names.map(stringSource).join()}].map(f=>(S.read(f)||"").length)`,
  );
  return lengths.reduce((sum, length) => sum + (length && storageBytes({ file: ' '.repeat(length) })), 0);
}

/**
 * Makes all that Storage holds, but for the files that are about to move behind it, end on a page boundary once
 * compacted. Espruino starts a compaction at the last such boundary before an erased file, so the pages in front
 * are never rewritten.
 */
export async function padToPage(repl: Repl, movingFiles: string[]): Promise<void> {
  const { totalBytes, fileBytes } = await readStats(repl);
  const fixedBytes = fileBytes - (await bytesOfFiles(repl, movingFiles));
  if (fixedBytes % PAGE_BYTES === 0) return;
  const length = paddingLength(fixedBytes);
  const endBytes = fixedBytes + HEADER_BYTES + length;
  if (totalBytes - endBytes < WORKING_BYTES) return;
  await repl.run(`S.write("${PADDING_FILE}"," ",0,${length})`);
}

/** Leaves no erased file. A power cut meanwhile can destroy any other. */
export async function compact(repl: Repl): Promise<void> {
  if (await repl.run<number>('S.compact();return S.getStats().trashBytes', COMPACTION_TIMEOUT_MS))
    throw new UserError('The board could not compact its Storage. Press its reset button and flash again.');
}
