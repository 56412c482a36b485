import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ENTRY = /^main\.(ts|css)$|\.(html|svg)$/;

/** Bundles a folder's `main.ts` and `main.css` with their libraries, so that the page needs no network. */
export async function bundlePage(folder: URL, outdir: string): Promise<void> {
  const path = fileURLToPath(folder);
  await build({
    entryPoints: readdirSync(path)
      .filter((name) => ENTRY.test(name))
      .map((name) => join(path, name)),
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir,
    bundle: true,
    minify: true,
    // Removes the calls: @espruino-tools/uart logs every byte that it sends, the network key too.
    pure: ['console.log'],
    format: 'esm',
    target: 'es2022',
  });
}
