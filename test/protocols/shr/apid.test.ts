import { describe, expect, it } from 'vitest';
import { data, fromRival, ME, relay } from './bench.ts';

const hearAll = (node, sequences, packet = data()) =>
  sequences.reduce((_, sequence) => node.hear({ ...packet, sequence }), node);
const listed = (node) => node.flowOf(data()).entries.map(({ sequence }) => sequence);

describe('the APID', () => {
  it('keeps flows apart by source and by destination', () => {
    const node = relay('shr-m').hear(fromRival()).expect('Ignore');
    node.hear(data({ source: 30 })).expect('Possible');
    expect(node.hear(data({ destination: ME })).delivered).toHaveLength(1);
  });

  it('adds a number that is newer than the oldest, in order', () => {
    expect(listed(hearAll(relay('shr-m'), [10, 13, 11]))).toEqual([10, 11, 13]);
  });

  it('ignores a number that is older than the oldest', () => {
    expect(hearAll(relay('shr-m'), [10, 9]).run(2).take()).toMatchObject([{ sequence: 10 }]);
  });

  it('decision 6: a sixth number drops the oldest, and cancels its timer', () => {
    const node = hearAll(relay('shr-m'), [1, 2, 3, 4, 5, 6]);
    expect(listed(node)).toEqual([2, 3, 4, 5, 6]);
    expect(
      node
        .run(2)
        .take()
        .map(({ sequence }) => sequence),
    ).toEqual([2, 3, 4, 5, 6]);
  });

  it('drops ignored numbers from the old end only, and keeps the last', () => {
    const node = hearAll(relay('shr-m'), [1, 2, 3, 4]);
    expect(listed(hearAll(node, [2, 4], fromRival()))).toEqual([1, 2, 3, 4]);
    expect(listed(hearAll(node, [1], fromRival()))).toEqual([3, 4]);
    expect(listed(hearAll(node, [3], fromRival()))).toEqual([4]);
  });

  it('holds 12 flows, and gives up one at rest before one with a timer', () => {
    const node = relay('shr-m').run(0.1).hear(data());
    const sources = Array.from({ length: 20 }, (_, index) => 30 + index);
    for (const source of sources) node.run(0.01).hear({ ...fromRival(), source });
    expect(sources.filter((source) => node.flowOf(data({ source })))).toEqual(sources.slice(-11));
    expect(node.run(1).take()).toHaveLength(1);
  });

  it('cancels the timers of a flow that it must give up', () => {
    const node = relay('shr-m');
    for (let source = 30; source < 43; source++) node.run(0.01).hear(data({ source }));
    const sources = node
      .run(1)
      .take()
      .map(({ source }) => source);
    expect(sources).toHaveLength(12);
    expect(sources).not.toContain(30);
  });
});
