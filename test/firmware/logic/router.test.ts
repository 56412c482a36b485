import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { networkWith, onEveryEngine } from '../../support/logic.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal } from '../../tools/network/helpers.ts';

const FILES = { 'star.ts': readFileSync('examples/routers/star.ts', 'utf8') };
const nodes = [
  { name: 'hall', outputs: [{ type: 'relay' }] },
  { name: 'shed', role: 'battery' },
];

onEveryEngine((start) =>
  test("a router of one's own that the file names carries readings and commands", async () => {
    const house = await start({ protocol: 'star.ts', nodes }, FILES);
    house.run(20 * MINUTE);
    house.act({ command: 'hall', do: 'on', device: 'relay' });
    house.run(20 * SECOND);
    expect([house.pin('hall', 'relay'), house.shown('hall', 'relay')]).toEqual([1, 1]);
    const report = house.simulation.report();
    expect(report.protocol).toBe('custom');
    for (const { delivered, sent } of report.nodes.slice(1))
      expect(delivered).toBeGreaterThanOrEqual(Math.max(3, sent - 1));
  }),
);

test.each([
  ['stra.ts', 'no TypeScript file "stra.ts"'],
  ['flod', 'Did you mean "flood"'],
  ['custom', 'is not supported'],
])('refuses the protocol %s', (protocol, cause) =>
  expect(refusal(() => networkWith({ protocol, nodes }, FILES))).toContain(cause),
);
