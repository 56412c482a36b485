import { describe, expect, it } from 'vitest';
import { DATA, DREP } from '../../../protocols/shr/packets.ts';
import { D, drep, dreq, extremeTimes, ME, MESSAGE, relay, S, startRouter, VARIANTS } from './bench.ts';

// With ActHC 10 the back-off is U(0, 2 λ), so the bench draws 1 λ.
const FAR = { actHC: 10 };

describe.each(VARIANTS)('DREQ in %s', (variant) => {
  const forMe = dreq({ destination: ME });
  const destination = () => startRouter(variant).hear(forMe);
  const delay = () => startRouter(variant).hear(dreq(FAR));
  const listen = () => delay().run(1).expect('DreqListen', {});

  it('table 2 row 1: the destination listens for 10 λ', () => {
    destination().expect('DreqListen').run(9.99).expect('DreqListen').run(0.01).expect('Ignore', {});
  });

  it('table 2 row 2: another node backs off for U(0, (log10(ActHC) + 1) λ)', () => {
    delay().expect('DreqDelay');
    expect(extremeTimes(variant, dreq({ actHC: 1 }))).toEqual([[0], [1]]);
    expect(extremeTimes(variant, dreq(FAR))).toEqual([[0], [2]]);
  });

  it('table 2 row 3: a copy during the back-off changes ls and not the timer', () => {
    const node = delay()
      .run(0.9)
      .hear(dreq({ actHC: 3 }))
      .expect('DreqDelay');
    node.run(1).expect('DreqListen', { at: 1, actHC: 4 });
  });

  it('table 2 row 4: after the back-off the request goes on with ls + 1', () => {
    delay()
      .run(1)
      .expect('DreqListen', dreq({ actHC: 11, at: 1 }));
  });

  it('table 2 row 5: each copy restarts the wait of the destination', () => {
    destination().run(6).hear(forMe).expect('DreqListen').run(20).expect('Ignore', { at: 16 });
  });

  it('table 2 row 6: a copy that came a shorter way is passed on again', () => {
    listen()
      .hear(dreq({ actHC: 1 }))
      .expect('DreqDelay')
      .run(1)
      .expect('DreqListen', { actHC: 2, at: 1.5 });
  });

  it('table 2 row 7: a copy that is no better changes nothing', () => {
    listen()
      .run(5)
      .hear(dreq(FAR))
      .hear(dreq({ actHC: 12 }))
      .expect('DreqListen')
      .run(5)
      .expectDone();
  });

  it('table 2 row 8: the destination replies once, with its own number, ActHC 1 and ls', () => {
    const node = destination()
      .hear({ ...forMe, actHC: 1 })
      .run(40);
    const sent = node.take();
    expect(sent).toMatchObject([{ type: DREP, source: ME, destination: S, actHC: 1, expHC: 1 }]);
    expect(sent[0].sequence).not.toBe(forMe.sequence);
    node.expectDone();
  });

  it('table 2 row 9: another node stops listening after 10 λ, in silence', () => {
    listen().run(9.99).expect('DreqListen').run(0.01).expectDone();
  });

  it('table 2 row 10: Ignore does not pass on even a better copy', () => {
    listen()
      .run(10)
      .hear(dreq({ actHC: 1 }))
      .expectDone();
  });
});

describe.each(VARIANTS)('DREP in %s', (variant) => {
  const delay = () => relay(variant).hear(drep(FAR));
  const listen = () => delay().run(1).expect('DrepListen', {});

  it('table 4 row 1: the node that asked waits 1.5 λ', () => {
    const node = startRouter(variant).hear(drep({ destination: ME }));
    node.run(1.49).expect('DrepDelay').run(0.01).expectDone();
  });

  it('table 4 row 2: another node backs off for U(0, (log10(ActHC) + 1) λ)', () => {
    delay().expect('DrepDelay');
    expect(extremeTimes(variant, drep(FAR))).toEqual([[0], [2]]);
  });

  it('table 4 row 2: but not if it does not know its distance to the destination', () => {
    startRouter(variant).hear(drep()).expectDone();
  });

  it('table 4 row 3: a copy during the back-off changes ls and not the timer', () => {
    const node = delay()
      .run(0.9)
      .hear(drep({ actHC: 3 }))
      .expect('DrepDelay');
    node.run(1).expect('DrepListen', { at: 1, actHC: 4 });
  });

  it('table 4 row 4: the node that asked sends what waits for that source, and nothing else', () => {
    const node = startRouter(variant);
    node.router.send(S, MESSAGE, 0);
    node.router.send(D, [4], 0);
    node.run(0).take();
    node.hear(drep({ destination: ME, actHC: 4 })).run(1.5);
    node.expect('Ignore', { type: DATA, source: ME, destination: S, expHC: 4, data: MESSAGE, at: 1.5 });
  });

  it('table 4 row 5: another node passes the reply on with ls + 1 and ld', () => {
    delay()
      .run(1)
      .expect('DrepListen', drep({ actHC: 11, expHC: 2, at: 1 }));
  });

  it('table 4 row 6: a copy that came a shorter way is passed on again', () => {
    listen()
      .hear(drep({ actHC: 1 }))
      .expect('DrepDelay')
      .run(1)
      .expect('DrepListen', { actHC: 2, at: 1.5 });
  });

  it('table 4 row 7: a copy that is no better changes nothing', () => {
    listen()
      .run(5)
      .hear(drep(FAR))
      .hear(drep({ actHC: 12 }))
      .expect('DrepListen')
      .run(5)
      .expectDone();
  });

  it('table 4 row 8: listening ends after 10 λ, in silence', () => {
    listen().run(9.99).expect('DrepListen').run(0.01).expectDone();
  });

  it('table 4 row 9: Ignore does not pass on even a better copy', () => {
    listen()
      .run(10)
      .hear(drep({ actHC: 1 }))
      .expectDone();
  });
});
