import { parseNetwork, simulate } from 'hearthmesh';
import { expect, test } from 'vitest';
import star from '../routers/star.ts';

const chain = parseNetwork(`
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed }
  - { id: 3, role: fixed }
simulation:
  links:
    - { between: [1, 2], delivery: 95% }
    - { between: [2, 3], delivery: 95% }
`);

test('a star reaches one hop, where psr reaches two', async () => {
  const own = await simulate(chain, { durationMs: 3_600_000, router: star });
  expect(own.nodes[1].delivered).toBeGreaterThan(10);
  expect(own.nodes[2].delivered).toBe(0);

  const psr = await simulate(chain, { durationMs: 3_600_000 });
  expect(psr.nodes[2].delivered).toBeGreaterThan(10);
});
