import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI } from '../../support/cli.ts';
import { scratchFolder } from '../network/helpers.ts';

const run = (...args) => spawnSync(process.execPath, [...CLI, ...args], { encoding: 'utf8' });

test('init writes a file that passes check, and overwrites nothing', () => {
  const path = join(scratchFolder(), 'new', 'home.yaml');
  const init = run('init', path);
  const keyFile = readFileSync(`${path}.key`, 'utf8');
  expect(init.status).toBe(0);
  expect(init.stdout + init.stderr).not.toContain(/[0-9a-f]{32}/.exec(keyFile)[0]);
  expect(run('check', path)).toMatchObject({ status: 0, stdout: expect.stringMatching(/bedroom .* 3 > 1/) });

  writeFileSync(path, 'mine');
  expect(run('init', path)).toMatchObject({ status: 1, stderr: expect.stringContaining('already exists') });
  expect([readFileSync(path, 'utf8'), readFileSync(`${path}.key`, 'utf8')]).toEqual(['mine', keyFile]);
});

test('a mistake or a file error is one line on stderr', () => {
  const path = join(scratchFolder(), 'bad.yaml');
  writeFileSync(path, 'nodes:\n  - { id: 1, role: boss }');
  expect(run('check', path)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^.*bad.yaml:2: role.*\n$/),
  });
  expect(run('init', join(path, 'a', 'b.yaml'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Cannot use .*\n$/),
  });
});

test('a closed pipe is quiet', async () => {
  const child = spawn(process.execPath, [...CLI, 'check', 'examples/house.yaml']);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  child.stdout.destroy();
  const [status] = await once(child, 'close');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
