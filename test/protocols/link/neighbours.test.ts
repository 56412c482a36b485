import { describe, expect, test } from 'vitest';
import { createNeighbours, POOR, UNMEASURED, USABLE } from '../../../protocols/link/neighbours.ts';

function tableOf(...ids) {
  let nowMs = 0;
  const table = createNeighbours({
    hal: { clock: { now: () => (nowMs += 1000) } },
    settings: { maxNeighbours: 3 },
    keep() {},
    keepTables() {},
  });
  for (const id of ids) table.counters[table.add(id)] = 1;
  return table;
}

/** Gives slot 0 this many frames, each acknowledged at its `transmissions`th attempt. Returns the grade. */
function exchange(table, frames, transmissions) {
  for (let frame = 0; frame < frames; frame++) {
    for (let miss = 1; miss < transmissions; miss++) table.missed(0);
    table.acknowledged(0);
  }
  return table.grades[0];
}

describe('a grade', () => {
  test('takes four acknowledgements', () => {
    const table = tableOf(7);
    expect([exchange(table, 3, 1), exchange(table, 1, 1)]).toEqual([UNMEASURED, USABLE]);
  });

  test('stays as it was between the two thresholds', () => {
    const table = tableOf(7);
    const grades = [1, 3, 5, 3, 2].map((transmissions) => exchange(table, 40, transmissions));
    expect(grades).toEqual([USABLE, USABLE, POOR, POOR, USABLE]);
  });

  test.each([
    [1, 8],
    [5, 40],
    [20, 251],
  ])('at %i transmissions a frame is lost after %i misses in a row', (transmissions, misses) => {
    const table = tableOf(7);
    exchange(table, 10, transmissions);
    for (let miss = 1; miss < misses; miss++) table.missed(0);
    expect(table.grades[0]).not.toBe(UNMEASURED);
    table.missed(0);
    expect(table.grades[0]).toBe(UNMEASURED);
    expect([exchange(table, 3, 1), exchange(table, 1, 1)]).toEqual([UNMEASURED, USABLE]);
  });
});

describe('a full table', () => {
  test('evicts the longest silent', () => {
    expect([...tableOf(7, 8, 9, 7, 10).ids]).toEqual([7, 10, 9]);
  });

  test('evicts an unproved neighbour before any proved one', () => {
    const table = tableOf(7, 8);
    for (let id = 20; id <= 40; id++) table.add(id);
    expect([...table.ids]).toEqual([7, 8, 40]);
  });

  test('never evicts the pinned one', () => {
    const table = tableOf(7, 8, 9);
    table.pinned = 7;
    table.add(10);
    expect([...table.ids]).toEqual([7, 10, 9]);
  });

  test('leaves the newcomer nothing of the evicted', () => {
    const table = tableOf(7, 8, 9);
    exchange(table, 10, 6);
    table.missed(0);
    expect(table.add(10)).toBe(0);
    expect([table.counters[0], table.grades[0], table.misses[0]]).toEqual([0, UNMEASURED, 0]);
    expect([exchange(table, 4, 1), table.transmissions[0]]).toEqual([USABLE, 1]);
  });
});
