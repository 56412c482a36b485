import { expect, test } from 'vitest';
import { countLost, describeScene, pair } from '../../../bench/speed-scenes.ts';
import { simulate } from '../../../tools/sim/simulation.ts';
import { MINUTE } from '../../support/mesh.ts';

const run = (scene, engine) => simulate(describeScene(scene), { engine, durationMs: scene.minutes * MINUTE });

test.each([
  ['sx1276', 'fixed', 'mock'],
  ['sx1276', 'battery', 'mock'],
  ['nrf24l01', 'fixed', 'mock'],
  ['nrf24l01', 'battery', 'bundle'],
])('an %s on a %s node works beside a hub of any speed, under %s', async (chip, role, engine) => {
  const assumed = await run(pair(chip, role, [8, 8], 20), engine);
  for (const loopsMs of [
    [1, 1],
    [1, 32],
    [32, 1],
  ]) {
    const report = await run(pair(chip, role, loopsMs, 20), engine);
    expect(report.readings.delivered, `${loopsMs}`).toBeGreaterThanOrEqual(9);
    expect(report.commands.applied, `${loopsMs}`).toBe(2);
    expect(countLost(report), `${loopsMs}`).toBe(0);
    expect(report.frames.total / assumed.frames.total, `${loopsMs}`).toBeLessThanOrEqual(1.5);
  }
});

test.each(['sx1276', 'nrf24l01'])('a slow %s that comes late finds a fast sleeping relay', async (chip) => {
  const network = describeScene({
    chip,
    roles: ['coordinator', 'battery', 'battery'],
    loopsMs: [1, 1, 32],
    links: [
      [1, 2],
      [2, 3],
    ],
    delivery: 1,
    minutes: 90,
    commanded: [],
  });
  network.simulation.events.push(
    { kind: 'powerOff', node: 3, atMs: 1 },
    { kind: 'powerOn', node: 3, atMs: 50 * MINUTE },
  );
  for (const seed of [1, 2, 3]) {
    const { nodes } = await simulate(network, { seed, durationMs: 90 * MINUTE });
    expect(nodes[2].sent).toBeGreaterThan(15);
    expect(nodes[2].delivered).toBe(nodes[2].sent);
  }
});
