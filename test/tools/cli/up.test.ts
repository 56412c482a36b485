import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWithMosquitto, listenTo, startMosquitto } from '../../support/mosquitto.ts';
import { hearthmesh, startUp } from '../../support/up.ts';
import { eventually, HALL, rowsOf, startGateway } from '../gateway/rig.ts';
import { scratchFolder } from '../network/helpers.ts';

const textOf = (nodes, name = 'home') =>
  JSON.stringify({ name, nodes: [{ id: 1, role: 'coordinator' }, ...nodes] });
const VIRTUAL = ['--virtual', '--speed', '60', '--http-port', '0', '--log', 'json'];

function networkFile() {
  const file = join(scratchFolder(), 'home.yaml');
  writeFileSync(file, textOf([HALL]));
  return file;
}

test('reloads a changed file, at SIGHUP too, and runs on through a bad one', async () => {
  const file = networkFile();
  const up = await startUp([file, ...VIRTUAL, '--mqtt-port', '0', '--log-level', 'notice'], {
    ready: 'real speed',
  });
  const url = /Dashboard: (http[^"]+)/.exec(up.log)[1];
  const nodeCount = async () => (await (await fetch(new URL('health', url))).json()).nodes;
  const after = async (change, text) => {
    const seen = up.log.length;
    change();
    await eventually(() => expect(up.log.slice(seen)).toContain(text));
    return up.log.slice(seen);
  };
  const save = (text) => () => {
    writeFileSync(`${file}~`, text);
    renameSync(`${file}~`, file);
  };

  expect(await after(save(textOf([{ id: 2, role: 'boss' }])), 'not reloaded')).toContain('home.yaml:1: role');
  expect(await after(save(textOf([HALL], 'away')), 'not reloaded')).toContain('only at a restart');
  expect(await nodeCount()).toBe(2);
  const edited = [
    { ...HALL, outputs: [{ type: 'relay', name: 'lamp' }] },
    { id: 3, role: 'fixed' },
  ];
  expect(await after(save(textOf(edited)), 'is a new device')).toContain('Reloaded');
  expect(await nodeCount()).toBe(3);
  expect(await (await fetch(new URL('api/state', url))).text()).toContain('node-3');
  await after(() => up.child.kill('SIGHUP'), 'Reloaded');
  await after(save(textOf([])), 'Reloaded');
  expect(await nodeCount()).toBe(1);

  up.child.kill('SIGTERM');
  expect(await up.gone).toEqual([0, null]);
  expect(up.log).toMatch(/: [1-9]\d* of \d+ readings had arrived/);
  expect(up.log).not.toContain('"type":"reading"');
});

test('warns once of text that a comment cuts short, at the start and after an edit', async () => {
  const file = networkFile();
  const text = 'name: home #1\nnodes:\n  - id: 1\n    role: coordinator\n    name: hub';
  writeFileSync(file, text);
  const up = await startUp([file, ...VIRTUAL, '--mqtt-port', '0'], { ready: 'real speed' });
  expect(up.log).toContain('home.yaml:1: name: this is read as');
  writeFileSync(`${file}~`, `${text} #2`);
  renameSync(`${file}~`, file);
  await eventually(() => expect(up.log).toContain('is as it was'));
  expect(up.log.match(/home\.yaml:\d/g)).toEqual(['home.yaml:1', 'home.yaml:5']);
});

test('backs up a running gateway into a folder that one can be started from', () => {
  const [file, folder] = [networkFile(), join(scratchFolder(), 'backup')];
  expect(hearthmesh('backup', file, folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('holds no readings'),
  });
  writeFileSync(`${file}.key`, 'the key');
  const { record } = startGateway(undefined, `${file}.data`);
  for (const number of [0, 1]) {
    record(2, number, [3000 + number, 0, 0]);
    expect(hearthmesh('backup', file, folder).status).toBe(0);
  }
  expect(record(2, 2, [3002, 0, 0])).toBe(true);
  const copy = join(folder, 'home.yaml');
  expect([copy, `${copy}.key`].map((path) => readFileSync(path, 'utf8'))).toEqual([
    textOf([HALL]),
    'the key',
  ]);
  expect(statSync(`${copy}.key`).mode & 0o077).toBe(0);
  const restored = startGateway(undefined, `${copy}.data`).gateway;
  expect(rowsOf(restored, { key: 'supply' }).map(({ value }) => +value)).toEqual([3, 3.001]);
  expect(hearthmesh('backup', file, folder).stderr).toContain('holds only backups');
});

describeWithMosquitto('against Mosquitto', () =>
  test('a virtual run under the name of a real gateway ends with the cause', async () => {
    const { url } = await startMosquitto();
    await (await listenTo(url)).publish('hearthmesh/home/bridge/boards', 'real', true);
    expect(hearthmesh('up', networkFile(), ...VIRTUAL, '--mqtt', url)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^The broker shows a real gateway.*\n$/),
    });
  }),
);
