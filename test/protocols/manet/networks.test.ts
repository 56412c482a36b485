import { expect, test } from 'vitest';
import { TRACED } from '../../../protocols/router.ts';
import { MINUTE, SECOND, startMesh } from '../../support/mesh.ts';
import { line, sentBy } from '../psr/bench.ts';

const RELAY = { outputs: [{ type: 'relay', pin: 25 }] };

async function formed(options) {
  const mesh = await startMesh({ protocol: 'manet', radio: { chip: 'nrf24l01' }, ...options });
  mesh.run(5 * MINUTE);
  return mesh;
}

const destinationsOf = (mesh) =>
  new Set(
    mesh.frames.flatMap(({ summary }) => summary.match(/^RouteIndication (\d+)/)?.[1] ?? []).map(Number),
  );

test('the coordinator, nodes with outputs and nodes marked `destination` are destinations', async () => {
  const extras = { 2: { destination: true }, 3: RELAY, 4: { ...RELAY, destination: false } };
  expect(destinationsOf(await formed({ roles: 'CFFFF', extras }))).toEqual(new Set([1, 2, 3]));
});

test('several destinations are reached at once, each by its shortest way round a ring', async () => {
  const arrived = [];
  const mesh = await formed({
    roles: 'CFFFFFF',
    links: `${line(7)} 7-1`,
    extras: { 3: { destination: true }, 6: { destination: true } },
    // With no readings there are no ways back, so only routes can carry these.
    firmware: (_, id) => ({
      role: () => (source, message) => arrived.push([source, id, ...message.slice(1)]),
    }),
  });
  // The last is lost: node 5 is no destination.
  for (const [source, destination] of [
    [5, 3],
    [4, 6],
    [6, 1],
    [2, 5],
  ]) {
    mesh.on(source, ({ router }) => router.send(destination, [TRACED], 0));
    mesh.run(10 * SECOND);
  }
  expect(arrived).toEqual([
    [5, 3, 4],
    [4, 6, 5],
    [6, 1, 7],
  ]);
});

test.each([
  [2, 3],
  [3, 2],
])('a node leaves relayer %i, which others depend on, for %i', async (busy, idle) => {
  const mesh = await formed({ roles: 'CFFFFF', links: `1-2 1-3 2-4 3-4 ${busy}-5 ${busy}-6` });
  expect([4, 5, 6].map(mesh.nextHop)).toEqual([idle, busy, busy]);
});

test('a RouteLost runs down the branch, which then takes the longer way, and returns', async () => {
  const mesh = await formed({ roles: 'CFFFFF', links: '1-2 2-3 3-4 1-5 5-6 6-3', reportEvery: '1h' });
  expect(mesh.path(4)).toEqual([4, 3, 2, 1]);
  const sinceMs = mesh.simulation.nowMs;
  // A node that finds the longer way first has no loss to tell of.
  for (const id of [2, 6]) mesh.powerOff(id);
  mesh.run(MINUTE);
  for (const id of [3, 4]) expect(sentBy(mesh, id, 'RouteLost 1', sinceMs)).toHaveLength(1);
  mesh.powerOn(6);
  mesh.runUntil(() => mesh.path(4).join() === '4,3,6,5,1', 2 * MINUTE);
  mesh.powerOn(2);
  mesh.runUntil(() => mesh.path(4).join() === '4,3,2,1', 2 * MINUTE);
});

test("a rebooted destination's indications are new at once", async () => {
  const mesh = await formed({ roles: 'CFF', links: line(3) });
  mesh.powerOff(1);
  mesh.run(SECOND);
  const sinceMs = mesh.simulation.nowMs;
  mesh.powerOn(1);
  mesh.runUntil(() => sentBy(mesh, 3, 'RouteIndication', sinceMs + SECOND).length, 20 * SECOND);
  mesh.run(MINUTE);
  expect(sentBy(mesh, 2, 'RouteLost', sinceMs)).toEqual([]);
});
