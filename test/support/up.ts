import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, vi } from 'vitest';
import { endWithTest, LOADER, MAIN } from './cli.ts';

const CLI = [...LOADER, '--import', './test/support/stepped-clock.js', MAIN];

export const hearthmesh = (...words) => spawnSync(process.execPath, [...CLI, ...words], { encoding: 'utf8' });

/** `hearthmesh up` in a process of its own, once it has printed `ready`. */
export async function startUp(words, { ready = 'Dashboard', env = {} } = {}) {
  const child = spawn(process.execPath, [...CLI, 'up', ...words], {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, ...env },
  });
  const up = { child, log: '', gone: once(child, 'close') };
  child.stdout.on('data', (text) => (up.log += text));
  endWithTest(child, 'SIGKILL');
  await vi.waitUntil(() => up.log.includes(ready) || child.exitCode !== null);
  expect(child.exitCode).toBeNull();
  return up;
}
