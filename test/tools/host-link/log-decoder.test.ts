import { expect, test } from 'vitest';
import { encodeLine } from '../../../firmware/serial-line.ts';
import { checksum } from '../../../tools/checksum.ts';
import { createLogDecoder } from '../../../tools/host-link/log-decoder.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { networkFile } from '../flash/bench.ts';

function decode(text) {
  const shown = [];
  const take = createLogDecoder((line) => shown.push(line));
  for (const char of text) take(char);
  return shown;
}

test('raw text is shown without cursor codes, and a repeated offer once', () => {
  const greeting = `${encodeLine(checksum, [5, 0, 1, 0])}\r\n`;
  const text = `\x1b[?7l\r\n>Uncaught Error: x\r\n${greeting}${greeting}${greeting.replace('5,', '6,')}`;
  expect(decode(text)).toEqual([
    'Uncaught Error: x',
    'coordinator: waiting for "hearthmesh up"',
    '(a damaged line)',
  ]);
});

test("a running node's health and a coordinator's records are decoded", async () => {
  const network = loadNetwork(networkFile());
  const simulation = await Simulation.create(network, { engine: 'mock' });
  const output = { 1: '', 2: '' };
  simulation.on('serial', (event) => (output[event.node] += event.text));
  simulation.runUntil(12 * 60_000);
  simulation.close();
  expect(decode(output[2])).toEqual([
    'node 2 is up',
    expect.stringMatching(/^health: next hop 1 .* 0 errors, boot 1 \(power\), \d+ blocks free$/),
  ]);
  expect(decode(output[1])).toContainEqual(expect.stringMatching(/^node 2: .*supply \d\.\d\d V$/));
});
