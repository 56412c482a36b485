// Built programs, kept between runs. They hold no key. Whatever goes wrong here only costs a build.
import { createHash, randomUUID } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageRoot } from '../package-root.ts';
import { withClaim } from './claim.ts';

const CACHE_VERSION = 1;
const MOST_FILES = 500;
const BOARD_FOLDERS = ['firmware', 'protocols', 'hal'];
const COMPILERS = ['typescript', 'rollup', 'terser', 'acorn', 'eslint-scope'];

export interface Program {
  code: string;
  /** The text of every file that went into it, by path. */
  sources: Map<string, string>;
}

interface Entry {
  code: string;
  codeHash: string;
  /** Of the files that `productHash` does not cover. */
  sourceHashes: Record<string, string>;
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export function cacheFolder(): string {
  const { HEARTHMESH_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return HEARTHMESH_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'hearthmesh');
}

function textsUnder(folder: string): string[][] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[jt]s$/.test(name))
    .sort()
    .map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
}

let knownProductHash: string | undefined;

/** Of the board code, the build's own code and the compilers' versions. */
function productHash(): string {
  const require = createRequire(import.meta.url);
  const folders = [
    ...BOARD_FOLDERS.map((name) => join(packageRoot, name)),
    dirname(fileURLToPath(import.meta.url)),
  ];
  return (knownProductHash ??= hashOf(
    JSON.stringify([
      folders.map(textsUnder),
      COMPILERS.map((name) => require(`${name}/package.json`).version),
    ]),
  ));
}

export const isBoardCode = (path: string): boolean =>
  BOARD_FOLDERS.some((name) => path.startsWith(join(packageRoot, name) + sep));

function read(path: string): string | undefined {
  try {
    const { code, codeHash, sourceHashes } = JSON.parse(readFileSync(path, 'utf8')) as Entry;
    const isFresh = Object.entries(sourceHashes).every(
      ([source, hash]) => hashOf(readFileSync(source, 'utf8')) === hash,
    );
    if (!isFresh || hashOf(code) !== codeHash) return undefined;
    utimesSync(path, new Date(), new Date());
    return code;
  } catch {
    return undefined;
  }
}

/** The longest unused go first. */
function prune(folder: string): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  if (paths.length <= MOST_FILES) return;
  const byAge = paths
    .map((path) => ({ path, usedMs: statSync(path).mtimeMs }))
    .sort((a, b) => b.usedMs - a.usedMs);
  for (const { path } of byAge.slice(MOST_FILES)) rmSync(path, { force: true });
}

function write(path: string, { code, sources }: Program): void {
  const own = [...sources].filter(([source]) => !isBoardCode(source));
  const entry: Entry = {
    code,
    codeHash: hashOf(code),
    sourceHashes: Object.fromEntries(own.map(([source, text]) => [source, hashOf(text)])),
  };
  keepInCache(path, JSON.stringify(entry));
}

export function keepInCache(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    // Another process may be reading it.
    const draft = `${path}.${randomUUID()}`;
    writeFileSync(draft, content);
    renameSync(draft, path);
    prune(dirname(path));
  } catch {
    // On a read-only or full disk, the work is done again next time.
  }
}

/** `recipe` must name all that the program depends on, besides its sources and the product itself. */
export async function cached(recipe: string, build: () => Promise<Program>): Promise<string> {
  const portableRecipe = recipe.replaceAll(JSON.stringify(packageRoot + sep).slice(1, -1), '');
  const path = join(
    cacheFolder(),
    `programs-${CACHE_VERSION}`,
    `${hashOf(productHash() + portableRecipe)}.json`,
  );
  const buildAndKeep = async (): Promise<string> => {
    const program = await build();
    write(path, program);
    return program.code;
  };
  return read(path) ?? withClaim(`${path}.claim`, async () => read(path) ?? buildAndKeep());
}
