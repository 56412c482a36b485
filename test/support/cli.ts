import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

export const LOADER = ['--import', path('load-typescript.js')];
export const MAIN = path('../../tools/cli/main.ts');
/** Node's arguments for running `hearthmesh` from its sources. */
export const CLI = [...LOADER, MAIN];

/** The default ports are shared with other workers, which can take one between the look and the listening. */
export const FREE_PORTS = ['--http-port', '0', '--mqtt-port', '0'];

/** `hearthmesh` in a process that is gone before the test's folders are removed and the next test starts. */
export function startHearthmesh(words) {
  const child = spawn(process.execPath, [...CLI, ...words]);
  endWithTest(child);
  return child;
}

export function endWithTest(child, signal = 'SIGTERM') {
  onTestFinished(async () => {
    if (child.kill(signal)) await once(child, 'exit');
  });
}
