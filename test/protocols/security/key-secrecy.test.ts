import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import { MEMORY_FILE } from '../../../protocols/memory.ts';
import { loadOrCreateKey } from '../../../tools/network/key-file.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { CLI } from '../../support/cli.ts';
import { describeOnBothEngines, SHED } from '../../support/interpreters.ts';
import { scratchFolder } from '../../tools/network/helpers.ts';
import { createBench, KEY, NETWORK_TEXT } from './bench.ts';

const PIECE_BYTES = 6;

/** Any six bytes in a row of the key that `text` holds, as hex, decimal, Base64 or themselves. */
function leaks(text, key) {
  const packed = text.replace(/\s|\\[nr]/g, '');
  return [...Array(key.length - PIECE_BYTES + 1).keys()].flatMap((at) => {
    const piece = Buffer.from(key).subarray(at, at + PIECE_BYTES);
    const hex = piece.toString('hex');
    const forms = [
      hex,
      hex.toUpperCase(),
      piece.join(),
      ...['base64', 'base64url', 'latin1'].map((form) => piece.toString(form)),
    ];
    return forms.filter((form) => packed.includes(form) || text.includes(form));
  });
}

const keyOf = (simulation) => JSON.parse(simulation.board(1).flash.read(SETTINGS_FILE)).key;

function hearthmesh(status, ...words) {
  const run = spawnSync(process.execPath, [...CLI, ...words], {
    encoding: 'latin1',
  });
  expect(run.status, run.stderr).toBe(status);
  return run.stdout + run.stderr;
}

test('the search finds a key in each form', () => {
  const bytes = Buffer.from([0, ...KEY]);
  for (const text of [bytes.toString('hex'), bytes.toString('base64'), JSON.stringify(KEY, null, 2)])
    expect(leaks(text, KEY)).not.toEqual([]);
});

test('no command prints or traces a key, even when given the wrong file', async () => {
  const folder = scratchFolder();
  const [network, out, trace] = ['home.yaml', 'out', 'trace.jsonl'].map((name) => join(folder, name));
  const settings = join(out, '2', SETTINGS_FILE);
  writeFileSync(network, NETWORK_TEXT);
  const outputs = [
    hearthmesh(0, 'build', network, '--out', out),
    hearthmesh(0, 'sim', network, '--duration', '20m', '--json', '--trace', trace),
    readFileSync(trace, 'latin1'),
    hearthmesh(1, 'check', `${network}.key`),
    hearthmesh(1, 'check', settings),
  ].join('\n');
  const { key } = loadOrCreateKey(network);
  expect(leaks(readFileSync(settings, 'latin1'), key)).not.toEqual([]);
  expect(leaks(outputs, key)).toEqual([]);
  // The throwaway key depends on the seed alone.
  expect(leaks(outputs, keyOf(await Simulation.create(SHED)))).toEqual([]);
});

test('the key goes to the cipher and nowhere else: a checksum of it would show in back-off times', () => {
  const board = createBench().board(2);
  const texts = [];
  let hal;
  Object.defineProperty(board, 'hal', {
    get: () => hal,
    set(made) {
      const { checksum } = made.system;
      made.system.checksum = (text) => (texts.push(text), checksum(text));
      hal = made;
    },
  });
  board.bootFirmware();
  expect(texts).not.toEqual([]);
  expect(leaks(texts.join('\n'), KEY)).toEqual([]);
});

describeOnBothEngines('a board that fails to start', (engine) => {
  test('says why, sends nothing, and does not print its key', async () => {
    const simulation = await Simulation.create(SHED, { engine });
    try {
      simulation.runUntil(10_000);
      const key = keyOf(simulation);
      const output = { 2: '', 3: '' };
      const senders = new Set();
      for (const node of [2, 3]) simulation.apply({ kind: 'powerOff', node });
      simulation.runUntil(11_000);
      for (const copy of [0, 1]) simulation.board(2).flash.erase(MEMORY_FILE + copy);
      const { flash } = simulation.board(3);
      flash.write(SETTINGS_FILE, flash.read(SETTINGS_FILE).replace('],', ',]?'));
      simulation.on('serial', ({ node, text }) => (output[node] += text));
      simulation.on('transmission', ({ node }) => senders.add(node));
      for (const node of [2, 3]) simulation.apply({ kind: 'powerOn', node });
      // The simulator passes on what a board would print as an uncaught error.
      try {
        simulation.runUntil(100_000);
      } catch (error) {
        output[2] += error.stack;
      }
      simulation.runUntil(100_000);

      expect(output[2]).toContain('no frame counter: build and flash again');
      expect(output[3]).toContain('flash this node again');
      expect([...senders]).toEqual([1]);
      expect(leaks(Object.values(output).join('\n'), key)).toEqual([]);
    } finally {
      simulation.close();
    }
  });
});
