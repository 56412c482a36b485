import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const bundledFromSource = new Map<string, Promise<string>>();

async function bundleForThisRun(folder: URL): Promise<string> {
  const temporary = mkdtempSync(join(tmpdir(), 'hearthmesh-page-'));
  process.once('exit', () => rmSync(temporary, { recursive: true, force: true }));
  await (await import('./bundle.ts')).bundlePage(folder, temporary);
  return temporary;
}

/** The folder to serve for a page's `browser/` folder. In dist/ that holds the bundle; run from source, it is bundled now. */
export async function loadPage(folder: URL): Promise<string> {
  if (!import.meta.url.endsWith('.ts')) return fileURLToPath(folder);
  if (!bundledFromSource.has(folder.href)) bundledFromSource.set(folder.href, bundleForThisRun(folder));
  return bundledFromSource.get(folder.href)!;
}
