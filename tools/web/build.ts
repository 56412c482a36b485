// The last step of `npm run build`, run from dist/: bundles every folder under tools/ that has an index.html.
import { readdirSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundlePage } from './bundle.ts';

const sources = new URL('../../../tools/', import.meta.url);
const compiled = new URL('../', import.meta.url);

for (const path of readdirSync(sources, { recursive: true, encoding: 'utf8' })) {
  if (basename(path) !== 'index.html') continue;
  const folder = fileURLToPath(new URL('.', new URL(path, compiled)));
  rmSync(folder, { recursive: true, force: true });
  await bundlePage(new URL('.', new URL(path, sources)), folder);
}
