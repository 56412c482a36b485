// Lets Node load the product's sources itself. Through Vite, every use of an import would be a call to a getter,
// which makes a simulation several times slower.
import { readFile } from 'node:fs/promises';
import { register } from 'node:module';
import { fileURLToPath, URL } from 'node:url';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export async function load(url, context, nextLoad) {
  if (!url.startsWith('file:') || !url.endsWith('.ts')) return nextLoad(url, context);
  const { transform } = await import('esbuild');
  const options = { loader: 'ts', target: 'es2022', sourcemap: 'inline', sourcefile: fileURLToPath(url) };
  const { code } = await transform(await readFile(new URL(url), 'utf8'), options);
  return { format: 'module', source: code, shortCircuit: true };
}
