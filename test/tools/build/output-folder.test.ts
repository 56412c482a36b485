import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { writeOutputFolder } from '../../../tools/build/output-folder.ts';
import { checkStorageBudget } from '../../../tools/build/storage-limit.ts';
import { UserError } from '../../../tools/user-error.ts';

let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'hearthmesh-out-'))));
afterEach(() => rmSync(folder, { recursive: true }));

const nodes = (...ids) => new Map(ids.map((id) => [id, { '.bootcde': `code ${id}` }]));
const read = (name) => readFileSync(join(folder, name), 'utf8');

it('keeps the files from git and from other users, even over a readable one', () => {
  writeOutputFolder(folder, nodes(1));
  chmodSync(join(folder, '1/.bootcde'), 0o644);
  writeOutputFolder(folder, nodes(1));
  expect(read('1/.bootcde')).toBe('code 1');
  expect(statSync(join(folder, '1/.bootcde')).mode & 0o777).toBe(0o600);
  expect(read('.gitignore')).toBe('*\n');
});

it("removes its own stale files and none of the user's", () => {
  writeOutputFolder(folder, nodes(1, 2, 3));
  writeFileSync(join(folder, '2/notes.txt'), 'mine');
  writeOutputFolder(folder, nodes(1));
  expect(readdirSync(join(folder, '2'))).toEqual(['notes.txt']);
  expect(readdirSync(folder)).not.toContain('3');
});

it('ignores only its own files in a folder that is in use', () => {
  writeFileSync(join(folder, '.gitignore'), 'mine');
  writeOutputFolder(folder, nodes(1));
  writeOutputFolder(folder, nodes(1));
  expect(read('.gitignore')).toBe('mine\n/.hearthmesh-build.json\n/1/.bootcde\n');
});

it('refuses a list of stale files that reaches outside the node folders', () => {
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  writeFileSync(join(folder, '.hearthmesh-build.json'), '{"version":1,"files":["1/../notes.txt"]}');
  expect(() => writeOutputFolder(folder, nodes(1))).toThrow(/damaged/);
  expect(read('notes.txt')).toBe('mine');
});

it('explains an output path that is a file', () => {
  writeFileSync(join(folder, 'file'), '');
  expect(() => writeOutputFolder(join(folder, 'file'), nodes(1))).toThrow(UserError);
});

it("refuses a node over its board's Storage, headers included", () => {
  const node = { id: 4, name: 'shed', profile: { platform: 'nrf52' } };
  const room = 34 * 1024 - 32;
  expect(() => checkStorageBudget(node, { code: 'x'.repeat(room) })).not.toThrow();
  expect(() => checkStorageBudget(node, { code: 'x'.repeat(room + 1) })).toThrow(
    /Node 4 \(shed\) needs 34820 bytes/,
  );
});
