import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../tools/network/helpers.ts';
import { freePort } from './free-port.ts';

// Debian installs it outside a user's path.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const hasNginx = !spawnSync('nginx', ['-v'], { env }).error;

export function describeWithNginx(name, suite) {
  if (hasNginx) describe(name, suite);
  else describe.skip(`${name} (skipped: install nginx)`, suite);
}

/** On loopback, with `locations` in its only server. Gives the port. */
export async function startNginx(locations) {
  const folder = scratchFolder();
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http { access_log off; root ${folder}; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${locations} } }`,
  );
  const child = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { env });
  const gone = once(child, 'exit');
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await gone;
  });
  const answers = () => {
    if (child.exitCode !== null) throw new Error(`nginx did not start: ${log}`);
    return fetch(`http://127.0.0.1:${port}/nothing-here`).then(Boolean, () => false);
  };
  await vi.waitUntil(answers);
  return port;
}
