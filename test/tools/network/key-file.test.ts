import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadKeysToFlash, loadOrCreateKey, revokeInKeyFile } from '../../../tools/network/key-file.ts';
import { nodeKey } from '../../../tools/network/keys.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { refusal, scratchFolder } from './helpers.ts';

test('makes a private key once, and a different one for each network', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, '.gitignore'), 'build');
  const first = loadOrCreateKey(join(folder, 'a.yaml'));
  expect(first).toMatchObject({ path: join(folder, 'a.yaml.key'), created: true, key: { length: 16 } });
  if (process.platform !== 'win32') expect(statSync(first.path).mode & 0o777).toBe(0o600);
  expect(loadOrCreateKey(join(folder, 'a.yaml'))).toEqual({ ...first, created: false });
  expect(loadOrCreateKey(join(folder, 'b.yaml')).key).not.toEqual(first.key);
  expect(readFileSync(join(folder, '.gitignore'), 'utf8')).toBe('build\n*.key\n');
});

test.each([
  [`hearthmesh-key v1 ${'ab'.repeat(15)}`, 'damaged'],
  [`hearthmesh-key v2 ${'ab'.repeat(16)}`, 'damaged'],
  [`hearthmesh-key v2 ${'ab'.repeat(16)}\nupdate-secret ${'ab'.repeat(31)}`, 'damaged'],
  [`hearthmesh-key v3 ${'ab'.repeat(16)}`, 'Upgrade'],
  ['', 'damaged'],
])('neither prints nor replaces %j', (text, part) => {
  const path = join(scratchFolder(), 'a.yaml');
  writeFileSync(`${path}.key`, text);
  const message = refusal(() => loadOrCreateKey(path));
  expect(message).toContain(part);
  expect(message).not.toContain('abab');
  expect(readFileSync(`${path}.key`, 'utf8')).toBe(text);
});

test('a key file given as the network file is not printed', () => {
  const { key, path } = loadOrCreateKey(join(scratchFolder(), 'a.yaml'));
  expect(refusal(() => loadNetwork(path))).not.toContain(Buffer.from(key).toString('hex').slice(0, 8));
});

test('a released file gets an update secret once, and keeps its key, its comments and its mode', () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.yaml');
  const released = readFileSync('test/fixtures/e72bedf/home.yaml.key', 'utf8');
  writeFileSync(`${path}.key`, `# mine\r\n${released}`, { mode: 0o600 });
  const before = loadOrCreateKey(path);
  expect(before.secret).toBeUndefined();
  const said = [];
  const after = loadKeysToFlash(path, (text) => said.push(text));
  expect(after).toEqual({ ...before, secret: expect.objectContaining({ length: 32 }) });
  expect(loadKeysToFlash(path, (text) => said.push(text))).toEqual(after);
  expect(said).toEqual([expect.stringContaining('The network key is unchanged')]);
  expect(readFileSync(after.path, 'utf8')).toMatch(/^# mine\n# The secret key/);
  if (process.platform !== 'win32') expect(statSync(after.path).mode & 0o777).toBe(0o600);
  expect(readdirSync(folder)).toEqual(['a.yaml.key']);
});

test("revoking changes the network key and that node's own, and no other", () => {
  const path = join(scratchFolder(), 'a.yaml');
  const first = loadOrCreateKey(path);
  const second = revokeInKeyFile(path, 5);
  const third = revokeInKeyFile(path, 5);
  const distinct = (keys) => new Set(keys.map(String)).size;
  expect(third.revocations).toEqual([second, first].map(({ key }) => ({ node: 5, formerKey: key })));
  expect(distinct([first, second, third].map(({ key }) => key))).toBe(3);
  expect(distinct([first, second, third].map((keys) => nodeKey(keys, 5)))).toBe(3);
  expect(distinct([first, second, third].map((keys) => nodeKey(keys, 6)))).toBe(1);
  expect(third.isGuarded).toBe(true);
});
