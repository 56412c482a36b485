import { describe, expect, test } from 'vitest';
import { MAX_UPWARD } from '../../../protocols/psr/queue.ts';
import { HOP_LIMIT, MSG_SENSOR_VAL } from '../../../protocols/psr/packets.ts';
import { NO_ROUTE, offeredRank } from '../../../protocols/psr/ranking.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { faultyReadings, line, ping, sentBy, settled } from './bench.ts';

/** Nodes that send only what the test gives them. */
async function bareRouters(options) {
  const arrived = [];
  const role = () => (source, message) => arrived.push([source, ...message]);
  return { arrived, ...(await settled({ ...options, firmware: () => ({ role }) })) };
}

describe('on the way up', () => {
  test('a reading keeps its source, sensor value and battery value through relays', async () => {
    const mesh = await settled({
      roles: 'CFUB',
      links: line(4),
      onBoot({ hal, settings }) {
        hal.battery.millivolts = () => 3500 + settings.id;
        hal.adc.read = () => settings.id / 4 - 0.5;
      },
    });
    const [second, fourth] = [2, 4].map((id) =>
      mesh.messages.find(({ type, node }) => type === 'reading' && node === id),
    );
    expect([second.supplyMillivolts, fourth.supplyMillivolts]).toEqual([3502, 3504]);
    expect(second.values).toEqual([0]);
    expect(fourth.values[0]).toBeGreaterThan(0);
    expect(sentBy(mesh, 4, 'record').at(-1).bytes).toHaveLength(25);
  });

  test.each([
    [HOP_LIMIT - 2, [[3, 42]], 0],
    [HOP_LIMIT - 1, [], 1],
  ])('a packet that has made %i hops meets the hop limit or not', async (hops, arrived, drops) => {
    const mesh = await bareRouters({ roles: 'CFF', links: line(3) });
    const payload = [MSG_SENSOR_VAL | hops, 3, 1, 42];
    mesh.on(3, ({ link }) => link.send({ to: 2, payload, bornAtMs: 0 }));
    mesh.run(MINUTE);
    expect([mesh.arrived, mesh.node(2).counters.drops]).toEqual([arrived, drops]);
  });

  test('a packet too short for its header is counted and dropped', async () => {
    const mesh = await bareRouters({ roles: 'CF' });
    mesh.on(2, ({ link }) => link.send({ to: 1, payload: [MSG_SENSOR_VAL, 2] }));
    mesh.run(MINUTE);
    expect([mesh.arrived, mesh.node(1).counters.rejected]).toEqual([[], 1]);
  });

  test('a route through the node itself is no route', () => {
    const advert = new Uint8Array([1, 9, 0x10, 24, 0, 7, 8]);
    expect([offeredRank(advert, 8), offeredRank(advert, 7)]).toEqual([NO_ROUTE, NO_ROUTE]);
    expect(offeredRank(advert, 9)).toBeLessThan(NO_ROUTE);
  });

  test('a full queue refuses the newcomer and keeps the rest until there is a route', async () => {
    const mesh = await bareRouters({ roles: 'CF' });
    const numbers = [...Array(MAX_UPWARD + 2).keys()];
    let taken;
    mesh.powerOff(1);
    mesh.on(2, ({ router }) => (taken = numbers.filter((number) => router.send(1, [number], 0))));
    mesh.run(5 * MINUTE);
    mesh.powerOn(1);
    mesh.run(5 * MINUTE);
    expect(taken).toEqual(numbers.slice(0, MAX_UPWARD));
    // Those that look urgent pass the rest.
    expect(mesh.arrived.toSorted(([, a], [, b]) => a - b)).toEqual(taken.map((number) => [2, number]));
  });

  test('a relay that is swamped leaves packets with their senders', async () => {
    const mesh = await bareRouters({ roles: 'CFFFF', links: '1-2:0.7 2-3 2-4 2-5 3-4 3-5 4-5' });
    mesh.run(20 * MINUTE);
    for (const id of [3, 4, 5]) {
      mesh.on(id, ({ router }) => [...Array(MAX_UPWARD).keys()].forEach((n) => router.send(1, [n], 0)));
    }
    mesh.run(20 * MINUTE);
    expect(new Set(mesh.arrived.map(String)).size).toBe(3 * MAX_UPWARD);
  });
});

describe('on the way down', () => {
  test('a command retraces the path of the readings, and follows when that changes', async () => {
    const mesh = await settled({ roles: 'CFUFB', links: '1-2 1-3 2-4 3-4 4-5' });
    const commandHops = () => {
      const since = mesh.frames.length;
      expect(ping(mesh, 5).status).toBe('applied');
      const commands = mesh.frames.slice(since).filter(({ summary }) => summary.startsWith('command'));
      return [...new Set(commands.map(({ from, to }) => `${from}>${to}`))];
    };
    expect(commandHops()).toEqual(['1>2', '2>4', '4>5']);
    mesh.powerOff(2);
    mesh.run(11 * MINUTE);
    expect(commandHops()).toEqual(['1>3', '3>4', '4>5']);
  });

  test.each([1, 2])('a quiet node is called for when node %i has forgotten the way', async (id) => {
    const mesh = await settled({ roles: 'CFFB', links: line(4), reportEvery: '24h' });
    mesh.powerOff(id);
    mesh.powerOn(id);
    mesh.run(2 * MINUTE);
    expect(ping(mesh, 4)).toEqual({ status: 'applied', relays: [3, 2] });
    expect(sentBy(mesh, 4, 'presence').length).toBeGreaterThan(0);
  });

  test('a packet for a node that is gone does not hold up the others', async () => {
    const mesh = await settled({ roles: 'CFBB', links: '1-2 2-3 2-4' });
    mesh.powerOff(3);
    mesh.simulation.host.command(3, { type: 'ping' }, () => {});
    mesh.run(SECOND);
    expect(ping(mesh, 4).status).toBe('applied');
    mesh.run(HOUR);
    expect(faultyReadings(mesh)).toBe(0);
  });
});
