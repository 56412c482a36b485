import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadOrCreateKey } from '../../../tools/network/key-file.ts';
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
