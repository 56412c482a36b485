import { expect, test } from 'vitest';
import { HOUR, MINUTE, startMesh } from '../../support/mesh.ts';
import { faultyReadings, hopsDuring, line, ping, sentBy, settled } from './bench.ts';
import { violations } from './invariants.ts';

test('a line carries readings and commands over 16 hops, and no further', async () => {
  const mesh = await startMesh({ roles: `C${'F'.repeat(17)}`, links: line(18, 0.95), reportEvery: '10m' });
  mesh.run(2 * HOUR);
  expect(mesh.path(17)).toHaveLength(17);
  expect(mesh.nextHop(18)).toBe(0);
  expect(ping(mesh, 17).status).toBe('applied');
  const lacking = mesh.finish().nodes.filter(({ sent, delivered }) => delivered < sent);
  expect(lacking.map(({ id }) => id)).toEqual([18]);
});

test('50 nodes that all hear each other end up sending straight to the coordinator', async () => {
  const mesh = await startMesh({ roles: `C${'FUBBFBB'.repeat(7)}` });
  mesh.run(3 * HOUR);
  expect(mesh.network.nodes.slice(1).map(({ id }) => mesh.nextHop(id))).toEqual(Array(49).fill(1));
  expect(faultyReadings(mesh)).toBe(0);
});

test.each([1, 2, 3])('at SF12 and a duty cycle of 1 percent one hop delivers all, seed %i', async (seed) => {
  const radio = { spreadingFactor: 12, frequency: 868.1 };
  const mesh = await startMesh({ roles: 'CB', links: '1-2:0.95', radio, reportEvery: '1h', seed });
  mesh.run(48 * HOUR);
  expect(faultyReadings(mesh, 3 * HOUR)).toBe(0);
});

// This load saturates the nodes, and readings fall hours behind: see Limits in docs/internals/psr.md.
test('at SF12 and a duty cycle of 1 % an overloaded network keeps to the limit', async () => {
  const radio = { spreadingFactor: 12, frequency: 868.1 };
  const mesh = await startMesh({
    roles: 'CFBB',
    links: '1-2:0.95 2-3:0.95 1-4:0.95',
    radio,
    reportEvery: '1h',
  });
  mesh.run(51 * HOUR);
  for (const { delivered } of mesh.simulation.report().nodes.slice(1)) expect(delivered).toBeGreaterThan(0);
  for (const { maxDutyCycle } of mesh.simulation.report().nodes)
    expect(maxDutyCycle).toBeLessThanOrEqual(0.01);
  const initMs = sentBy(mesh, 2, 'init', 12 * HOUR).reduce((sum, { airtimeMs }) => sum + airtimeMs, 0);
  expect(initMs / (39 * HOUR)).toBeLessThan(0.001);
});

test('outbuildings that lose their way in never adopt each other, and ask sparingly', async () => {
  const mesh = await settled({ roles: 'CFBBBB', links: '1-2 2-3:0.9 3-4:0.9 3-5:0.9 4-5 4-6 5-6' });
  mesh.run(HOUR);
  expect(mesh.path(6)).toContain(3);
  mesh.powerOff(3);
  mesh.run(HOUR);
  for (const id of [4, 5, 6]) expect(hopsDuring(mesh, id, HOUR)).toEqual([0]);
  const late = mesh.frames.filter(({ from, atMs }) => from === 4 && atMs > mesh.simulation.nowMs - HOUR);
  expect(late.length).toBeLessThanOrEqual(24);
  mesh.powerOn(3);
  mesh.runUntil(() => mesh.path(6).at(-1) === 1, 20 * MINUTE);
});

// PSR_CASES=300 runs the long form.
const seeds = Array.from({ length: Number(process.env.PSR_CASES ?? 20) }, (_, index) => index + 1);

test.each(seeds)(
  'random network %i has no lasting loop, needless battery relay or overflow',
  async (seed) => {
    expect(await violations(seed)).toEqual([]);
  },
);

test.each(seeds.slice(0, Math.ceil(seeds.length / 2)))(
  'nor has random network %i when its battery nodes sleep',
  async (seed) => {
    expect(await violations(seed, true)).toEqual([]);
  },
);
