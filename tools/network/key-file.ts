import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../user-error.ts';
import { KEY_BYTES, type Keys, SECRET_BYTES, withNodeRevoked } from './keys.ts';
import { readTextFile } from './text/text-file.ts';

const KEY_FILE_VERSION = 2;
const MAX_KEY_FILE_BYTES = 65_536;
const COMMENT = /^\s*#.*/gm;
const KEY_LINE = /^hearthmesh-key\s+v(\d{1,3})\s+(\S+)(.*)$/is;
const IGNORE_PATTERN = '*.key';
/** Any new key may stand in for a lost one, and the file is the only place that is sure to remember it. */
const GUARD_LINE = '# guarded: a board that holds another key takes this one only with "flash --rekey".';
const GUARD_PATTERN = /^\s*#\s*guarded\b/m;

export interface NetworkKey extends Keys {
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

const hexOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

/** No error quotes the file, since even a damaged one holds most of the key. */
function readKeys(path: string, text: string): Keys {
  const damaged = (): never => {
    throw new UserError(
      `${path} is damaged or is not a key file. Restore it from a backup, ` +
        'or move it away to get a new key, which every board will then need.',
    );
  };
  const bytesOf = (hex: string, length: number): Uint8Array =>
    hex.length === 2 * length && /^[0-9a-f]+$/i.test(hex)
      ? Uint8Array.from(Buffer.from(hex, 'hex'))
      : damaged();

  const [, version, key, rest] = KEY_LINE.exec(text.replace(COMMENT, '').trim()) ?? damaged();
  if (Number(version) > KEY_FILE_VERSION)
    throw new UserError(
      `${path} is a version ${version} key file, newer than is read here. Upgrade Hearthmesh.`,
    );
  const keys: Keys = { key: bytesOf(key, KEY_BYTES) };
  if (Number(version) === 1 && rest === '') return keys;
  for (const line of rest.trim().split(/\s*\n\s*/)) {
    const [name, value = '', formerKey = ''] = line.split(/\s+/);
    if (name === 'update-secret') keys.secret = bytesOf(value, SECRET_BYTES);
    else if (name === 'revoked' && /^\d+$/.test(value))
      (keys.revocations ??= []).push({ node: Number(value), formerKey: bytesOf(formerKey, KEY_BYTES) });
    else damaged();
  }
  return Number(version) === KEY_FILE_VERSION && keys.secret ? keys : damaged();
}

function textOf(comments: string[], { key, secret, revocations = [] }: Keys): string {
  return [
    ...comments,
    `hearthmesh-key v${KEY_FILE_VERSION} ${hexOf(key)}`,
    `update-secret ${hexOf(secret ?? randomBytes(SECRET_BYTES))}`,
    ...revocations.map(({ node, formerKey }) => `revoked ${node} ${hexOf(formerKey)}`),
    '',
  ].join('\n');
}

/** A draft that is older belongs to a process that was killed. */
const DRAFT_LIFETIME_MS = 10_000;

/** In one step, and with its comments. The draft is also a lock, so that two commands never make two secrets. */
function rewrite(path: string, change: (keys: Keys) => Keys): void {
  const file = realpathSync(path);
  const draft = `${file}.draft.key`;
  const draftedAtMs = statSync(draft, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  if (Date.now() - draftedAtMs > DRAFT_LIFETIME_MS) rmSync(draft, { force: true });
  if (!createExclusively(draft, '', statSync(file).mode))
    throw new UserError(`Another command is changing ${path}. Try again.`);
  try {
    const text = readTextFile(file, MAX_KEY_FILE_BYTES);
    const comments = (text.match(COMMENT) ?? []).map((comment) => comment.trim());
    writeFileSync(draft, textOf(comments, change(readKeys(path, text))), { flush: true });
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

const isSystemError = (error: unknown): error is NodeJS.ErrnoException =>
  error instanceof Error && 'syscall' in error;

export const keyPathOf = (networkPath: string): string => `${networkPath}.key`;

/** The key in `<networkPath>.key`. A missing one is made, readable by its owner alone and ignored by git. */
export function loadOrCreateKey(networkPath: string): NetworkKey {
  const path = keyPathOf(networkPath);
  let created = false;
  if (!existsSync(path)) {
    ignoreKeysInGit(dirname(path));
    const heading = '# The secret keys of a Hearthmesh network. Back them up; do not share or commit them.';
    const text = textOf([heading, GUARD_LINE], { key: randomBytes(KEY_BYTES) });
    created = createExclusively(path, text, 0o600);
  }
  const text = readTextFile(path, MAX_KEY_FILE_BYTES);
  return { ...readKeys(path, text), path, created, isGuarded: GUARD_PATTERN.test(text) };
}

/** For whatever gives a board its own key. A file of version 1 gets an update secret, and keeps its network key. */
export function loadKeysToFlash(networkPath: string, say: (text: string) => void): NetworkKey {
  const keys = loadOrCreateKey(networkPath);
  const { path } = keys;
  if (keys.created) say(`Made a new network key in ${path}. Back it up: every board needs the same one.`);
  if (keys.secret) return keys;
  try {
    rewrite(path, (present) => present);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    say(
      `Cannot add an update secret to ${path} (${error.code}), so these boards will take no updates by radio.`,
    );
    return keys;
  }
  say(
    `Added an update secret to ${path}. The network key is unchanged. ` +
      'Back the file up again, and copy it to the gateway if that is another computer.',
  );
  return loadOrCreateKey(networkPath);
}

/** Puts a new network key in the file, and retires the node's own. */
export function revokeInKeyFile(networkPath: string, id: number): NetworkKey {
  const path = keyPathOf(networkPath);
  try {
    rewrite(path, (keys) => withNodeRevoked(keys, id));
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw new UserError(
      `Cannot write a new key to ${path} (${error.code}). The gateway must be able to write in that folder.`,
    );
  }
  return loadOrCreateKey(networkPath);
}
