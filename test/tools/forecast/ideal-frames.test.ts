import { expect, test } from 'vitest';
import { idealFramesByNode } from '../../../tools/forecast/ideal-frames.ts';
import { parseNetwork } from '../../../tools/network/load.ts';

test.each([
  ['spares the battery over a usable link', 0.65, 1 / 0.65 ** 2],
  ['takes the battery relay over a hopeless one', 0.1, 2],
])('the best fixed route %s', (_, delivery, frames) => {
  const nodes = ['coordinator', 'battery', 'fixed'].map((role, index) => ({ id: index + 1, role }));
  const links = [
    { between: [1, 2], delivery: 1 },
    { between: [2, 3], delivery: 1 },
    { between: [1, 3], delivery },
  ];
  const network = parseNetwork(JSON.stringify({ nodes, simulation: { links } }));
  expect(idealFramesByNode(network).get(3)).toBeCloseTo(frames);
});
