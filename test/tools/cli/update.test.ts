import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { registerRevoke } from '../../../tools/cli/revoke.ts';
import { registerUpdate } from '../../../tools/cli/update.ts';
import { buildImages } from '../../../tools/cli/up/build-images.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { startUp } from '../../support/up.ts';
import { TOKEN } from '../dashboard/rig.ts';
import { homeText, startUpdateRig } from '../gateway/update-rig.ts';
import { scratchFolder } from '../network/helpers.ts';

/** In this process, as one of its own takes seconds to load the sources. */
async function hearthmesh(...words) {
  const lines = [];
  const spies = ['log', 'error'].map((name) =>
    vi.spyOn(console, name).mockImplementation((line) => lines.push(line)),
  );
  const program = new Command().exitOverride();
  for (const register of [registerUpdate, registerRevoke]) register(program);
  try {
    await program.parseAsync(words, { from: 'user' });
    return { code: process.exitCode ?? 0, text: lines.join('\n') };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

/** With the boards running meanwhile. */
async function beside(rig, command) {
  let hasEnded = false;
  const result = command.finally(() => (hasEnded = true));
  while (!hasEnded) {
    const { run } = rig.updates.report();
    if (run?.isRunning && !run.isHeldUp) rig.simulation.runUntil(rig.simulation.nowMs + 2000);
    await Promise.race([result, new Promise((resolve) => setTimeout(resolve, 2))]);
  }
  return result;
}

test('updates and revokes through a gateway with virtual boards, which it finds by its folder', async () => {
  const file = join(scratchFolder(), 'home.yaml');
  writeFileSync(file, homeText());
  const ports = ['--http-port', '0', '--mqtt-port', '0'];
  const up = await startUp(
    [file, '--virtual', '--speed', '60', '--data-dir', `${file}.data`, '--log', 'json', ...ports],
    {
      ready: 'real speed',
    },
  );

  writeFileSync(`${file}~`, homeText().replace('fixed', 'boss'));
  const job = { networkPath: `${file}~`, key: new Uint8Array(16), isVirtual: true };
  await expect(buildImages(loadNetwork(file), job, new AbortController().signal)).rejects.toThrow(
    /home\.yaml~:1: role/,
  );

  writeFileSync(file, homeText({ reportEvery: '2m' }));
  expect(await hearthmesh('update', file, 'shed')).toEqual({
    code: 0,
    text: expect.stringMatching(/shed \(3\) is updated\.\nUpdate ended: 1 updated\.$/),
  });
  await vi.waitFor(() => expect(up.log).toContain('"type":"update","node":3,"stage":"trial"'));

  writeFileSync(file, homeText({ reportEvery: '2m', names: ['hall'] }));
  await expect(hearthmesh('revoke', file, 'study')).rejects.toThrow(/flash a new board as the coordinator/);
  expect(await hearthmesh('revoke', file, '3')).toEqual({
    code: 0,
    text: expect.stringMatching(/Change of key ended: 2 updated\.\nNode 3 is shut out\.$/),
  });
  expect(readdirSync(dirname(file))).toEqual(['home.yaml', 'home.yaml.data', 'home.yaml~']);

  up.child.kill('SIGTERM');
  expect(await up.gone).toEqual([0, null]);
  expect(existsSync(join(`${file}.data`, 'address.json'))).toBe(false);
});

test('names a node that holds a change up, and goes on without it when forced', async () => {
  const rig = await startUpdateRig({ frequency: 868.1 });
  const words = ['update', rig.networkPath, '--gateway', await rig.serve()];
  rig.simulation.apply({ kind: 'powerOff', node: 3 });
  await expect(hearthmesh(...words, 'hall')).rejects.toThrow(/all nodes must do together/);
  expect(await beside(rig, hearthmesh(...words))).toEqual({
    code: 1,
    text: expect.stringMatching(
      /shed \(3\) has not been reached\.\nThe gateway goes on trying.*--force.*--cancel/s,
    ),
  });
  expect(await beside(rig, hearthmesh(...words, '--force'))).toEqual({
    code: 1,
    text: expect.stringContaining('needs the cable'),
  });
  expect(rig.stages()).toEqual({ 1: 'updated', 2: 'updated', 3: 'waiting' });
  expect((await hearthmesh(...words, '--cancel')).text).toContain('called off');
  expect((await hearthmesh(...words, '--cancel')).text).toBe('No update is running.');
});

test('names a node that needs the cable, and updates the others', async () => {
  const rig = await startUpdateRig(undefined, {
    build: async () => rig.simulation.workshop.images().set(3, undefined),
  });
  const url = await rig.serve();
  expect(await beside(rig, hearthmesh('update', rig.networkPath, '--gateway', url))).toEqual({
    code: 1,
    text: expect.stringMatching(
      /shed \(3\) is not updated: .* by cable\.\nUpdate ended: 1 updated, 1 up to date, 1 not/,
    ),
  });
  const { nodes } = await (await fetch(`${url}/api/state`)).json();
  expect(nodes[2].firmware.obstacle).toContain('By cable only');
});

test('asks nothing of the wrong gateway, and leaves an update running at Ctrl-C', async () => {
  const rig = await startUpdateRig();
  const url = await rig.serve({ token: TOKEN });
  const copy = join(scratchFolder(), 'home.yaml');
  const update = (text, address = url) => {
    writeFileSync(copy, text);
    return hearthmesh('update', copy, '--gateway', address);
  };
  const stranger = createServer((_, response) => response.end('<html>')).listen(0, '127.0.0.1');
  onTestFinished(() => stranger.close());
  await once(stranger, 'listening');
  const elsewhere = `127.0.0.1:${stranger.address().port}`;
  await expect(update(homeText(), elsewhere)).rejects.toThrow(/not a gateway/);
  let hangUps = 0;
  stranger.removeAllListeners('request').on('request', ({ socket }) => ++hangUps && socket.destroy());
  await expect(update(homeText(), elsewhere)).rejects.toThrow(/No gateway answers.*hearthmesh up/);
  // It might have been reloading.
  expect(hangUps).toBeGreaterThan(1);

  vi.stubEnv('HEARTHMESH_TOKEN', '');
  await expect(update(homeText())).rejects.toThrow(/needs its token/);
  for (const route of ['update', 'update/cancel', 'update/flashed', 'revoke'])
    expect((await fetch(`${url}/api/${route}`, { method: 'POST', body: '{}' })).status).toBe(401);
  vi.stubEnv('HEARTHMESH_TOKEN', TOKEN);
  await expect(update(homeText().replace('home', 'away'))).rejects.toThrow(/serves the network "home"/);
  await expect(update(homeText({ names: ['shed', 'hall'] }))).rejects.toThrow(/lists other nodes/);
  await expect(update(homeText())).rejects.toThrow(/builds something else/);
  const headers = { Authorization: `Bearer ${TOKEN}` };
  expect((await fetch(`${url}/api/update`, { method: 'POST', headers, body: '{"node":2}' })).status).toBe(
    400,
  );
  expect(rig.updates.run).toBeUndefined();

  const watching = update(homeText({ reportEvery: '2m' }));
  await vi.waitUntil(() => rig.updates.run);
  process.listeners('SIGINT').at(-1)();
  expect(await watching).toEqual({ code: 130, text: expect.stringContaining('The gateway goes on') });
  expect(rig.updates.run.isRunning).toBe(true);
});
