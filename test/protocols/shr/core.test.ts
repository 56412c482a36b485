import { describe, expect, it, vi } from 'vitest';
import { BROADCAST } from '../../../protocols/link/frame.ts';
import { POOR, UNMEASURED } from '../../../protocols/link/neighbours.ts';
import { UNKNOWN } from '../../../protocols/shr/cost-vector.ts';
import { DATA, DREP, DREQ, SEQUENCE_MASK } from '../../../protocols/shr/packets.ts';
import {
  ack,
  D,
  data,
  drep,
  dreq,
  fromCloser,
  fromRival,
  LAMBDA_MS,
  ME,
  MESSAGE,
  NEIGHBOUR,
  relay,
  S,
  SEQUENCE,
  startRouter,
  VARIANTS,
} from './bench.ts';

const lambdasIn = (seconds) => (seconds * 1000) / LAMBDA_MS;

describe.each(VARIANTS)('a source in %s', (variant) => {
  it('decision 1: sends DATA with ActHC 1 and its own distance, and counts SeqNum up', () => {
    const node = relay(variant);
    node.router.send(D, MESSAGE, 0);
    node.router.send(D, [4], 0);
    const [first, second] = node.run(0).take();
    expect(first).toMatchObject({
      type: DATA,
      source: ME,
      destination: D,
      actHC: 1,
      expHC: 2,
      maxHop: 8,
      data: MESSAGE,
    });
    expect(second.sequence).toBe(first.sequence + 1);
  });

  it('decision 1: sends DREQ with ActHC 1, and does not pass its own request on', () => {
    const node = startRouter(variant);
    node.router.send(D, MESSAGE, 0);
    const [request] = node.run(0).take();
    expect(request).toMatchObject({ type: DREQ, source: ME, destination: D, actHC: 1 });
    node.hear({ ...request, actHC: 2 }).expectDone();
  });

  it("decision 2: enters Owner with the owner's timer running, except in shr-m", () => {
    const node = relay(variant);
    node.router.send(D, MESSAGE, 0);
    const sent = node.run(2).take();
    expect(sent).toMatchObject((variant === 'shr-m' ? [0] : [0, 1.5]).map((at) => ({ at, actHC: 1 })));
    expect(node.state(sent[0])).toBe(variant === 'shr-m' ? 'Ignore' : 'Resend');
  });

  it('takes no more than eight messages in 4 λ', () => {
    const node = relay(variant);
    const send = () => node.router.send(D, MESSAGE, 0);
    expect(Array.from({ length: 9 }, send).indexOf(false)).toBe(8);
    node.run(4);
    expect(send()).toBe(true);
  });

  it('says after 4 λ that the message has left', () => {
    const node = relay(variant);
    const onLeft = vi.fn();
    node.router.send(D, MESSAGE, 0, onLeft);
    node.run(3.99);
    expect(onLeft).not.toHaveBeenCalled();
    node.run(20);
    expect(onLeft).toHaveBeenCalledOnce();
  });
});

describe.each(VARIANTS)('the radio under %s', (variant) => {
  it('decision 6: losing an election withdraws a frame that waits for the radio', () => {
    for (const isLost of [false, true]) {
      const node = relay(variant);
      node.isChannelBusy = true;
      node
        .hear(data())
        .run(1)
        .hear(isLost ? fromRival() : data());
      node.isChannelBusy = false;
      expect(node.run(0).take()).toHaveLength(isLost ? 0 : 1);
    }
  });

  it('decision 6: every frame is a broadcast, which the link does not acknowledge', () => {
    const node = relay(variant)
      .hear(data())
      .hear(data({ destination: ME }))
      .hear(dreq({ source: 30 }));
    node.hear(dreq({ source: 31, destination: ME }));
    const sent = node.run(20).take();
    expect(sent.map(({ type }) => type)).toEqual(expect.arrayContaining([DATA, DREQ, DREP]));
    expect(sent.filter(({ to }) => to !== BROADCAST)).toEqual([]);
  });

  it('decision 6: λ is six times the time on air plus 150 ms', () => {
    for (const [airtimeMs, lambdaMs] of [
      [1, 906],
      [450, 3600],
    ]) {
      const [reply] = startRouter(variant, { airtimeMs })
        .hear(dreq({ destination: ME }))
        .run(40)
        .take();
      expect(reply.at * LAMBDA_MS).toBeCloseTo(10 * lambdaMs);
    }
  });

  it("passes a message's age on", () => {
    const [sent] = relay(variant, { draw: 0 })
      .hear(data({ ageMs: 7000 }))
      .take();
    expect(sent.bornAtMs).toBe(-7000);
  });
});

describe('a busy radio', () => {
  it("starts the owner's wait only when the frame has left", () => {
    const node = relay('shr-p');
    node.isChannelBusy = true;
    node.hear(data()).run(5);
    node.isChannelBusy = false;
    node.run(2).expect('Resend', { at: 5 }, { at: 6.5 });
  });

  it('loses a second broadcast that is no longer needed', () => {
    const node = relay('shr-p').hear(data()).run(1).expect('Owner', {});
    node.isChannelBusy = true;
    node.run(2).hear(fromCloser());
    node.isChannelBusy = false;
    node.run(0).expectDone();
  });

  it('counts a frame that a full queue refuses, and the owner tries again', () => {
    const node = relay('shr-p');
    node.isQueueFull = true;
    node.hear(data()).run(1);
    node.isQueueFull = false;
    expect(node.run(1).expect('Resend', { at: 2 }).context.counters.drops).toBe(1);
  });
});

describe('meta processing and the cost vector', () => {
  it.each([
    ['DREQ', dreq],
    ['DREP', drep],
    ['DATA', data],
  ])('%s lowers ls to ActHC, and never raises it', (_, packet) => {
    const node = startRouter('shr');
    expect([5, 3, 4].map((actHC) => node.hear(packet({ actHC })).distanceTo(S))).toEqual([5, 3, 3]);
  });

  it('DATA lowers ld to ExpHC + 1, and never raises it', () => {
    const node = startRouter('shr');
    expect([5, 3, 4].map((expHC) => node.hear(data({ expHC })).distanceTo(D))).toEqual([6, 4, 4]);
  });

  it('learns no ls from ACK, and no ld from anything but DATA', () => {
    const node = startRouter('shr').hear(ack());
    expect(node.distanceTo(S)).toBe(UNKNOWN);
    expect(
      node
        .hear(dreq({ sequence: 101 }))
        .hear(drep({ sequence: 102 }))
        .distanceTo(D),
    ).toBe(UNKNOWN);
  });

  it('learns that the sender of any packet is one hop away', () => {
    expect(startRouter('shr').hear(ack()).distanceTo(NEIGHBOUR)).toBe(1);
  });

  it('learns from a packet ID that it ignores', () => {
    expect(
      relay('shr-m')
        .hear(fromRival())
        .hear(data({ actHC: 1 }))
        .expectDone()
        .distanceTo(S),
    ).toBe(1);
  });

  it.each([
    ['DREQ', dreq],
    ['DREP', drep],
  ])('decision 2: %s is compared with ls as it was before the packet', (_, packet) => {
    const node = relay('shr')
      .hear(packet({ actHC: 4 }))
      .run(1)
      .hear(packet({ actHC: 3 }))
      .run(1);
    expect(node.take()).toMatchObject([{ actHC: 5 }, { actHC: 4 }]);
  });

  it('decision 5: a link that is not usable shortens no distance', () => {
    for (const grade of [UNMEASURED, POOR]) {
      const node = relay('shr')
        .hear(dreq({ actHC: 6 }))
        .hear(data({ sequence: 101, actHC: 1, expHC: 0 }), grade);
      expect([S, D].map(node.distanceTo)).toEqual([6, 2]);
    }
  });

  it('decision 5: a request over an unmeasured link is not followed, and a poor link is a last resort', () => {
    expect(startRouter('shr').hear(dreq(), UNMEASURED).run(20).take()).toEqual([]);
    expect(
      startRouter('shr')
        .hear(dreq({ actHC: 2 }), POOR)
        .run(20)
        .take(),
    ).toMatchObject([{ actHC: 5 }]);
  });

  it('decision 5: a distance ages, so that a node can move away', () => {
    const node = startRouter('shr').hear(dreq({ actHC: 1 }));
    expect(
      node
        .run(lambdasIn(180))
        .hear(dreq({ actHC: 4 }))
        .distanceTo(S),
    ).toBe(1);
    expect(node.run(lambdasIn(45)).distanceTo(S)).toBe(UNKNOWN);
    expect(node.hear(dreq({ actHC: 4 })).distanceTo(S)).toBe(4);
  });

  it('decision 5: a distance that is confirmed stays', () => {
    const node = relay('shr').run(lambdasIn(150)).hear(fromCloser());
    expect(node.run(lambdasIn(150)).distanceTo(D)).toBe(2);
  });

  it('keeps a distance for 3.5 of the longest report interval', () => {
    const node = relay('shr', { settings: { trafficEveryMs: 600000 } });
    expect(node.run(lambdasIn(2100)).distanceTo(D)).toBe(2);
    expect(node.run(lambdasIn(525)).distanceTo(D)).toBe(UNKNOWN);
  });

  it("does not revive an expired distance on a neighbour's word", () => {
    expect(relay('shr').run(lambdasIn(225)).hear(data()).distanceTo(D)).toBe(UNKNOWN);
  });

  it('forgets a failure once the distance is confirmed', () => {
    const node = relay('shr-p').hear(data()).run(4).hear(fromCloser());
    expect(
      node
        .hear(data({ sequence: SEQUENCE + 1 }))
        .run(4)
        .distanceTo(D),
    ).toBe(2);
  });

  it('rejects a payload that is shorter than the header', () => {
    const node = startRouter('shr');
    node.hearBytes(Uint8Array.of(S, ME, 0x80, 1, 4));
    expect(node.context.counters.rejected).toBe(1);
    expect(node.run(20).take()).toEqual([]);
  });
});

describe.each(VARIANTS)('counter wrap and reboot in %s', (variant) => {
  const hearAll = (node, sequences) => {
    for (const sequence of sequences) node.hear(data({ destination: ME, sequence, data: [sequence & 0x7f] }));
    return node.delivered.map(({ message }) => message[0]);
  };

  it("wraps a source's SeqNum", () => {
    const node = relay(variant, { draw: 1 });
    for (let count = 0; count < 3; count++) node.router.send(D, MESSAGE, 0);
    expect(node.run(0).take()).toMatchObject(
      [SEQUENCE_MASK, 0, 1].map((sequence) => ({ sequence, type: DATA })),
    );
  });

  it('takes 0 as newer than the highest number, and that as older than 0', () => {
    expect(hearAll(startRouter(variant), [SEQUENCE_MASK, 0, SEQUENCE_MASK, 1, 0])).toEqual([127, 0, 1]);
  });

  it('starts each boot from a random number', () => {
    const [one, other] = [0.2, 0.7].map((draw) => {
      const node = relay(variant, { draw });
      node.router.send(D, MESSAGE, 0);
      return node.run(0).take()[0].sequence;
    });
    expect(other - one).toBeGreaterThan(8000);
  });

  it('takes a number more than 16 behind as a reboot', () => {
    expect(hearAll(startRouter(variant), [100, 84, 83, 84])).toEqual([100, 83, 84]);
  });

  it('takes any number from a flow that has been silent for 60 λ', () => {
    const node = startRouter(variant);
    hearAll(node, [100]);
    expect(hearAll(node.run(59), [100])).toEqual([100]);
    expect(hearAll(node.run(61), [100])).toEqual([100, 100]);
  });
});
