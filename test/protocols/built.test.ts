import { describe, expect, onTestFinished, test } from 'vitest';
import { PROTOCOLS } from '../../protocols/index.ts';
import { link } from '../../tools/build/link.ts';
import { entrySource } from '../../tools/build/parts.ts';
import { parseNetwork } from '../../tools/network/load.ts';
import { simulate, Simulation } from '../../tools/sim/simulation.ts';
import { describeOnEspruino } from '../support/espruino.ts';
import { MINUTE } from '../support/mesh.ts';

const lineOf = (protocol, chip) =>
  parseNetwork(`
protocol: ${protocol}
radio: { chip: ${chip} }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 2m, sensors: [], outputs: [{ type: relay, name: light }] }
  - { id: 3, role: fixed, reportEvery: 2m, sensors: [], outputs: [{ type: relay, name: light }] }
simulation:
  links: [{ between: [1, 2], delivery: 1 }, { between: [2, 3], delivery: 1 }]
  events:
    - { at: 8m, command: 3, do: on, device: light, lifetime: 5m }
    - { at: 9m, command: 3, do: ping, lifetime: 5m }
`);

/** The files under protocols/ that belong to some router, and that have code in the node's program. */
async function routerFilesOf(network, node) {
  const { code, locate } = await link(entrySource(network, node));
  const places = code.split('\n').map((text, index) => locate({ line: index + 1, column: text.length }));
  return [
    ...new Set(
      places.flatMap((place) => place.match(/(?<=protocols\/)(psr|flood|manet|shr)\/[\w-]+/g) ?? []),
    ),
  ];
}

test.each(PROTOCOLS)('a program for %s holds no other protocol', async (protocol) => {
  const network = lineOf(protocol, 'sx1276');
  const folder = protocol.split('-')[0];
  for (const node of network.nodes.slice(0, 2)) {
    const files = await routerFilesOf(network, node);
    expect([...new Set(files.map((file) => file.split('/')[0]))]).toEqual([folder]);
    if (folder === 'shr') expect(files.filter((file) => /\/shr/.test(file))).toEqual([`shr/${protocol}`]);
  }
});

describe.each([
  ['flood', 'sx1276'],
  ['manet', 'sx1262'],
  ['shr-m', 'nrf24l01'],
  ['shr-p', 'sx1276'],
  ['shr', 'sx1262'],
  ['shr-r', 'nrf24l01'],
])('%s on %s', (protocol, chip) => {
  const run = (engine) => simulate(lineOf(protocol, chip), { engine, durationMs: 10 * MINUTE });

  /** Until the commands are done. The interpreter is too slow to sit through the wait for late readings. */
  async function runBriefly(engine) {
    const simulation = await Simulation.create(lineOf(protocol, chip), { engine });
    onTestFinished(() => simulation.close());
    while (simulation.report().commands.applied < 2 && simulation.nowMs < 15 * MINUTE)
      simulation.runUntil(simulation.nowMs + MINUTE / 4);
    return simulation.report();
  }

  test('carries readings, a command and a ping as built', async () => {
    const { readings, commands } = await run('bundle');
    expect(readings.sent).toBeGreaterThan(8);
    expect(readings).toMatchObject({ delivered: readings.sent, duplicates: 0 });
    expect(commands).toMatchObject({ sent: 2, applied: 2 });
  });

  // Repair would hide a handler that throws only there.
  describeOnEspruino('on the real interpreter', () =>
    test('does exactly the same', async () => {
      expect(await runBriefly('espruino')).toEqual({ ...(await runBriefly('bundle')), engine: 'espruino' });
    }),
  );
});
