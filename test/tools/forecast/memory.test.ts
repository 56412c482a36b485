import { join } from 'node:path';
import { afterEach, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { PLATFORMS } from '../../../hal/boards/index.ts';
import { isShortOfMemory, memoryRefusals, peakBlocks } from '../../../tools/build/memory.ts';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { simulate } from '../../../tools/sim/simulation.ts';
import { packageRoot } from '../../../tools/package-root.ts';

const { variableBlocks } = PLATFORMS.esp32;
afterEach(() => void (PLATFORMS.esp32.variableBlocks = variableBlocks));

const networkOf = (others, coordinator = {}, chip = 'sx1276') =>
  parseNetwork(
    stringify({
      radio: { chip },
      nodes: [
        { id: 1, role: 'coordinator', ...coordinator },
        ...others.map((node, n) => ({ id: n + 2, ...node })),
      ],
    }),
  );
const plainNodes = (count) => Array.from({ length: count }, () => ({ role: 'fixed' }));
const probes = (count) =>
  Array.from({ length: count }, (_, n) => ({
    type: 'adc',
    name: `probe${n}`,
    pin: [36, 39, 32, 33, 34, 37, 38][n],
  }));
const CROWDED = {
  name: 'shed',
  sensors: [
    ...probes(5),
    { type: 'sht3x', name: 'damp' },
    { type: 'bme280', name: 'air' },
    { type: 'ds18b20', name: 'water' },
  ],
};

it('accepts the example house, and 250 nodes on an ESP32 with an nRF24L01+', () => {
  expect(memoryRefusals(loadNetwork(join(packageRoot, 'examples/house.yaml')))).toEqual([]);
  expect(memoryRefusals(networkOf(plainNodes(249), {}, 'nrf24l01'))).toEqual([]);
});

it('refuses a sleeping node with too many sensors, and takes the same node awake', () => {
  expect(memoryRefusals(networkOf([{ role: 'battery', ...CROWDED }]))).toEqual([
    expect.stringMatching(
      /^node 2 \(shed\) needs about \d+ .* 8 sensors.*esp32-rfm95, has 3100\. .*keep it awake/,
    ),
  ]);
  expect(memoryRefusals(networkOf([{ role: 'fixed', ...CROWDED }]))).toEqual([]);
});

it('refuses more nodes than a small coordinator can track, but not on a Raspberry Pi', () => {
  PLATFORMS.esp32.variableBlocks = 2220;
  expect(memoryRefusals(networkOf(plainNodes(49)))).toEqual([]);
  expect(memoryRefusals(networkOf(plainNodes(199)))).toEqual([
    expect.stringMatching(/^node 1 needs about \d+ .* keep track of 200 nodes.* has 2220/),
  ]);
  expect(memoryRefusals(networkOf(plainNodes(199), { board: 'raspberry-pi' }))).toEqual([]);
});

it('charges a binding to the node that sends it', () => {
  // So that the build saves on no node.
  PLATFORMS.esp32.variableBlocks = Infinity;
  const house = loadNetwork(join(packageRoot, 'examples/house.yaml'));
  const dearer = house.nodes.filter(
    (node) => peakBlocks(house, node) > peakBlocks({ ...house, bindings: [] }, node),
  );
  expect(dearer.map(({ name }) => name)).toEqual(['front-door', 'remote']);
});

const PUCK = { role: 'battery', board: 'puckjs-nrf24' };

it('still takes the fullest nodes that release 0.1.0 took', () => {
  const sensors = [...probes(5), { type: 'sht3x', name: 'damp' }];
  expect(memoryRefusals(networkOf([{ role: 'battery', sensors }]))).toEqual([]);
  expect(memoryRefusals(networkOf([{ role: 'fixed', ...CROWDED }, ...plainNodes(48)]))).toEqual([]);
  const puck = networkOf([PUCK], {}, 'nrf24l01');
  puck.nodes[1].devices = networkOf([{ role: 'battery', sensors: probes(5) }]).nodes[1].devices;
  expect(memoryRefusals(puck)).toEqual([]);
});

it.each(['bundle', ...(process.env.ESPRUINO_BIN ? ['espruino'] : [])])(
  'a house whose programs were gathered to fit sends the same frames, under %s',
  async (engine) => {
    const house = (variableBlocks) =>
      parseNetwork(
        stringify({
          board: 'mine',
          boards: [{ name: 'mine', like: 'esp32-rfm95', variableBlocks }],
          nodes: [
            { id: 1, role: 'coordinator' },
            { id: 2, role: 'fixed', reportEvery: '1m', outputs: [{ type: 'relay', name: 'lamp', pin: 4 }] },
            { id: 3, role: 'battery', reportEvery: '1m' },
          ],
          simulation: { events: [{ at: '2m', command: 2, do: 'toggle', device: 'lamp' }] },
        }),
      );
    const [roomy, tight] = [house(5000), house(2000)];
    expect(tight.nodes.every((node) => isShortOfMemory(tight, node))).toBe(true);
    const run = async (network, engine) => {
      const { frames, readings, commands } = await simulate(network, { engine, durationMs: 240_000 });
      return { frames, readings, commands };
    };
    const report = await run(tight, engine);
    expect(report.commands.applied).toBe(1);
    expect(report).toEqual(await run(roomy, 'bundle'));
  },
);
