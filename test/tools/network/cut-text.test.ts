import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { registerBuild } from '../../../tools/cli/build.ts';
import { registerCheck } from '../../../tools/cli/check.ts';
import { registerSim } from '../../../tools/cli/sim.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { refusal, scratchFolder } from './helpers.ts';

const HUB = 'nodes:\n  - { id: 1, role: coordinator }\n';
/** A second node, whose own keys start on line 5. */
const node = (...lines) =>
  `${HUB}  - id: 2\n    role: fixed\n${lines.map((line) => `    ${line}\n`).join('')}`;
const sensor = (type, ...lines) =>
  node('sensors:', `  - type: ${type}`, ...lines.map((line) => `    ${line}`));
const setting = (line) =>
  sensor('custom', 'file: driver.ts', 'values: [{ name: level }]', 'settings:', `  ${line}`);
const link = (from) =>
  `${node('name: shed')}simulation:\n  links:\n    - from: ${from}\n      to: 1\n      delivery: 1\n`;

function warningsOf(text) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'driver.ts'), '');
  return parseNetwork(text, join(folder, 'home.yaml')).textWarnings;
}

test('the file opens, with a warning that names the line, what was read and both cures', () => {
  const { nodes, textWarnings } = parseNetwork(node('name: Room #2'));
  expect(nodes[1].name).toBe('Room');
  expect(textWarnings).toEqual([
    'network.yaml:5: name: this is read as "Room", since " #" starts a comment. ' +
      'If the # belongs to the text, put the text in quotes. If not, put a space after the #.',
  ]);
});

test.each([
  [':1: name: this is read as "Flat"', `name: Flat #B\n${HUB}`],
  [':1: Name: this is read as "12"', `Name: 12\t#3\n${HUB}`],
  [':5: name: this is read as empty', node('name: #2')],
  [':7: unit: this is read as "bags"', sensor('adc', 'unit: bags #10')],
  [':10: password: this is read as "open"', setting('password: open #sesame')],
  [':10: colour: this is read as empty', setting('colour: #ff0000')],
  [':8: from: this is read as "shed"', link('shed #2')],
  [':2: name: this is read as "Room"', `x-room: &room\n  name: Room #2\n${node('<<: [*room]')}`],
])('warns %s', (warning, text) => {
  expect(warningsOf(text)).toEqual([expect.stringContaining(warning)]);
});

test.each([
  ['an ordinary comment', node('name: Room # the second')],
  ['a heading', node('name: Room ## the second')],
  ['a bare mark', node('name: Room #')],
  ['a comment on the next line', node('name: Room', '#sleep: no')],
  ['a mark inside a word', node('name: Room#2')],
  ['quoted text', node('name: "Room #2" #upstairs')],
  ['text in typographic quotes', node('name: “Room” #upstairs')],
  ['a duration', node('reportEvery: 5m #often')],
  ['a choice', sensor('adc #light')],
  ['an empty list', node('outputs: #none')],
  ["a node's id", link('2 #shed')],
  ["a number among a driver's settings", setting('gain: 2 #most')],
  ['a merged value that is overridden', `x-room: &room\n  name: Room #2\n${node('<<: *room', 'name: hall')}`],
])('says nothing of %s', (_, text) => {
  expect(warningsOf(text)).toBeUndefined();
});

test('explains why two names have become one', () => {
  const text = `${node('name: Room #1')}  - id: 3\n    role: fixed\n    name: Room #2\n`;
  expect(refusal(() => parseNetwork(text))).toContain('network.yaml:8: name: this is read as "Room"');
});

test.each([
  ['check', 'log', () => []],
  ['build', 'error', (folder) => ['--out', join(folder, 'out')]],
  ['sim', 'error', () => ['--duration', '1m', '--json']],
])('%s shows the warning', async (command, stream, options) => {
  const folder = scratchFolder();
  const file = join(folder, 'home.yaml');
  writeFileSync(file, node('name: Room #2'));
  vi.spyOn(console, 'log').mockImplementation(() => {});
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const program = new Command();
  for (const register of [registerCheck, registerBuild, registerSim]) register(program);
  await program.parseAsync([command, file, ...options(folder)], { from: 'user' });
  expect(console[stream]).toHaveBeenCalledWith(
    expect.stringContaining(`Warning: ${file}:5: name: this is read as "Room"`),
  );
});
