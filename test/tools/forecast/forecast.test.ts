import { expect, test } from 'vitest';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { idealFramesByNode } from '../../../tools/forecast/ideal-frames.ts';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { warningsFor } from '../../../tools/forecast/warnings.ts';

/** Node 1 is the coordinator, and `roles` are those of nodes 2 and up. */
function network(roles, links, reportEvery = '5m', nodeKeys = {}) {
  const nodes = ['coordinator', ...roles].map((role, at) => ({ id: at + 1, role, reportEvery, ...nodeKeys }));
  const simulation = { links: links.map(([a, b, delivery = 1]) => ({ between: [a, b], delivery })) };
  return parseNetwork(JSON.stringify({ radio: { region: 'EU868' }, nodes, simulation }));
}
const lastRoute = (mesh) =>
  forecast(mesh)
    .at(-1)
    .route?.map(({ to }) => to.id);
const warnings = (mesh) => warningsFor(mesh, forecast(mesh)).join('\n');

test('ranks by weakest supply, then next hop, then transmissions', () => {
  expect(
    lastRoute(
      network(
        ['battery', 'fixed', 'fixed', 'user'],
        [
          [1, 2],
          [2, 5],
          [1, 3],
          [3, 4],
          [4, 5, 0.7],
        ],
      ),
    ),
  ).toEqual([4, 3, 1]);
  expect(
    lastRoute(
      network(
        ['user', 'fixed', 'battery'],
        [
          [1, 2],
          [2, 3],
          [2, 4],
          [3, 4],
        ],
      ),
    ),
  ).toEqual([3, 2, 1]);
  expect(
    lastRoute(
      network(
        ['fixed', 'fixed', 'user'],
        [
          [1, 2],
          [1, 3],
          [2, 4, 0.8],
          [3, 4, 0.9],
        ],
      ),
    ),
  ).toEqual([3, 1]);
});

test('takes a poor link only as a last resort', () => {
  expect(
    lastRoute(
      network(
        ['battery', 'fixed'],
        [
          [1, 2],
          [2, 3],
          [1, 3, 0.63],
        ],
      ),
    ),
  ).toEqual([2, 1]);
  expect(
    lastRoute(
      network(
        ['battery', 'fixed'],
        [
          [1, 2],
          [2, 3],
          [1, 3, 0.64],
        ],
      ),
    ),
  ).toEqual([1]);
  expect(lastRoute(network(['fixed'], [[1, 2, 0.5]]))).toEqual([1]);
});

test('a chain ends at the hop limit', () => {
  const chain = (hops) =>
    network(
      Array(hops).fill('fixed'),
      Array.from({ length: hops }, (_, at) => [at + 1, at + 2]),
    );
  expect(lastRoute(chain(16))).toHaveLength(16);
  expect(lastRoute(chain(17))).toBeUndefined();
});

test('counts relayed readings, retries and acknowledgements', () => {
  const [, relay, leaf] = forecast(
    network(
      ['fixed', 'battery'],
      [
        [1, 2],
        [2, 3, 0.8],
      ],
      '100s',
      { sleep: false },
    ),
  );
  // At SF7, 25 bytes take 61.696 ms and 18 bytes 51.456 ms.
  expect(leaf.airtimeShare * 100_000).toBeCloseTo(61.696 / 0.64);
  expect(relay.airtimeShare * 100_000).toBeCloseTo(2 * 61.696 + 51.456 / 0.8);
  expect(leaf.batteryHours).toBeCloseTo(2500 / 61.5, 0);
});

test.each([
  ['node 2 is unreachable: it has no two-way link', network(['fixed'], [])],
  ['node 2 is unreachable: its best link', network(['fixed'], [[1, 2, 0.1]])],
  ['node 3 is unreachable: no chain', network(['fixed', 'fixed'], [[2, 3]])],
  ['node 2 has only poor links', network(['fixed'], [[1, 2, 0.5]])],
  [
    'node 3 depends on a poor link',
    network(
      ['fixed', 'fixed'],
      [
        [1, 2, 0.5],
        [2, 3],
      ],
    ),
  ],
  [
    'node 2 must relay on its battery for node 3',
    network(
      ['battery', 'fixed'],
      [
        [1, 2],
        [2, 3],
      ],
    ),
  ],
  [
    'over the duty cycle of 10%',
    network(
      ['fixed', 'fixed'],
      [
        [1, 2],
        [2, 3],
      ],
      '1s',
    ),
  ],
  [
    'expect collisions',
    network(
      ['fixed', 'fixed'],
      [
        [1, 2],
        [1, 3],
      ],
      '1s',
    ),
  ],
  ['as short as 41 hours (node 2)', network(['battery'], [[1, 2]], '5m', { sleep: false })],
  ['assumed to draw 10', network(['battery'], [[1, 2]], '5m', { board: 'lilygo-lora32' })],
])('warns: %s', (part, mesh) => expect(warnings(mesh)).toContain(part));

test('a sound network gets no warning', () => {
  expect(
    warnings(
      network(
        ['fixed', 'user'],
        [
          [1, 2],
          [2, 3],
        ],
      ),
    ),
  ).toBe('');
});

test('the example house is a real mesh', () => {
  const nodes = forecast(loadNetwork('examples/house.yaml'));
  const named = (role) =>
    nodes.filter(({ route }) => route.some(({ to }) => to.role === role)).map(({ node }) => node.name);
  expect(new Set(nodes.map(({ node }) => node.role)).size).toBe(4);
  expect(named('battery')).toEqual(['orchard-gate']);
  expect(nodes.find(({ node }) => node.name === 'greenhouse').route).toHaveLength(3);
});

test('warns when manet has more destinations than routes', () => {
  const withDestinations = (count, protocol = 'manet') => ({
    ...network(Array(count - 1).fill('fixed'), [[1, 2]], '1h', { destination: true }),
    protocol,
  });
  expect(warnings(withDestinations(17))).toContain('17 nodes are destinations');
  expect(warnings(withDestinations(16))).not.toContain('destinations');
  expect(warnings(withDestinations(17, 'psr'))).not.toContain('destinations');
});

test('the best fixed routes cost expected transmissions, and spare batteries where they can', () => {
  const links = [
    [1, 2],
    [2, 4],
    [1, 3, 0.8],
    [3, 4],
    [2, 5],
  ];
  const ideal = idealFramesByNode(network(['battery', 'fixed', 'fixed', 'fixed', 'fixed'], links));
  expect(ideal.get(4)).toBeCloseTo(1 + 1 / 0.64);
  expect(ideal.get(5)).toBe(2);
  expect(ideal.has(6)).toBe(false);
});
