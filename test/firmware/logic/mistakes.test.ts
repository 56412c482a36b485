import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { markLines } from '../../../tools/build/mark-lines.ts';
import { registerCheck } from '../../../tools/cli/check.ts';
import { typeWarnings } from '../../../tools/forecast/type-warnings.ts';
import { ErrorTexts } from '../../../tools/host-link/error-texts.ts';
import { createLogDecoder } from '../../../tools/host-link/log-decoder.ts';
import { formatSummary } from '../../../tools/sim/summary.ts';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { HOUR, MINUTE } from '../../support/mesh.ts';

// One program serves all the cases, as each takes seconds to build.
const DRIVER = `import { deep } from './helper.ts';
export default (hal, settings) => ({
  read(done) {
    const mode = settings.own.mode;
    if (mode === 'throws') throw new Error('no answer from the probe');
    if (mode === 'deep') return [deep(settings.own.missing)];
    if (mode === 'later')
      return void hal.clock.after(5, () => done(new Error('too late')));
    if (mode === 'rejects') return Promise.reject(new Error('rejected'));
    if (mode === 'resolves') return new Promise((resolve) => hal.clock.after(5, () => resolve([7])));
    if (mode === 'large') return [40000];
    const startMs = hal.clock.now();
    while (mode === 'endless' || hal.clock.now() - startMs < 2) {}
    return [hal.clock.now() - startMs];
  },
});`;
const FILES = {
  'probe.ts': DRIVER,
  'helper.ts': 'export function deep(thing) {\n  const name = "x";\n  return thing.inner[name];\n}',
};
const nodeIn = (mode, more) => ({
  name: mode,
  sensors: [{ type: 'custom', name: 'probe', file: 'probe.ts', settings: { mode }, values: [{ name: 'x' }] }],
  ...more,
});

onEveryEngine((start) =>
  test('a mistake is counted and given with its line, a promise and a busy wait work, and an endless loop is named', async () => {
    const modes = ['throws', 'deep', 'later', 'rejects', 'large', 'endless', 'resolves', 'waits'];
    const house = await start({ nodes: modes.map((mode) => nodeIn(mode)) }, FILES);
    const monitored = [];
    const monitor = createLogDecoder((line) => monitored.push(line));
    house.simulation.on('serial', ({ node, text }) => node === 2 && monitor(text));
    house.run(3 * MINUTE);
    const report = house.simulation.report();
    expect(report.nodes.slice(1).map(({ errors }) => errors)).toEqual([
      ['probe.ts:5: Error: no answer from the probe'],
      [expect.stringMatching(/^helper.ts:3: .* read propert/)],
      ['probe.ts:8: Error: too late'],
      ['probe.ts:9: Error: rejected'],
      [expect.stringContaining('give it a max')],
      ['probe.ts:13: Error: this loop does not end'],
      [],
      [],
    ]);
    expect(modes.map((mode) => house.shown(mode, 'probe_x'))).toEqual([
      ...Array(6).fill(null),
      7,
      expect.closeTo(2.5, -0.5),
    ]);
    expect(house.view('throws').lastError.text).toContain('probe.ts:5');
    expect(monitored).toContain('probe.ts:5: Error: no answer from the probe');
    expect(formatSummary(report)).toMatch(
      /failed values[^]*throws: probe x \d+ times.\n {2}throws: probe.ts:5/,
    );
  }),
);

test('an error at every reading is sent once a day, also by a node that reboots to sleep', async () => {
  const house = await startLogicHouse(
    { nodes: [nodeIn('throws', { role: 'battery', reportEvery: '30m' })] },
    FILES,
  );
  house.run(30 * HOUR);
  expect(house.messages.filter(({ type }) => type === 'error')).toHaveLength(2);
  expect(house.simulation.report().nodes[1].failedValues['probe x']).toBeGreaterThan(55);
});

test('the pieces of two texts come together in any order', () => {
  const texts = new ErrorTexts();
  const add = (sequence, place, following, text) =>
    texts.add({ node: 2, place, following, text }, { epoch: 1, sequence });
  expect([
    add(1, 2, 0, 'c'),
    add(3, 1, 0, '\x1b'),
    add(65535, 0, 2, 'a'),
    add(2, 0, 1, 'd'),
    add(0, 1, 1, 'b'),
  ]).toEqual([undefined, undefined, undefined, 'd?', 'abc']);
});

test('marks change no line and no result, whatever the style', () => {
  const source = `const table = { get two() { return Math.abs(-2) }, add: (a, b) => ({ sum: Math.max(a + b) }) }
    class Box { size = 3; constructor() { this.size = Math.abs(this.size) } }
    function run(list) {
      'use strict'
      let total = 0
      if (!list.length) return -1
      else if (list[0] < 0) total = -list.length
      else total = table.two
      for (let at = 0; at < list.length; at++) if (list[at] % 2) continue; else total += list[at]
      do total += String(total).length; while (total < 20)
      switch (list.length) { case 1: total += list[0]; break; default: total += new Box().size }
      try { throw 'text' } catch (thrown) { if (thrown === 'text') total += thrown.length } finally { total += table.add(1, 2).sum }
      function inner() { return list.map((each) => each.toFixed()).join('') }
      return total + inner() // the end
    }
    result = [[], [-1, 4], [3], [1, 2, 3]].map(run)`;
  const marked = markLines(source, '/home/own.ts', 'reportErrors');
  const resultOf = (text) =>
    new Function('__noteSource', `let result; ${text.replace(/^import .*?";/, '')}; return result`)(
      (error) => error,
    );
  expect(marked).toContain('__endlessLoop()');
  expect([marked.split('\n').length, resultOf(marked)]).toEqual([
    source.split('\n').length,
    resultOf(source),
  ]);
});

const TYPED = `/// <reference types="hearthmesh/espruino" />
import type { SensorDriver } from 'hearthmesh';
const driver: SensorDriver<{ gain: number }, 'probe'> = (hal, settings) => ({
  read: () => [hal.adc.read(settings.pins.probe) * settings.own.gain],
});
export default driver;`;
const SCRIPT = `import type { NodeScript } from 'hearthmesh';
const script: NodeScript = (node) => {
  node.output('fna').set('on');
};
export default script;`;

test("check warns of type errors, of settings that do not fit the driver, and of a script's unknown names", () => {
  const sensor = (name, more) => ({
    type: 'custom',
    name,
    file: 'typed.ts',
    values: [{ name: 'x' }],
    ...more,
  });
  const sensors = [
    sensor('right', { pins: { probe: 34 }, settings: { gain: 2 } }),
    sensor('wordy', { pins: { probe: 36 }, settings: { gain: 'high' } }),
    sensor('pinless', { settings: { gain: 2 } }),
  ];
  const network = networkWith(
    { nodes: [{ sensors, script: 'logic.ts', outputs: [{ type: 'relay', name: 'fan' }] }] },
    { 'typed.ts': TYPED, 'logic.ts': SCRIPT },
  );
  expect(typeWarnings(network)).toEqual([
    expect.stringMatching(/logic.ts:3: Argument of type .*"on"|logic.ts:3: Argument of type 'string'/),
    expect.stringMatching(/^"wordy" of .* does not fit its driver: Type 'string' is not assignable/),
    expect.stringMatching(/^"pinless" of .*'probe' is missing/),
    expect.stringMatching(/logic.ts:3: .* has no output "fna". .*It has: fan/),
  ]);
});

test.each([
  ['export default () => ({ read: () => [new Map().size] });', /probe.ts:1: .*Map/],
  ['export default () => ({\n async read() { return [1]; } });', /probe.ts:2: .*async/],
  ['export const driver = () => ({ read: () => [1] });', /default/],
  ['export default () => ({ read: () => [1 };', /probe.ts:1: /],
])('check refuses what build would: %s', async (source, cause) => {
  const { file } = networkWith({ nodes: [nodeIn('any')] }, { 'probe.ts': source }).nodes[1].devices[0];
  vi.spyOn(console, 'log').mockImplementation(() => {});
  const program = new Command();
  registerCheck(program);
  await expect(
    program.parseAsync(['check', join(dirname(file), 'home.yaml')], { from: 'user' }),
  ).rejects.toThrow(cause);
});
