import { describe, expect, it } from 'vitest';
import { ACK, DATA } from '../../../protocols/shr/packets.ts';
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

// Table 12 has the rows of table 8 in another order.
describe.each(['shr-p', 'shr-r'])('%s', (variant) => {
  const row = (in8, in12) => (variant === 'shr-p' ? `table 8 row ${in8}` : `table 12 row ${in12}`);

  it(`${row(1, 2)}: the destination delivers, and broadcasts an empty DATA`, () => {
    const node = relay(variant).hear(forMe);
    node.expectDone({ type: DATA, source: S, sequence: SEQUENCE, actHC: 3, expHC: 0, data: undefined });
    expect(node.delivered).toEqual([{ source: S, message: MESSAGE }]);
  });

  it(`${row(2, 1)}: a closer node stands for election for U(0, λ)`, () => {
    relay(variant).hear(data()).expect('Possible');
    expect(extremeTimes(variant, data()).map(([first]) => first)).toEqual([0, 1]);
  });

  it(`${row(3, 3)}: a node that is no closer ignores the packet`, () => {
    relay(variant).hear(fromRival()).expectDone();
  });

  it(`${row(4, 4)}: hearing the packet passed on loses the election`, () => {
    possible(variant).hear(fromRival()).expectDone();
  });

  it(`${row(5, 6)}: another copy from as far out leaves the election running`, () => {
    const node = possible(variant)
      .run(0.4)
      .hear(data({ actHC: 6 }))
      .expect('Possible');
    node.run(1).expect('Owner', forwarded({ at: 0.5 }));
  });

  it(`${row(6, 5)}: the winner broadcasts with sAHC + 1 and ld, and waits U(1.25 λ, 1.75 λ)`, () => {
    relay(variant)
      .hear(data({ expHC: 5 }))
      .run(0.5)
      .expect('Owner', forwarded());
    expect(extremeTimes(variant, data())).toEqual([
      [0, 1.25],
      [1, 2.75],
    ]);
  });

  it(`${row(7, 7)}: an owner that hears a closer node is done`, () => {
    owner(variant).hear(fromCloser()).expectDone();
  });

  it(`${row(8, 9)}: an owner takes no notice of nodes that are no closer`, () => {
    owner(variant).run(1).hear(fromRival()).hear(data()).expect('Owner').run(1).expect('Resend', { at: 2 });
  });

  it(`${row(9, 8)}: an owner that hears nothing broadcasts again`, () => {
    owner(variant)
      .run(1.5)
      .expect('Resend', forwarded({ at: 2, rbc: variant === 'shr-r' ? 1 : 0 }));
  });

  it(`${row(10, 10)}: a closer node ends the second wait too`, () => {
    resend(variant).hear(fromCloser()).expectDone();
  });

  it(`${row(11, 12)}: nodes that are no closer do not end the second wait`, () => {
    resend(variant).hear(fromRival()).hear(data()).run(1.49).expect('Resend').run(0.01).expectDone();
  });

  it(`${row(12, 11)}: two unanswered broadcasts raise ld by 2, from the second packet in a row`, () => {
    const node = resend(variant).run(1.5).expectDone();
    expect(node.distanceTo(D)).toBe(2);
    node
      .hear(data({ sequence: SEQUENCE + 1 }))
      .run(3.5)
      .expectDone({}, {});
    expect(node.distanceTo(D)).toBe(4);
  });

  it(`${row(13, 13)}: Ignore neither forwards nor delivers again`, () => {
    owner(variant).hear(fromCloser()).hear(data()).expectDone();
    expect(relay(variant).hear(forMe).expect('Ignore', {}).hear(forMe).expectDone().delivered).toHaveLength(
      1,
    );
  });
});

describe('the completion of shr-r', () => {
  const again = data({ rbc: 1 });
  const answer = { type: ACK, source: S, sequence: SEQUENCE, actHC: 2, data: undefined };

  it('decision 7: a packet that has made MaxHop hops goes no further', () => {
    relay('shr-r')
      .hear(data({ actHC: 12 }))
      .expectDone();
    relay('shr-r')
      .hear(data({ actHC: 11 }))
      .run(0.5)
      .expect('Owner', { actHC: 12, maxHop: 12 });
  });

  it('decision 7: RBC marks the second broadcast of this node, whatever came in', () => {
    relay('shr-r').hear(again).run(2).expect('Resend', { rbc: 0 }, { rbc: 1 });
  });

  it('decision 7: a closer node that has passed the packet on answers RBC, in every state', () => {
    owner('shr-r').hear(again).expect('Owner', answer);
    resend('shr-r').hear(again).expect('Resend', answer);
    owner('shr-r').hear(fromCloser()).hear(again).expectDone(answer);
  });

  it('decision 7: the destination answers RBC', () => {
    const node = relay('shr-r').hear(forMe).expect('Ignore', {});
    expect(node.hear({ ...forMe, rbc: 1 }).expectDone(answer).delivered).toHaveLength(1);
  });

  it('decision 7: a node that lost the election, or is no closer, does not answer', () => {
    possible('shr-r').hear(fromRival()).hear(again).expectDone();
    owner('shr-r')
      .hear({ ...fromRival(), rbc: 1 })
      .expect('Owner');
  });

  it('decision 7: the ACK ends the wait of the sender without raising its distance', () => {
    const node = relay('shr-r');
    for (const sequence of [1, 2, 3])
      node
        .hear(data({ sequence }))
        .run(2)
        .hear(ack({ sequence, actHC: 3 }))
        .expectDone({}, {});
    expect(node.distanceTo(D)).toBe(2);
  });

  it('decision 7: the ACK of another hop does not end it', () => {
    resend('shr-r')
      .hear(ack({ actHC: 2 }))
      .expect('Resend');
  });

  it('ends an election when the broadcast that started it is acknowledged', () => {
    possible('shr-r')
      .hear(ack({ actHC: 1 }))
      .expect('Possible')
      .hear(ack({ actHC: 2 }))
      .expectDone();
  });

  it('still forwards or delivers a packet whose ACK it overheard first', () => {
    relay('shr-r')
      .hear(ack({ actHC: 1 }))
      .hear(data())
      .run(0.5)
      .expect('Owner', forwarded());
    expect(
      relay('shr-r')
        .hear(ack({ destination: ME }))
        .hear(forMe).delivered,
    ).toHaveLength(1);
  });
});
