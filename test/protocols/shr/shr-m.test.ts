import { describe, expect, it } from 'vitest';
import { data, extremeTimes, forwarded, fromRival, ME, MESSAGE, possible, relay, S } from './bench.ts';

describe('shr-m', () => {
  it('table 6 row 1: the destination delivers, and sends nothing', () => {
    const node = relay('shr-m')
      .hear(data({ destination: ME }))
      .expectDone();
    expect(node.delivered).toEqual([{ source: S, message: MESSAGE }]);
  });

  it('table 6 row 2: a closer node stands for election for U(0, λ)', () => {
    relay('shr-m').hear(data()).expect('Possible');
    expect(extremeTimes('shr-m', data())).toEqual([[0], [1]]);
  });

  it('table 6 row 3: a node that is no closer ignores the packet', () => {
    relay('shr-m').hear(fromRival()).expectDone();
  });

  it('table 6 row 4: hearing the packet passed on loses the election', () => {
    possible('shr-m').hear(fromRival()).expectDone();
  });

  it('table 6 row 5: another copy from as far out leaves the election running', () => {
    const node = possible('shr-m')
      .run(0.4)
      .hear(data({ actHC: 6 }))
      .expect('Possible');
    node.run(1).expect('Ignore', forwarded({ at: 0.5 }));
  });

  it('table 6 row 6: the winner broadcasts once, with sAHC + 1 and ld', () => {
    relay('shr-m')
      .hear(data({ expHC: 5 }))
      .run(0.5)
      .expectDone(forwarded());
  });

  it('table 6 row 7: Ignore neither forwards nor delivers again', () => {
    possible('shr-m').run(1).expect('Ignore', {}).hear(data()).expectDone();
    const forMe = data({ destination: ME });
    expect(relay('shr-m').hear(forMe).hear(forMe).expectDone().delivered).toHaveLength(1);
  });
});
