import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { UserError } from '../user-error.ts';

/** Lists what the last build wrote, which is all that the next may remove. */
const MANIFEST = '.hearthmesh-build.json';
const MANIFEST_VERSION = 1;

const manifestSchema = z.object({
  version: z.literal(MANIFEST_VERSION),
  files: z.array(z.string().regex(/^\d+\/\.?\w[\w.-]*$/)),
});

function previousFiles(folder: string): string[] {
  const path = join(folder, MANIFEST);
  if (!existsSync(path)) return [];
  const text = readFileSync(path, 'utf8');
  try {
    return manifestSchema.parse(JSON.parse(text)).files;
  } catch {
    throw new UserError(
      `${path} is damaged or from a newer Hearthmesh. Delete it, or build into another folder.`,
    );
  }
}

/** In a folder that holds other things, ignores only the build's files. */
function ignoreInGit(folder: string, files: string[]): void {
  const path = join(folder, '.gitignore');
  const wanted = readdirSync(folder).length === 0 ? ['*'] : [MANIFEST, ...files].map((file) => `/${file}`);
  const text = existsSync(path) ? readFileSync(path, 'latin1') : '';
  const present = text.split(/\r?\n/);
  const missing = wanted.filter((pattern) => !present.includes(pattern));
  if (present.includes('*') || missing.length === 0) return;
  appendFileSync(path, `${text === '' || text.endsWith('\n') ? '' : '\n'}${missing.join('\n')}\n`);
}

function replaceFiles(folder: string, files: Map<string, string>): void {
  mkdirSync(folder, { recursive: true });
  const names = [...files.keys()];
  const stale = previousFiles(folder).filter((name) => !files.has(name));
  ignoreInGit(folder, names);
  for (const path of stale.map((name) => join(folder, name))) {
    rmSync(path, { force: true });
    if (existsSync(dirname(path)) && readdirSync(dirname(path)).length === 0) rmdirSync(dirname(path));
  }
  writeFileSync(join(folder, MANIFEST), `${JSON.stringify({ version: MANIFEST_VERSION, files: names })}\n`);
  for (const [name, text] of files) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    // A file that exists would keep its mode.
    rmSync(path, { force: true });
    writeFileSync(path, text, { encoding: 'latin1', flag: 'wx', mode: 0o600 });
  }
}

/** Writes `<folder>/<id>/<Storage name>` for each node, readable by the owner alone, as they hold the key. */
export function writeOutputFolder(folder: string, filesById: Map<number, Record<string, string>>): void {
  const files = [...filesById].flatMap(([id, nodeFiles]) =>
    Object.entries(nodeFiles).map(([name, text]) => [`${id}/${name}`, text] as const),
  );
  try {
    replaceFiles(folder, new Map(files));
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    throw new UserError(
      `Cannot write the build to ${folder} (${error.message}). Give --out a folder that you can write to.`,
    );
  }
}
