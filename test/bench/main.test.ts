import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const run = (...names) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'bench/main.ts', ...names], {
    encoding: 'utf8',
    env: { ...process.env, ESPRUINO_BIN: '' },
  });

test('says which benchmarks it skips without an interpreter', () => {
  const { status, stdout } = run('board-cpu', 'board-memory');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^\n== board-cpu\nSkipped: set ESPRUINO_BIN.*\n\n== board-memory\nSkipped.*\n$/);
});

test('refuses an unknown name before it runs any', () => {
  expect(run('board-cpu', 'nothing')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('scale, air'),
  });
});
