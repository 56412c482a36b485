import { join } from 'node:path';
import { afterEach, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { PLATFORMS } from '../../../hal/boards/index.ts';
import { memoryRefusals, peakBlocks } from '../../../tools/forecast/memory.ts';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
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
  sensors: [...probes(5), { type: 'bme280', name: 'air' }, { type: 'ds18b20', name: 'water' }],
};

it('accepts the example house, and 250 nodes on an ESP32 with an nRF24L01+', () => {
  expect(memoryRefusals(loadNetwork(join(packageRoot, 'examples/house.yaml')))).toEqual([]);
  expect(memoryRefusals(networkOf(plainNodes(249), {}, 'nrf24l01'))).toEqual([]);
});

it('refuses a sleeping node with too many sensors, and takes the same node awake', () => {
  expect(memoryRefusals(networkOf([{ role: 'battery', ...CROWDED }]))).toEqual([
    expect.stringMatching(
      /^node 2 \(shed\) needs about \d+ .* 7 sensors.*esp32-rfm95, has 3100\. .*keep it awake/,
    ),
  ]);
  expect(memoryRefusals(networkOf([{ role: 'fixed', ...CROWDED }]))).toEqual([]);
});

it('refuses more nodes than a small coordinator can track, but not on a Raspberry Pi', () => {
  PLATFORMS.esp32.variableBlocks = 2450;
  expect(memoryRefusals(networkOf(plainNodes(49)))).toEqual([]);
  expect(memoryRefusals(networkOf(plainNodes(199)))).toEqual([
    expect.stringMatching(/^node 1 needs about \d+ .* keep track of 200 nodes.* has 2450/),
  ]);
  expect(memoryRefusals(networkOf(plainNodes(199), { board: 'raspberry-pi' }))).toEqual([]);
});

it('charges a binding to the node that sends it', () => {
  const house = loadNetwork(join(packageRoot, 'examples/house.yaml'));
  const dearer = house.nodes.filter(
    (node) => peakBlocks(house, node) > peakBlocks({ ...house, bindings: [] }, node),
  );
  expect(dearer.map(({ name }) => name)).toEqual(['front-door', 'remote']);
});
