import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { describe, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../tools/network/helpers.ts';
import { freePort } from './free-port.ts';

// Debian installs it outside a user's path.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const hasMosquitto = !spawnSync('mosquitto', ['-h'], { env }).error;

export function describeWithMosquitto(name, suite) {
  if (hasMosquitto) describe(name, suite);
  else describe.skip(`${name} (skipped: install mosquitto)`, suite);
}

/** On loopback. It keeps retained messages and sessions across `stop` and `start`. */
export async function startMosquitto(settings = ['allow_anonymous true']) {
  const folder = scratchFolder();
  const port = await freePort();
  const file = join(folder, 'mosquitto.conf');
  const lines = [`listener ${port} 127.0.0.1`, `user ${userInfo().username}`, 'set_tcp_nodelay true'];
  lines.push('persistence true', `persistence_location ${folder}/`, 'max_queued_messages 0', ...settings);
  writeFileSync(file, `${lines.join('\n')}\n`);
  let child, gone;
  const broker = {
    url: `mqtt://127.0.0.1:${port}`,
    async start() {
      let log = '';
      child = spawn('mosquitto', ['-c', file], { env, stdio: ['ignore', 'ignore', 'pipe'] });
      gone = once(child, 'exit');
      child.stderr.on('data', (text) => (log += text));
      await vi.waitUntil(() => / running/.test(log));
    },
    reload: () => child.kill('SIGHUP'),
    async stop() {
      child.kill();
      await gone;
    },
  };
  onTestFinished(broker.stop);
  await broker.start();
  return broker;
}

/** A client that hears everything, and misses nothing while the broker restarts. */
export async function listenTo(url) {
  const client = await connectAsync(url, {
    clean: false,
    clientId: `test${Math.random()}`,
    reconnectPeriod: 200,
  });
  const messages = [];
  client.on('error', () => {});
  client.on('message', (topic, payload, { retain }) => messages.push({ topic, text: `${payload}`, retain }));
  onTestFinished(() => client.endAsync(true));
  await client.subscribeAsync('#', { qos: 1 });
  const texts = (topic) => messages.filter((each) => each.topic === topic).map(({ text }) => text);
  return {
    messages,
    texts,
    json: (topic) => texts(topic).map((text) => text && JSON.parse(text)),
    publish: (topic, text, retain = false) => client.publishAsync(topic, text, { qos: 1, retain }),
  };
}
