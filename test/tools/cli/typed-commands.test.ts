import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseTypedCommand } from '../../../tools/cli/typed-commands.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { FREE_PORTS, startHearthmesh } from '../../support/cli.ts';
import { refusal, scratchFolder } from '../network/helpers.ts';

const house = loadNetwork('examples/house.yaml');

test.each([
  ['set hall.light on', { node: 2, command: { type: 'setOutput', channel: 1, value: 1 } }],
  ['  SET 2.light  Toggle ', { node: 2, command: { value: 'toggle' } }],
  ['ping living room', { node: 3, command: { type: 'ping' } }],
  ['read 14', { node: 14, command: { type: 'readNow' } }],
  ['reboot hall', { node: 2, command: { type: 'reboot' } }],
  ['interval pond 1m30s', { node: 14, command: { type: 'setInterval', seconds: 90 } }],
  ['press remote.button', { kind: 'press', node: 6, pin: 4 }],
  ['open front-door.door', { kind: 'setInput', node: 5, high: true }],
  ['close front-door.door', { kind: 'setInput', node: 5, high: false }],
])('reads %j', (line, action) => expect(parseTypedCommand(line, house)).toMatchObject(action));

test.each([
  ['pign hall', 'Did you mean "ping"?'],
  ['constructor hall', 'There is no command'],
  ['set hall.light', 'set NODE.OUTPUT on|off|LEVEL'],
  ['set hall.light blue', 'Type on, off, toggle'],
  ['set hall.lihgt on', 'Did you mean "hall.light"?'],
  ['ping grenhouse', 'Did you mean "greenhouse"?'],
  ['ping study', 'takes no commands'],
  ['interval pond 2d', 'from 1s to 1d'],
  ['open remote.button', 'press remote.button'],
])('refuses %j', (line, part) => expect(refusal(() => parseTypedCommand(line, house))).toContain(part));

test('help names what can be switched, and a blank line does nothing', () => {
  expect(parseTypedCommand('help', house)).toContain('Outputs: hall.light');
  expect(parseTypedCommand(' ', house)).toBeUndefined();
});

test('up obeys its input, and outlives a mistake and the end of the input', async () => {
  const file = join(scratchFolder(), 'pair.yaml');
  writeFileSync(
    file,
    'nodes: [{ id: 1, role: coordinator }, { id: 2, name: hall, role: fixed, sensors: [{ type: contact }], outputs: [{ type: relay }] }]',
  );
  const child = startHearthmesh(['up', file, '--virtual', '--speed', '500', ...FREE_PORTS]);
  const gone = once(child, 'close');
  let output = '';
  child.stdin.end('dance\nset hall.relay on\nping hall\n');
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  // Virtual time may be far along before the input is read.
  await vi.waitFor(() => {
    expect(output).toContain('There is no command "dance"');
    expect(output).toContain('hall (2): set relay on: confirmed');
    expect(output).toContain('ping: answered by way of hall (2) > node-1 (1)');
    expect(output).toContain('hall (2): contact closed, relay on');
    expect(output).toMatch(/^00:[1-5]\d/m);
  });
  child.kill('SIGINT');
  expect(await gone).toEqual([0, null]);
});
