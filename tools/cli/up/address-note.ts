// A running gateway's address, left in its data folder for the commands that talk to it.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';

const NOTE_FILE = 'address.json';
const NOTE_VERSION = 1;

const noteSchema = z.object({ version: z.literal(NOTE_VERSION), url: z.url({ protocol: /^http$/ }) });

/** Without the note a command needs --gateway, which is no reason for a gateway to fail. */
function unlessDiskFails<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Returns what takes it away again. */
export function leaveAddress(dataDir: string, url: string): () => void {
  const path = join(dataDir, NOTE_FILE);
  unlessDiskFails(() => writeFileSync(path, JSON.stringify({ version: NOTE_VERSION, url })));
  return () => unlessDiskFails(() => rmSync(path, { force: true }));
}

export const readAddress = (dataDir: string): string | undefined =>
  unlessDiskFails(() => noteSchema.parse(JSON.parse(readFileSync(join(dataDir, NOTE_FILE), 'utf8'))).url);
