import { describe, expect, test } from 'vitest';
import { MINUTE } from '../support/mesh.ts';
import { createFigures, judge, observe } from './campaign.ts';
import { disagreements, judgeHome, runHome, strayMoves } from './homes.ts';

test.each([...[1, 2, 3, 4, 5, 6, 7, 8].map((seed) => [seed, 'mock']), [9, 'bundle']])(
  'network %i keeps every promise under the %s engine',
  async (seed, engine) => {
    const figures = createFigures();
    expect(judge(await observe(seed, engine), figures)).toEqual([]);
    expect(figures.readingsOwed).toBeGreaterThan(20);
    expect(figures.commands.applied).toBeGreaterThan(0);
  },
);

test.each([2, 3, 4])('network %i keeps every promise while its battery nodes sleep', async (seed) => {
  const run = await observe(seed, 'mock', true);
  expect(run.network.nodes.some(({ sleeps }) => sleeps)).toBe(true);
  expect(judge(run)).toEqual([]);
});

describe('the checks notice', async () => {
  const run = await observe(1);
  const { records, arrivals } = run;
  const last = (type) => records.findLast((record) => record.type === type);
  const arrival = arrivals.findLast(({ takenAtMs }) => takenAtMs < run.countedMs - MINUTE);
  const others = arrivals.filter((other) => other !== arrival);
  const applied = records.find(({ status, command }) => status === 'applied' && command.type === 'setOutput');
  const changed = (record, change) =>
    records.map((each) => (each === record ? { ...each, ...change } : each));
  const impatient = records.map((record) =>
    record.action?.kind === 'command'
      ? { ...record, action: { ...record.action, lifetimeSeconds: 0 } }
      : record,
  );

  test.each([
    ['lost', { arrivals: others }],
    ['twice', { arrivals: [...arrivals, arrival] }],
    ['misdated', { arrivals: [...others, { ...arrival, takenAtMs: arrival.takenAtMs + MINUTE }] }],
    ['invented', { arrivals: [...arrivals, { ...arrival, supplyMillivolts: 1 }] }],
    ['results', { records: [...records, applied] }],
    ['misapplied', { records: changed(applied, { status: 'notSent' }) }],
    ['after its result', { records: changed(applied, { atMicros: applied.sentAtMicros }) }],
    ['after its lifetime', { records: impatient }],
    ['nonce', { records: [...records, { ...last('transmission'), bytes: new Uint8Array(11) }] }],
  ])('%s', (failure, damage) => {
    expect(judge({ ...run, ...damage }).join('\n')).toMatch(new RegExp(`^${failure}:`, 'm'));
  });
});

test.each([...[1, 2, 3, 4, 5, 6].map((seed) => [seed, 'mock']), [7, 'bundle']])(
  'home %i ends with every state as its pin is under the %s engine',
  async (seed, engine) => expect(await judgeHome(seed, engine)).toEqual([]),
);

test('the checks of a home notice a pin that is not as shown, and one that moved unasked', async () => {
  const house = await runHome(2);
  const { id } = house.simulation.network.nodes.find(({ devices }) => devices.length > 1);
  house.act({ command: id, do: 'on', device: 'heater' });
  while (!house.moves(id, 'heater').some(({ high }) => high)) house.run(10);
  house.simulation.close();
  expect([...disagreements(house), ...strayMoves(house)].map((failure) => failure.split(':')[0])).toEqual([
    'shown',
    'moved',
  ]);
});
