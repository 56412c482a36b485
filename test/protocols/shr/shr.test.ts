import { describe, expect, it } from 'vitest';
import { ACK } from '../../../protocols/shr/packets.ts';
import {
  ack,
  D,
  data,
  extremeTimes,
  forwarded,
  fromCloser,
  fromRival,
  ME,
  MESSAGE,
  owner,
  possible,
  relay,
  resend,
  S,
  SEQUENCE,
} from './bench.ts';

const forMe = data({ destination: ME, expHC: 1 });
const ackFor = (destination) => ({ type: ACK, source: S, destination, sequence: SEQUENCE, data: undefined });
const father = () => owner('shr').hear(fromCloser());
const waiting = () => possible('shr').hear(fromRival());
const ignoreOf = (node) => node.flowOf(data()).ignore;
const next = (count, fields = {}) => data({ sequence: SEQUENCE + count, ...fields });

describe('shr', () => {
  it('table 10 row 1: the destination delivers and acknowledges', () => {
    const node = relay('shr').hear(forMe).expectDone(ackFor(ME));
    expect(node.delivered).toEqual([{ source: S, message: MESSAGE }]);
  });

  it('table 10 row 2: a closer node stands for election for U(0, λ)', () => {
    relay('shr').hear(data()).expect('Possible');
    expect(extremeTimes('shr', data()).map(([first]) => first)).toEqual([0, 1]);
  });

  it('table 10 row 2, decision 4: a positive ignore is counted down, one for each packet passed over', () => {
    const node = possible('shr').hear(ack());
    for (let count = 1; count <= 9; count++) {
      node.hear(next(count)).run(2).expect('StandingBy');
      expect(ignoreOf(node)).toBe(9 - count);
    }
    node.hear(next(10)).expect('Possible');
  });

  it('table 10 row 3: an ACK that comes first closes the packet ID', () => {
    expect(ignoreOf(relay('shr').hear(ack()).hear(data()).expectDone())).toBe(0);
  });

  it('table 10 row 3: except at the destination, which has yet to deliver', () => {
    const node = relay('shr')
      .hear(ack({ destination: ME }))
      .hear(forMe)
      .expectDone(ackFor(ME));
    expect(node.delivered).toHaveLength(1);
  });

  it('table 10 row 4: a node that is no closer stays in New, and can still be elected', () => {
    relay('shr').hear(fromRival()).run(2).expect('New').hear(data()).run(0.5).expect('Owner', forwarded());
  });

  it('table 10 row 5: the loser of an election waits λ/4', () => {
    waiting().run(0.24).expect('Waiting').run(0.01).expect('Ignore');
  });

  it('table 10 row 6: an ACK during the election sets ignore to 9', () => {
    expect(ignoreOf(possible('shr').hear(ack()).expectDone())).toBe(9);
  });

  it('table 10 row 7: another copy from as far out leaves the election running', () => {
    const node = possible('shr')
      .run(0.4)
      .hear(data({ actHC: 6, maxHop: 20 }))
      .expect('Possible');
    node.run(1).expect('Owner', forwarded({ at: 0.5 }));
  });

  it('table 10 row 8: the winner broadcasts with sAHC + 1, ld and sMH, and waits U(1.25 λ, 1.75 λ)', () => {
    relay('shr')
      .hear(data({ expHC: 5 }))
      .run(0.5)
      .expect('Owner', forwarded());
    expect(extremeTimes('shr', data())).toEqual([
      [0, 1.25, 2.5],
      [1, 2.75, 4.5],
    ]);
  });

  it('table 10 row 9: an owner that hears a closer node becomes its father', () => {
    father().expect('Father');
  });

  it('table 10 row 10: an owner that hears an ACK is done', () => {
    expect(ignoreOf(owner('shr').hear(ack()).expectDone())).toBe(0);
  });

  it('table 10 row 11: an owner takes no notice of nodes that are no closer', () => {
    owner('shr').run(1).hear(fromRival()).hear(data()).expect('Owner').run(1).expect('Resend', { at: 2 });
  });

  it('table 10 row 12: an owner that hears nothing broadcasts again', () => {
    owner('shr')
      .run(1.5)
      .expect('Resend', forwarded({ at: 2 }));
  });

  it('table 10 row 13, decision 3: a father that hears a second forwarder sends an ACK that names D', () => {
    father().hear(fromCloser()).expectDone(ackFor(D));
  });

  it('table 10 row 14: a father that hears an ACK is done', () => {
    father().hear(ack()).expectDone();
  });

  it('table 10 row 15: a father takes no notice of nodes that are no closer', () => {
    father().hear(fromRival()).hear(data()).expect('Father');
  });

  it("table 10 row 16: a father is done, in silence, when the owner's timer runs out", () => {
    father().run(1.49).expect('Father').run(0.01).expectDone();
  });

  it('table 10 row 17: a closer node ends the second wait', () => {
    resend('shr').hear(fromCloser()).expectDone();
  });

  it('table 10 row 18: an ACK ends the second wait', () => {
    resend('shr').hear(ack()).expectDone();
  });

  it('table 10 row 19: nodes that are no closer do not end the second wait', () => {
    resend('shr').run(1).hear(fromRival()).hear(data()).expect('Resend').run(1).expect('Ignore', { at: 3.5 });
  });

  it('table 10 row 20: a third broadcast has ld + 2, which lasts from the second packet in a row', () => {
    const node = resend('shr')
      .run(1.5)
      .expectDone(forwarded({ expHC: 4 }));
    expect(node.distanceTo(D)).toBe(2);
    node.hear(next(1)).run(3.5).expectDone({ expHC: 2 }, { expHC: 2 }, { expHC: 4 });
    expect(node.distanceTo(D)).toBe(4);
  });

  it('table 10 row 20: there is no third broadcast unless ld + sAHC < sMH', () => {
    relay('shr')
      .hear(data({ maxHop: 6 }))
      .run(3.5)
      .expectDone({}, {});
    relay('shr')
      .hear(data({ maxHop: 7 }))
      .run(3.5)
      .expectDone({}, {}, {});
  });

  it('table 10 row 21: a waiting node that hears another forwarder is done', () => {
    expect(ignoreOf(waiting().hear(fromRival()).expectDone())).toBe(0);
  });

  it('table 10 row 22: a waiting node that hears an ACK sets ignore to 9', () => {
    expect(ignoreOf(waiting().hear(ack()).expectDone())).toBe(9);
  });

  it('table 10 row 23: a waiting node takes no notice of a copy from as far out', () => {
    waiting().run(0.2).hear(data()).expect('Waiting').run(0.05).expectDone();
  });

  it('table 10 row 24: when the wait runs out the node is done, and ignores no later packet', () => {
    expect(ignoreOf(waiting().run(0.25).expectDone().hear(ack()))).toBe(0);
  });

  it('table 10 row 25: the destination acknowledges every copy, and delivers one', () => {
    expect(relay('shr').hear(forMe).hear(forMe).expectDone(ackFor(ME), ackFor(ME)).delivered).toHaveLength(1);
  });

  it('table 10 row 26: Ignore answers nothing else', () => {
    owner('shr').hear(ack()).hear(data()).hear(fromCloser()).hear(ack()).expectDone();
    relay('shr')
      .hear(forMe)
      .expect('Ignore', {})
      .hear(ack({ destination: ME }))
      .expectDone();
  });
});

describe('StandingBy', () => {
  const standingBy = () => possible('shr').hear(ack()).hear(next(1)).expect('StandingBy');

  it("is called back by the sender's second broadcast, which clears ignore", () => {
    const node = standingBy().hear(next(1)).expect('Possible').run(0.5);
    expect(ignoreOf(node.expect('Owner', forwarded({ sequence: SEQUENCE + 1 })))).toBe(0);
  });

  it('ends when the packet is passed on or acknowledged, and ignore stays', () => {
    for (const packet of [next(1, { expHC: 2 }), ack({ sequence: SEQUENCE + 1 })])
      expect(ignoreOf(standingBy().hear(packet).hear(next(1)).expectDone())).toBe(8);
  });

  it('holds for one flow only', () => {
    standingBy()
      .hear(data({ source: 30 }))
      .expect('Possible');
  });
});
