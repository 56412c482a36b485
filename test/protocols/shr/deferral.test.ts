import { describe, expect, it, vi } from 'vitest';
import { DATA, DREQ } from '../../../protocols/shr/packets.ts';
import { D, drep, dreq, ME, MESSAGE, S, startRouter, VARIANTS } from './bench.ts';

const reply = drep({ source: D, destination: ME });

describe('the deferral list', () => {
  it('holds data back, asks once for each destination, and sends in order after the reply', () => {
    const node = startRouter('shr-m');
    node.router.send(D, [1], 0);
    node.router.send(D, [2], 0);
    expect(node.run(20).take()).toMatchObject([{ type: DREQ, destination: D }]);
    expect(node.hear(reply).run(2000).take()).toMatchObject([{ data: [1] }, { data: [2] }]);
  });

  it.each(VARIANTS)('refuses a message when it is full, and %s sends all that it took', (variant) => {
    const node = startRouter(variant);
    const taken = [1, 2, 3, 4, 5, 6, 7, 8].filter((byte) => node.router.send(D, [byte], 0));
    node.run(0).take();
    expect(
      node
        .hear(reply)
        .run(1.5)
        .take()
        .map(({ data }) => data[0]),
    ).toEqual(taken);
    expect(taken).toEqual([1, 2, 3, 4, 5]);
  });

  it('decision 5: an unanswered DREQ is repeated under a new number, with a wait that doubles five times', () => {
    const node = startRouter('shr', { draw: 0 });
    node.router.send(D, MESSAGE, 0);
    const sent = node.run(3000).take();
    expect(sent).toMatchObject([0, 30, 90, 210, 450, 930, 1890, 2850].map((at) => ({ type: DREQ, at })));
    expect(new Set(sent.map(({ sequence }) => sequence)).size).toBe(sent.length);
  });

  it('gives up on any node but the coordinator after three requests, and says so', () => {
    const node = startRouter('shr');
    const onLeft = vi.fn();
    node.router.send(S, MESSAGE, 0, onLeft);
    expect(node.run(3000).take()).toMatchObject([{ type: DREQ }, { type: DREQ }, { type: DREQ }]);
    expect(onLeft).toHaveBeenCalledOnce();
    expect(
      node
        .hear(drep({ destination: ME }))
        .run(5)
        .take(),
    ).toEqual([]);
  });

  it('sends instead of asking again if the distance was learnt some other way', () => {
    const node = startRouter('shr-m');
    node.router.send(D, MESSAGE, 0);
    node
      .hear(dreq({ source: D, destination: S }))
      .run(20)
      .take();
    expect(node.run(100).take()).toMatchObject([{ type: DATA, at: 45 }]);
  });
});
