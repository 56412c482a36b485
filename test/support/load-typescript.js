// Lets Node load the product's sources itself. Through Vite, every use of an import would be a call to a getter,
// which makes a simulation several times slower.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

// The tests start many processes, and each loads the same files.
const CACHE = new URL('../../node_modules/.cache/load-typescript/', import.meta.url);
const { version } = createRequire(import.meta.url)('esbuild/package.json');

if (isMainThread) {
  // Tests run much code only briefly, and Node 20 spends more on optimising that than it wins. Later ones lack the flag.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');
  register(import.meta.url);
}

async function compile(source, options) {
  const name = createHash('sha256')
    .update(JSON.stringify([version, options]) + source)
    .digest('hex');
  const kept = new URL(name, CACHE);
  if (existsSync(kept)) return readFileSync(kept, 'utf8');
  const { transform } = await import('esbuild');
  const { code } = await transform(source, options);
  // Another process may be reading it.
  const draft = new URL(randomUUID(), CACHE);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(draft, code);
  renameSync(draft, kept);
  return code;
}

export async function load(url, context, nextLoad) {
  if (!url.startsWith('file:') || !url.endsWith('.ts')) return nextLoad(url, context);
  const sourcefile = fileURLToPath(url);
  const options = { loader: 'ts', target: 'es2022', sourcemap: 'inline', sourcesContent: false, sourcefile };
  return {
    format: 'module',
    source: await compile(readFileSync(sourcefile, 'utf8'), options),
    shortCircuit: true,
  };
}
