import { describe, expect, test } from 'vitest';
import { HostLink } from '../../tools/host-link/host-link.ts';
import { createRandomStream } from '../../tools/sim/random-stream.ts';
import { HOUR, MINUTE, SECOND } from '../support/mesh.ts';
import { HALL, LANDING, PORCH, SHED, startHome, TIME_ERROR_MS } from './home.ts';

describe('a node keeps its readings', () => {
  test.each([1, 2])('through four hours without a route (seed %i)', async (seed) => {
    const home = await startHome({ seed, delivery: 0.9, settleMs: 95 * MINUTE });
    home.act('partition', { nodes: [LANDING, SHED], forMs: 4 * HOUR });
    home.run(4 * HOUR);
    expect(home.takenAtMs(SHED).length - home.heard('reading', SHED).length).toBeGreaterThanOrEqual(47);
    home.run(30 * MINUTE);
    home.expectAllDelivered();
  });

  test.each([
    ['from its boot on', 0],
    ['later', HOUR],
  ])('and reports exactly those that overflowed, cut off %s', async (_, settleMs) => {
    const home = await startHome({ settleMs });
    home.act('partition', { nodes: [PORCH], forMs: 8 * HOUR });
    home.run(10 * HOUR);
    const lost = home.heard('lost', PORCH).reduce((sum, { records }) => sum + records, 0);
    expect(lost).toBeGreaterThan(25);
    expect(lost).toBe(home.takenAtMs(PORCH).length - home.heard('reading', PORCH).length);
  });

  test('when a relay dies holding one', async () => {
    const home = await startHome({ settleMs: 8 * MINUTE });
    let isHeld = false;
    home.simulation.on(
      'transmission',
      ({ node, info }) => (isHeld ||= node === LANDING && info.category === 'ack' && info.to === SHED),
    );
    home.act('powerOff', { node: HALL });
    home.act('press', { node: SHED, pin: 4, forMs: 200 });
    home.run(SECOND);
    expect(isHeld).toBe(true);
    home.powerCycle(LANDING);
    home.act('powerOn', { node: HALL });
    expect(home.heard('event', SHED)).toEqual([]);
    home.expectAllDelivered([SHED]);
    expect(home.heard('event', SHED)).toHaveLength(1);
  });

  test('of several records, each of which arrives once with the same time', async () => {
    const home = await startHome({ delivery: 0.8, settleMs: 3 * HOUR });
    home.expectAllDelivered();
    const times = (type) =>
      home
        .heard(type, SHED)
        .map(({ takenAtMs }) => takenAtMs)
        .filter((ms) => ms < 3 * HOUR)
        .sort((a, b) => a - b);
    expect(times('values')).toHaveLength(times('reading').length);
    times('values').forEach((ms, index) =>
      expect(Math.abs(ms - times('reading')[index])).toBeLessThan(TIME_ERROR_MS),
    );
    expect(home.heard('reading', SHED)[0].values).toEqual([0, expect.any(Number), 0]);
    expect(home.heard('values', SHED)[0]).toMatchObject({ firstChannel: 4, values: [1] });
  });
});

describe('each reading is handed over once, with its time,', () => {
  test.each(['reboot', 'replace'])('when the coordinator meets "%s" during a backlog', async (how) => {
    const home = await startHome({ delivery: 0.9 });
    for (let round = 0; round < 6; round++) {
      home.act('partition', { nodes: [HALL], forMs: 40 * MINUTE });
      home.run(40 * MINUTE);
      const before = home.messages.length;
      for (let step = 0; step < 20_000 && home.messages.length < before + 3 + round; step++) home.run(100);
      if (how === 'reboot') home.powerCycle(1);
      else home.act('replace', { node: 1 });
      home.run(20 * MINUTE);
    }
    expect(home.messages.filter(({ type }) => type === 'connected')).toHaveLength(7);
    home.expectAllDelivered();
  });

  test.each([false, true])('with the host off for four hours (coordinator reboots: %s)', async (reboots) => {
    const home = await startHome({ delivery: 0.9, settleMs: HOUR });
    home.act('hostOff');
    const before = home.messages.length;
    home.run(2 * HOUR);
    if (reboots) home.powerCycle(1);
    home.run(2 * HOUR);
    expect(home.messages).toHaveLength(before);
    home.act('hostOn');
    home.expectAllDelivered();
  });

  test('when a replaced board starts its stream anew', async () => {
    const home = await startHome();
    for (let round = 0; round < 6; round++) {
      home.run(30 * MINUTE);
      home.act('replace', { node: PORCH });
    }
    home.expectAllDelivered();
  });

  test('when the host restarts', async () => {
    const home = await startHome({ settleMs: HOUR });
    const old = home.simulation.host;
    home.act('hostOff');
    home.run(HOUR);
    const host = (home.simulation.host = new HostLink(old.sendLine, old.clock));
    for (const listener of old.listeners('message')) host.on('message', listener);
    home.simulation.house.commands.host = host;
    home.act('hostOn');
    host.start();
    home.run(HOUR);
    expect(home.command(SHED, { type: 'ping' })).toBe('applied');
    home.expectAllDelivered();
  });

  test('and each command applied once, over a serial line that loses and garbles both ways', async () => {
    const home = await startHome();
    const random = createRandomStream(1, 'serial noise');
    function garble(target, method) {
      const pass = target[method].bind(target);
      target[method] = (text) => {
        const at = Math.floor(random() * text.length);
        const fate = random();
        if (fate < 0.1) return;
        if (fate < 0.2) pass(text.slice(0, at));
        else if (fate < 0.3) pass(`${text.slice(0, at)}7${text.slice(at + 1)}`);
        else pass(fate < 0.4 ? `rst:0x1 ${text}` : text);
      };
    }
    garble(home.simulation.host, 'receive');
    garble(home.simulation.board(1), 'sendLine');
    for (let round = 0; round < 10; round++) {
      if (round === 5) home.powerCycle(1);
      home.run(15 * MINUTE);
      expect(home.command(SHED, { type: 'setOutput', channel: 3, value: 'toggle' }, 120)).toBe('applied');
    }
    expect(home.switched()).toHaveLength(10);
    home.expectAllDelivered();
  });
});

test('a node gets no receipt for a record that the host has yet to take', async () => {
  const home = await startHome({ settleMs: 10 * MINUTE });
  const receipts = [];
  home.simulation.on('transmission', ({ info }) => info.summary.startsWith('receipt') && receipts.push(info));
  // Enough unreceipted records that most of the next ones ask for a receipt.
  for (let press = 0; press < 29; press++) home.press(PORCH);
  home.act('hostOff');
  receipts.length = 0;
  for (let press = 0; press < 10; press++) home.press(PORCH);
  expect(receipts).toEqual([]);
  home.powerCycle(1);
  home.act('hostOn');
  home.expectAllDelivered();
  expect(home.heard('event', PORCH).filter(({ channel }) => channel === 1)).toHaveLength(39);
});
