import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../user-error.ts';
import { readTextFile } from './text/text-file.ts';

const KEY_BYTES = 16;
const KEY_FILE_VERSION = 1;
const MAX_KEY_FILE_BYTES = 4096;
const IGNORE_PATTERN = '*.key';
/** Any new key may stand in for a lost one, and the file is the only place that is sure to remember it. */
const GUARD_LINE = '# guarded: a board that holds another key takes this one only with "flash --rekey".';
const GUARD_PATTERN = /^\s*#\s*guarded\b/m;

export interface NetworkKey {
  key: Uint8Array;
  path: string;
  created: boolean;
  /** The key may replace another on a board only when the user asks. */
  isGuarded: boolean;
}

/** Creates the file in one step, unless something has its name already. Returns whether it did. */
export function createExclusively(path: string, text: string, mode?: number): boolean {
  try {
    writeFileSync(path, text, { flag: 'wx', mode, flush: true });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

function ignoreKeysInGit(folder: string): void {
  const path = join(folder, '.gitignore');
  // Read as git reads it, byte for byte.
  const text = existsSync(path) ? readFileSync(path, 'latin1') : '';
  if (text.split(/\r?\n/).includes(IGNORE_PATTERN)) return;
  appendFileSync(path, `${text === '' || text.endsWith('\n') ? '' : '\n'}${IGNORE_PATTERN}\n`);
}

/** No error quotes the file, since even a damaged one holds most of the key. */
function readKey(path: string, text: string): Uint8Array {
  const content = text.replace(/^\s*#.*/gm, '').trim();
  const [, version, rest] = /^hearthmesh-key\s+v(\d{1,3})\s+(.*)$/is.exec(content) ?? [];
  if (Number(version) > KEY_FILE_VERSION) {
    throw new UserError(
      `${path} is a version ${version} key file, newer than is read here. Upgrade Hearthmesh.`,
    );
  }
  if (Number(version) !== KEY_FILE_VERSION || !/^[0-9a-f]{32}$/i.test(rest)) {
    throw new UserError(
      `${path} is damaged or is not a key file. Restore it from a backup, ` +
        'or move it away to get a new key, which every board will then need.',
    );
  }
  return Uint8Array.from(Buffer.from(rest, 'hex'));
}

export const keyPathOf = (networkPath: string): string => `${networkPath}.key`;

/** The key in `<networkPath>.key`. A missing one is made, readable by its owner alone and ignored by git. */
export function loadOrCreateKey(networkPath: string): NetworkKey {
  const path = keyPathOf(networkPath);
  let created = false;
  if (!existsSync(path)) {
    ignoreKeysInGit(dirname(path));
    const text =
      '# The secret key of a Hearthmesh network. Back it up; do not share or commit it.\n' +
      `${GUARD_LINE}\n` +
      `hearthmesh-key v${KEY_FILE_VERSION} ${randomBytes(KEY_BYTES).toString('hex')}\n`;
    created = createExclusively(path, text, 0o600);
  }
  const text = readTextFile(path, MAX_KEY_FILE_BYTES);
  return { key: readKey(path, text), path, created, isGuarded: GUARD_PATTERN.test(text) };
}
