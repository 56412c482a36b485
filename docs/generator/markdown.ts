// What the generator and the manual's tests need to know of Markdown. Paths start at the package's root.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { packageRoot } from '../../tools/package-root.ts';

export interface CodeBlock {
  language: string;
  /** What follows the language on the opening fence. */
  mark: string;
  text: string;
  line: number;
}

export const CODE_BLOCK = /^```(\w*) ?(.*)\n([^]*?)^```$/gm;

export const readPage = (path: string): string => readFileSync(join(packageRoot, path), 'utf8');

export function listPages(): string[] {
  const names = readdirSync(join(packageRoot, 'docs'), { recursive: true, encoding: 'utf8' });
  const pages = names.filter((name) => name.endsWith('.md'));
  return ['README.md', ...pages.map((name) => `docs/${name.replaceAll(sep, '/')}`).sort()];
}

export function codeBlocks(page: string): CodeBlock[] {
  return [...page.matchAll(CODE_BLOCK)].map(({ 1: language, 2: mark, 3: text, index }) => ({
    language,
    mark,
    text,
    line: page.slice(0, index).split('\n').length,
  }));
}

export const code = (text: string): string => `\`${text}\``;
export const codeList = (texts: readonly string[]): string => texts.map(code).join(', ');

/** Unaligned: Prettier pads it. */
export function table(head: string[], rows: (string | number | undefined)[][]): string {
  const cell = (value: string | number = ''): string => String(value).replace(/[|<]/g, '\\$&');
  return [head, head.map(() => '-'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');
}
