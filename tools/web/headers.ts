// The headers of every answer.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A page's inline scripts are allowed by their hashes, so that no other is. */
function inlineScriptSources(folder: string): string[] {
  const page = readFileSync(join(folder, 'index.html'), 'utf8').replaceAll('\r\n', '\n');
  return [...page.matchAll(/<script>(.*?)<\/script>/gs)].map(
    ([, code]) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`,
  );
}

export function responseHeaders(pageFolders: string[], framedBy: string[]): Record<string, string> {
  const scripts = ["'self'", ...pageFolders.flatMap(inlineScriptSources)].join(' ');
  const ancestors = framedBy.map((origin) => (origin === 'self' ? "'self'" : origin)).join(' ') || "'none'";
  return {
    'Content-Security-Policy':
      `default-src 'none'; script-src ${scripts}; style-src 'self'; img-src 'self'; connect-src 'self'; ` +
      `base-uri 'none'; form-action 'none'; frame-ancestors ${ancestors}`,
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'same-origin',
    'Cache-Control': 'no-store',
  };
}
