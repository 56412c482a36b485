import { existsSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../docs/generator/generate.ts';
import { sections } from '../../docs/generator/keys.ts';
import { CODE_BLOCK, listPages, readPage } from '../../docs/generator/markdown.ts';

const PAGES = listPages();
const proseOf = (path) => readPage(path).replace(CODE_BLOCK, '');

/** As GitHub makes them. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** The links that stay in the repository, from its root. */
const linksOf = (path) =>
  [...proseOf(path).matchAll(/\]\((?!\w+:)([^)#]*)(#[^)]*)?\)/g)].map(
    ([, file, anchor = '']) => (file ? posix.join(posix.dirname(path), file) : path) + anchor,
  );

function isBroken(link) {
  const [file, anchor] = link.split('#');
  return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
}

test.each(PAGES)('every link and anchor in %s resolves', (path) => {
  expect(linksOf(path).filter(isBroken)).toEqual([]);
});

test('a link to a missing page or heading is noticed', () => {
  expect(['docs/guide.md#next', 'docs/guide.md#last', 'docs/lost.md'].map(isBroken)).toEqual([
    false,
    true,
    true,
  ]);
});

test('the index leads to every page, and some page shows every picture', () => {
  const listed = linksOf('docs/README.md');
  expect(PAGES.filter((path) => !path.endsWith('README.md') && !listed.includes(path))).toEqual([]);
  const shown = PAGES.flatMap(linksOf);
  expect(readdirSync('docs/images').filter((name) => !shown.includes(`docs/images/${name}`))).toEqual([]);
});

test('every page that the sources name exists', () => {
  const folders = [
    'bench',
    'docs/generator',
    'examples',
    'firmware',
    'hal',
    'home-assistant',
    'protocols',
    'test',
    'tools',
  ];
  const sources = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .filter(
      (path) => /(\.(ts|js|yaml|html|service)|Dockerfile)$/.test(path) && !path.startsWith('test/docs'),
    );
  const named = [...sources, 'Dockerfile', 'eslint.config.js', 'index.ts'].flatMap(
    (path) => readPage(path).match(/\bdocs\/[\w/-]+\.md(#[\w-]+)?/g) ?? [],
  );
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter(isBroken)).toEqual([]);
});

test('the generated tables and pictures are up to date', () => {
  const unpadded = (text) => text.replace(/([ -])\1+/g, '$1');
  const files = generate();
  expect(files.size).toBeGreaterThan(10);
  for (const [path, text] of files)
    expect(unpadded(readPage(path)), `${path} is stale: run "npm run docs"`).toBe(unpadded(text));
});

test('every key of the network file is in the reference', () => {
  const manual = PAGES.map(readPage).join('');
  const { 'simulation.events': events, ...others } = Object.fromEntries(sections());
  expect(Object.keys(others).filter((path) => !manual.includes(`<!-- keys: ${path} -->`))).toEqual([]);
  // Each event has details of its own, which the schema does not tell apart, so that table is written by hand.
  const page = readPage('docs/reference/simulator.md');
  expect(Object.keys(events).filter((key) => !new RegExp(`\`${key}[\`:]`).test(page))).toEqual([]);
});

test("the README's first screen says how to run and test it", () => {
  const screen = readPage('README.md').split('\n').slice(0, 24);
  expect(screen).toEqual(expect.arrayContaining(['npm ci && npm start', 'npm ci && npm test']));
});
