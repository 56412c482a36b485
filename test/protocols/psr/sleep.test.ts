import { describe, expect, test } from 'vitest';
import { MAIL_WAITS, SCHEDULE_STEP_MS } from '../../../protocols/psr/packets.ts';
import { createMeeting } from '../../../protocols/psr/sleep/meeting.ts';
import { lifetimeFor } from '../../../tools/network/command-lifetime.ts';
import { describeNetwork, HOUR, MINUTE, SECOND, startMesh } from '../../support/mesh.ts';
import { faultyReadings, line, ping } from './bench.ts';

const INTERVAL = 5 * MINUTE;

async function formed(options, durationMs = HOUR) {
  const mesh = await startMesh(options);
  mesh.run(durationMs);
  return mesh;
}

const hopOf = (mesh, id) => mesh.simulation.nextHop(id);
const microampsOf = (mesh, id) => mesh.simulation.board(id).averageMicroamps;
const pingPatiently = (mesh, id) => ping(mesh, id, lifetimeFor(mesh.network, id));
const between = (mesh, from, to, sinceMs) =>
  mesh.frames.filter((frame) => frame.from === from && frame.to === to && frame.atMs >= sinceMs);

function runUntilJustAsleep(mesh, id) {
  mesh.runUntil(() => mesh.node(id), 2 * INTERVAL, 100);
  mesh.runUntil(() => !mesh.node(id), MINUTE);
}

/** The average current of `id` over the next `durationMs`. */
function microampsDuring(mesh, id, durationMs) {
  const charge = () => microampsOf(mesh, id) * mesh.simulation.nowMs;
  const before = charge();
  mesh.run(durationMs);
  return (charge() - before) / durationMs;
}

describe('a command for a sleeping node', () => {
  test('waits at its next hop, and is announced in the acknowledgement', async () => {
    const announcements = [];
    const mesh = await formed({
      roles: 'CFS',
      links: line(3),
      firmware: ({ router }, id) => ({
        router(context, link, onMessage) {
          const attach = link.attach;
          link.attach = (client) =>
            attach({
              ...client,
              onAck(slot, advert) {
                if (id === 3) announcements.push(!!(advert[0] & MAIL_WAITS));
                client.onAck(slot, advert);
              },
            });
          return router(context, link, onMessage);
        },
      }),
    });
    runUntilJustAsleep(mesh, 3);
    // A child that was heard a moment ago is tried at once.
    mesh.run(5 * SECOND);
    expect(announcements.splice(0)).not.toContain(true);
    const sentMs = mesh.simulation.nowMs;
    expect(pingPatiently(mesh, 3)).toEqual({ status: 'applied', relays: [2] });
    const wokeMs = between(mesh, 3, 2, sentMs)[0].atMs;
    expect(between(mesh, 1, 2, sentMs)[0].atMs - sentMs).toBeLessThan(2 * SECOND);
    expect(wokeMs - sentMs).toBeGreaterThan(4 * MINUTE);
    expect(between(mesh, 2, 3, sentMs)[0].atMs).toBeGreaterThan(wokeMs);
    expect(announcements[0]).toBe(true);
    expect(mesh.simulation.nowMs - wokeMs).toBeLessThan(5 * SECOND);
  });

  test.each([1, 2, 3])('follows it to a new next hop, seed %i', async (seed) => {
    const mesh = await formed({ roles: 'CFFS', links: '1-2 1-3 2-4 3-4', seed });
    runUntilJustAsleep(mesh, 4);
    const old = hopOf(mesh, 4);
    mesh.simulation.apply({ kind: 'powerOff', node: old, atMs: mesh.simulation.nowMs + 10 * SECOND });
    expect(pingPatiently(mesh, 4)).toEqual({ status: 'applied', relays: [5 - old] });
  });

  test('is not applied if its lifetime ends first', async () => {
    const mesh = await formed({ roles: 'CS' });
    runUntilJustAsleep(mesh, 2);
    const results = [];
    mesh.simulation.host.command(2, { type: 'reboot' }, ({ status }) => results.push(status), 60);
    mesh.run(3 * INTERVAL);
    expect(results).toEqual(['unconfirmed']);
    expect(mesh.simulation.board(2).resets).toBe(0);
  });

  test('gets a lifetime that allows for each sleeper on its way', () => {
    const extras = { 4: { reportEvery: '1h' }, 6: { reportEvery: '1d' } };
    const network = describeNetwork({ roles: 'CFSSFS', links: '1-2 2-3 3-4 4-5 1-6', extras });
    expect([2, 3, 4, 5, 6].map((id) => lifetimeFor(network, id))).toEqual([60, 960, 11_760, 2760, 9 * 3600]);
  });
});

describe('a sleeping relay', () => {
  test.each([1, 2, 3])('works in a chain of three, seed %i', async (seed) => {
    const mesh = await formed({ roles: 'CSSSS', links: line(5), seed }, 2 * HOUR);
    mesh.runUntil(() => hopOf(mesh, 5), 24 * HOUR, 10 * MINUTE);
    mesh.run(4 * HOUR);
    expect([2, 3, 4, 5].map((id) => hopOf(mesh, id))).toEqual([1, 2, 3, 4]);
    expect(pingPatiently(mesh, 5)).toEqual({ status: 'applied', relays: [4, 3, 2] });
    expect(microampsDuring(mesh, 3, 2 * HOUR)).toBeLessThan(2000);
    expect(faultyReadings(mesh, HOUR)).toBe(0);
  });

  test('serves a child on mains', async () => {
    const mesh = await formed({ roles: 'CSF', links: line(3) });
    expect(pingPatiently(mesh, 3)).toEqual({ status: 'applied', relays: [2] });
    expect(microampsDuring(mesh, 2, 2 * HOUR)).toBeLessThan(1000);
    expect(faultyReadings(mesh)).toBe(0);
  });

  test('passes commands on through nodes that are full of waiting readings', async () => {
    const extras = { 4: { reportEvery: '10s' } };
    const mesh = await formed({ roles: 'CSFFF', links: line(5), extras });
    expect(mesh.path(5).slice(0, 4)).toEqual([5, 4, 3, 2]);
    mesh.simulation.host.command(5, { type: 'reboot' }, () => {}, lifetimeFor(mesh.network, 5));
    mesh.run(3 * INTERVAL);
    expect(mesh.simulation.board(5).resets).toBe(1);
  });

  test('is met again after a missed meeting, without a search', async () => {
    const mesh = await formed({ roles: 'CSS', links: line(3) }, 3 * HOUR);
    runUntilJustAsleep(mesh, 3);
    const sinceMs = mesh.simulation.nowMs;
    mesh.simulation.apply({ kind: 'partition', nodes: [3], forMs: 1.5 * INTERVAL });
    // Listening for a whole interval would make this 20 mA.
    expect(microampsDuring(mesh, 3, 3 * INTERVAL)).toBeLessThan(1500);
    const firstAnswerMs = between(mesh, 2, 3, sinceMs)[0].atMs;
    expect(Math.round((firstAnswerMs - sinceMs) / INTERVAL)).toBe(2);
    expect(faultyReadings(mesh)).toBe(0);
  });

  test('is met first, by a child that also probes a powered node which cannot hear it', async () => {
    const mesh = await formed({ roles: 'CSS', links: '1-2 2-3 1>3' }, 10 * MINUTE);
    const sinceMs = mesh.simulation.nowMs;
    mesh.run(2 * HOUR);
    const probes = between(mesh, 3, 1, sinceMs);
    const calls = between(mesh, 3, 2, sinceMs);
    const follows = (probe) => calls.some(({ atMs }) => atMs < probe.atMs && atMs > probe.atMs - 20 * SECOND);
    expect(probes.length).toBeGreaterThan(20);
    expect(probes.slice(-20).filter((probe) => !follows(probe))).toEqual([]);
  });

  test.each([-12, 8])(
    'is met again at once when its windows have moved by %i s, as if by drift',
    (shiftSeconds) => {
      let nowMs = 0;
      const meeting = createMeeting({ keep() {}, hal: { clock: { now: () => nowMs } } });
      const steps = (10 * MINUTE) / SCHEDULE_STEP_MS;
      const meet = (afterMs) => {
        nowMs += afterMs;
        meeting.learn(2, [steps >> 8, steps & 255, steps >> 8, steps & 255]);
      };
      for (let count = 0; count < 6; count++) meet(10 * MINUTE);
      expect(meeting.guardMs).toBeLessThan(SECOND);
      meet(10 * MINUTE + shiftSeconds * SECOND);
      for (let count = 0; count < 4; count++) {
        expect(Math.abs(nowMs + 10 * MINUTE - meeting.dueMs)).toBeLessThan(meeting.guardMs);
        meet(10 * MINUTE);
      }
      expect(meeting.guardMs).toBeLessThan(SECOND);
    },
  );

  test('is asked again when its reply is lost', async () => {
    let joined = 0;
    for (let seed = 1; seed <= 10; seed++) {
      let lost = 0;
      const loses = (id) => id === 3 && mesh.frames.at(-1).summary.startsWith('special reply') && !lost++;
      const mesh = await startMesh({ roles: 'CSS', links: line(3), loses, seed });
      mesh.powerOff(3);
      mesh.run(10 * MINUTE);
      mesh.powerOn(3);
      mesh.runUntil(() => lost, 2 * INTERVAL);
      mesh.run(20 * SECOND);
      if (mesh.path(3)[1] === 2 || between(mesh, 3, 2, 0).some(({ category }) => category === 'data'))
        joined++;
    }
    // Now and then the second reply collides with the next ask.
    expect(joined).toBeGreaterThanOrEqual(8);
  });

  test('sheds its child when its battery is low, and still reports', async () => {
    let millivolts = Infinity;
    const mesh = await formed({
      roles: 'CSS',
      links: line(3),
      onBoot({ hal, settings }) {
        const measure = hal.battery.millivolts;
        if (settings.id === 2) hal.battery.millivolts = () => Math.min(measure(), millivolts);
      },
    });
    const relaying = microampsDuring(mesh, 2, HOUR);
    expect(hopOf(mesh, 3)).toBe(2);
    millivolts = 3320;
    mesh.run(2 * HOUR);
    mesh.messages.length = 0;
    expect(microampsDuring(mesh, 2, 2 * HOUR)).toBeLessThan(0.7 * relaying);
    const heard = mesh.messages.filter(({ type }) => type === 'reading').map(({ node }) => node);
    expect(new Set(heard)).toEqual(new Set([2]));
  });

  test.each([1, 2, 3])('is left for a powered relay that returns, seed %i', async (seed) => {
    const mesh = await formed({ roles: 'CFSS', links: '1-2 1-3 2-4 3-4', seed });
    expect(hopOf(mesh, 4)).toBe(2);
    mesh.powerOff(2);
    mesh.run(3 * HOUR);
    expect(hopOf(mesh, 4)).toBe(3);
    mesh.powerOn(2);
    mesh.runUntil(() => hopOf(mesh, 4) === 2, 30 * MINUTE, MINUTE);
    mesh.run(HOUR);
    expect(microampsDuring(mesh, 3, HOUR)).toBeLessThan(320);
    expect(faultyReadings(mesh)).toBe(0);
  });
});

test('a leaf reports again within two intervals of the return of its next hop', async () => {
  const mesh = await formed({ roles: 'CFS', links: line(3) });
  mesh.powerOff(2);
  mesh.run(HOUR);
  mesh.powerOn(2);
  mesh.messages.length = 0;
  mesh.runUntil(() => mesh.messages.some(({ type, node }) => type === 'reading' && node === 3), 2 * INTERVAL);
  const { sent, delivered } = mesh.finish().nodes[2];
  expect(delivered).toBe(sent);
});

test('two isolated nodes do not adopt each other, and keep to their budget', async () => {
  const mesh = await formed({ roles: 'CSS', links: '2-3', reportEvery: '10m' }, 2 * HOUR);
  expect(microampsDuring(mesh, 2, 72 * HOUR)).toBeLessThan(1000);
  expect(mesh.frames.filter(({ upward }) => upward)).toEqual([]);
});
