import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { cached } from '../../../tools/build/cache.ts';
import { withClaim } from '../../../tools/build/claim.ts';
import { buildCodeFiles } from '../../../tools/build/code-files.ts';
import { parseNetwork } from '../../../tools/network/load.ts';

let folder;
let source;
let builds;

const build = async () => {
  const text = readFileSync(source, 'utf8');
  builds++;
  return { code: `built from ${text}`, sources: new Map([[source, text]]) };
};

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'hearthmesh-cache-'));
  source = join(folder, 'sensor.ts');
  builds = 0;
  writeFileSync(source, 'one');
  vi.stubEnv('HEARTHMESH_CACHE', join(folder, 'cache'));
});

afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

test('a program is built once for each recipe', async () => {
  for (const recipe of ['a', 'b', 'a', 'b']) expect(await cached(recipe, build)).toBe('built from one');
  expect(builds).toBe(2);
});

test('a program that is being built is waited for', async () => {
  expect(await Promise.all([cached('a', build), cached('a', build)])).toEqual([
    'built from one',
    'built from one',
  ]);
  expect(builds).toBe(1);
});

test('a build that fails leaves nothing to wait for', async () => {
  await expect(cached('a', () => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  expect(readdirSync(join(folder, 'cache', 'programs-1'))).toEqual([]);
});

test('the claim of a process that has ended is not waited for', async () => {
  const claim = join(folder, 'claim');
  writeFileSync(claim, String(spawnSync(process.execPath, ['--version']).pid));
  const done = withClaim(claim, build);
  expect(builds).toBe(1);
  await done;
});

test("an edit to a user's own file builds it again", async () => {
  await cached('a', build);
  writeFileSync(source, 'two');
  expect(await cached('a', build)).toBe('built from two');
});

test.each([(text) => text.replace('from one', 'from 0ne'), (text) => text.slice(0, 20)])(
  'a damaged entry is built again',
  async (damage) => {
    await cached('a', build);
    const programs = join(folder, 'cache', 'programs-1');
    const entry = join(programs, readdirSync(programs)[0]);
    writeFileSync(entry, damage(readFileSync(entry, 'utf8')));
    expect(await cached('a', build)).toBe('built from one');
    expect(builds).toBe(2);
  },
);

test('a cache that cannot be written costs only time', async () => {
  vi.stubEnv('HEARTHMESH_CACHE', source);
  expect(await cached('a', build)).toBe('built from one');
});

test("a node's program is the same bytes in another network, built afresh", async () => {
  const hub = '{ id: 1, role: coordinator }';
  const fresh = parseNetwork(`nodes: [${hub}]`);
  const code = (await buildCodeFiles(fresh))(fresh.nodes[0]);
  vi.unstubAllEnvs();
  const other = parseNetwork(`nodes: [${hub}, { id: 2, role: battery }]`);
  expect((await buildCodeFiles(other))(other.nodes[0])).toEqual(code);
});
