// `npm run docs`
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { packageRoot } from '../../tools/package-root.ts';
import { generate } from './generate.ts';
import { readPage } from './markdown.ts';

for (const [path, draft] of generate()) {
  const file = join(packageRoot, path);
  const text = path.endsWith('.md')
    ? await format(draft, { ...(await resolveConfig(file)), filepath: file })
    : draft;
  if (existsSync(file) && readPage(path) === text) continue;
  writeFileSync(file, text);
  console.log(`Wrote ${path}.`);
}
