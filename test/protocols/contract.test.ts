import { describe, expect, test } from 'vitest';
import { LONG_FRAME_BYTES, MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { toCheckedText } from '../../protocols/checked-text.ts';
import { PROTOCOLS } from '../../protocols/index.ts';
import { COUNTER_FLOOR_FILE, COUNTER_FLOOR_VERSION } from '../../protocols/link/frame-counter.ts';
import { ROUND } from '../../protocols/memory.ts';
import { MAX_UPWARD } from '../../protocols/psr/queue.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import { SEQUENCE_MASK } from '../../protocols/shr/packets.ts';
import { checksum } from '../../tools/checksum.ts';
import { HOUR, MINUTE, SECOND, startMesh } from '../support/mesh.ts';
import { line, ping } from './psr/bench.ts';

const LINE = { roles: 'CFFF', links: line(4), reportEvery: '2m' };
/** Three by three, with the coordinator in a corner. */
const GRID = {
  roles: 'CFFFFFFFF',
  links: '1-2 2-3 4-5 5-6 7-8 8-9 1-4 4-7 2-5 5-8 3-6 6-9'.replace(/-\d/g, '$&:0.95'),
};
const LIGHT = { extras: { 4: { outputs: [{ type: 'relay', name: 'light', pin: 25 }] } } };
const LIGHT_CHANNEL = 2;
/** Long enough for the last record to be sent again twice. */
const REPAIR_MS = HOUR;

const readingsOf = (mesh, id) => mesh.messages.filter(({ type, node }) => type === 'reading' && node === id);

function expectAllDeliveredOnce(mesh) {
  mesh.simulation.stopCounting();
  const isComplete = ({ readings } = mesh.simulation.report()) => readings.delivered === readings.sent;
  mesh.runUntil(isComplete, REPAIR_MS, MINUTE);
  const { readings, nodes } = mesh.finish(5 * MINUTE);
  for (const { sent } of nodes.slice(1)) expect(sent).toBeGreaterThan(3);
  expect(readings).toMatchObject({ duplicates: 0, unmatched: 0 });
  return readings;
}

/** Repair from end to end would hide a router that loses most of what it is given. */
function expectRouterCarriesMost({ sent, deliveredByRouter }) {
  expect(deliveredByRouter / sent).toBeGreaterThan(0.7);
}

function command(mesh, id, body) {
  let result;
  mesh.simulation.house.give(id, body, (answer) => (result = answer), 300);
  mesh.runUntil(() => result, 10 * MINUTE);
  return result.status;
}

/** The levels that the light is set to from now on. */
function watchLight(mesh) {
  const levels = [];
  mesh.simulation.on('output', ({ node, pin, high }) => node === 4 && pin === 25 && levels.push(high));
  return levels;
}

/** Starts every counter that is drawn or remembered at boot a few steps before its end. */
const nearTheirEnds = (stock) => ({
  router(context, ...rest) {
    const { random } = context.hal;
    const below = random.below;
    random.below = (limit) => ([SEQUENCE_MASK, 0x10000].includes(limit) ? limit - 8 : below(limit));
    context.memory.values[ROUND] = 250;
    return stock.router(context, ...rest);
  },
});

/** Keeps the most timers that any board has had running at once: whatever a router holds on to has one. */
function countTimers({ hal: { clock } }, peak) {
  const { after, cancel } = clock;
  const running = new Set();
  clock.after = (delayMs, callback) => {
    const timer = after(delayMs, () => (running.delete(timer), callback()));
    peak.timers = Math.max(peak.timers, running.add(timer).size);
    return timer;
  };
  clock.cancel = (timer) => (running.delete(timer), cancel(timer));
}

describe.each(PROTOCOLS)('%s', (protocol) => {
  async function runFor(ms, options) {
    const mesh = await startMesh({ protocol, ...options });
    mesh.run(ms);
    return mesh;
  }

  test.each(['sx1276', 'nrf24l01'])('delivers readings along a line of %s', async (chip) => {
    const mesh = await runFor(30 * MINUTE, { ...LINE, radio: { chip } });
    expectRouterCarriesMost(expectAllDeliveredOnce(mesh));
  });

  test('delivers readings across a lossy grid', async () => {
    expectRouterCarriesMost(expectAllDeliveredOnce(await runFor(40 * MINUTE, GRID)));
  });

  test('carries a command and a ping over three hops', async () => {
    const mesh = await runFor(15 * MINUTE, { ...LINE, ...LIGHT });
    const levels = watchLight(mesh);
    expect(command(mesh, 4, { type: 'setOutput', channel: LIGHT_CHANNEL, value: 1 })).toBe('applied');
    expect(levels).toEqual([true]);
    expect(ping(mesh, 4)).toEqual({ status: 'applied', relays: [3, 2] });
  });

  test('hands over no reading and obeys no command twice, though every message is sent twice', async () => {
    const arrivals = [];
    const firmware = (stock) => ({
      router(context, link, onMessage) {
        const router = stock.router(context, link, (source, message, bornAtMs) => {
          arrivals.push(`${source}>${context.settings.id}:${message}`);
          onMessage(source, message, bornAtMs);
        });
        function send(destination, message, bornAtMs, onLeft) {
          context.hal.clock.after(20 * SECOND, () => router.send(destination, message, bornAtMs));
          return router.send(destination, message, bornAtMs, onLeft);
        }
        return { ...router, send };
      },
    });
    const mesh = await runFor(30 * MINUTE, { ...LINE, ...LIGHT, reportEvery: '5m', firmware });
    const levels = watchLight(mesh);
    for (let count = 0; count < 3; count++) {
      expect(command(mesh, 4, { type: 'setOutput', channel: LIGHT_CHANNEL, value: 'toggle' })).toBe(
        'applied',
      );
      mesh.run(2 * MINUTE);
    }
    expectAllDeliveredOnce(mesh);
    expect(levels).toEqual([true, false, true]);
    const repeats = arrivals.filter((arrival, index) => arrivals.indexOf(arrival) < index);
    for (const way of ['4>1', '1>4']) expect(repeats.some((repeat) => repeat.startsWith(way))).toBe(true);
  });

  test('survives the wrap of every counter', async () => {
    const mesh = await startMesh({ protocol, ...LINE, firmware: nearTheirEnds });
    // Flood's and manet's numbers are the low bits of the frame counter.
    const wrap = 2 ** 32;
    const floor = toCheckedText(checksum, [COUNTER_FLOOR_VERSION, wrap - 2000]);
    for (const { id } of mesh.network.nodes) mesh.simulation.board(id).flash.write(COUNTER_FLOOR_FILE, floor);
    mesh.run(10 * MINUTE);
    const early = mesh.frames.length;
    expect(mesh.frames.every(({ counter }) => counter < wrap)).toBe(true);
    const routesLost = () => mesh.frames.filter(({ summary }) => summary.startsWith('RouteLost')).length;
    const lostBefore = routesLost();
    mesh.run(50 * MINUTE);

    const later = mesh.frames.slice(early);
    const wrapped = new Set(later.filter(({ counter }) => counter > wrap).map(({ from }) => from));
    expect(wrapped.size).toBe(4);
    const wasSent = (pattern) => mesh.frames.some(({ summary }) => pattern.test(summary));
    expect(wasSent(/^record \d+\/65535 4>1/) && wasSent(/^record \d+\/0 4>1/)).toBe(true);
    if (protocol === 'psr') expect(wasSent(/round 255 /) && wasSent(/round 0 /)).toBe(true);
    if (protocol.startsWith('shr')) expect(wasSent(/4>1 #16383 /) && wasSent(/4>1 #0 /)).toBe(true);
    expect(routesLost()).toBe(lostBefore);
    expect(ping(mesh, 4).status).toBe('applied');
    expectRouterCarriesMost(expectAllDeliveredOnce(mesh));
  });

  test.each([
    ['the source', [4]],
    ['a relay', [2]],
    ['the coordinator', [1]],
    ['every node', [1, 2, 3, 4]],
  ])('survives a reboot of %s', async (_, ids) => {
    const mesh = await runFor(15 * MINUTE, LINE);
    mesh.powerOff(...ids);
    mesh.run(2 * SECOND);
    mesh.powerOn(...ids);
    mesh.run(10 * MINUTE);
    const before = readingsOf(mesh, 4).length;
    mesh.run(10 * MINUTE);
    expect(readingsOf(mesh, 4).length - before).toBeGreaterThanOrEqual(4);
    expect(ping(mesh, 4).status).toBe('applied');
    expect(mesh.simulation.report().readings).toMatchObject({ duplicates: 0, unmatched: 0 });
  });

  test.each([
    ['with a way to the coordinator', []],
    ['cut off from it', [1]],
  ])('stays within its bounds under overload, %s, and recovers', async (_, dead) => {
    const peak = { timers: 0, held: 0 };
    const firmware = (stock) => ({
      router: (context, ...rest) => (countTimers(context, peak), stock.router(context, ...rest)),
      role: () => () => {},
    });
    const radio = { frequency: 868.1 };
    const mesh = await runFor(30 * MINUTE, { ...LINE, radio, firmware });
    const held = { 2: 0, 3: 0, 4: 0 };
    let refused = 0;
    const offer = (id) =>
      mesh.on(id, ({ router, hal }) => {
        const message = new Uint8Array(MAX_MESSAGE_BYTES);
        if (router.send(1, message, hal.clock.now(), () => held[id]--))
          peak.held = Math.max(peak.held, ++held[id]);
        else refused++;
      });

    mesh.powerOff(...dead);
    for (let burst = 0; burst < 10; burst++) {
      for (let count = 0; count < 150; count++) offer(2 + (count % 3));
      mesh.run(MINUTE);
    }
    expect(refused).toBeGreaterThan(0);
    expect(peak.held).toBeLessThanOrEqual(protocol === 'psr' ? MAX_UPWARD : 16);
    expect(peak.timers).toBeLessThanOrEqual(48);

    mesh.powerOn(...dead);
    mesh.run(2 * HOUR);
    expect(held).toEqual({ 2: 0, 3: 0, 4: 0 });
    expect(
      mesh.frames.filter(
        ({ bytes }) => bytes.length > (protocol === 'psr' ? LONG_FRAME_BYTES : MAX_FRAME_BYTES),
      ),
    ).toEqual([]);
    for (const { maxDutyCycle } of mesh.simulation.report().nodes)
      expect(maxDutyCycle).toBeLessThanOrEqual(0.01);
  });

  test('sends no data frame once the traffic has stopped', async () => {
    const mesh = await runFor(20 * MINUTE, GRID);
    for (let id = 2; id <= 9; id++)
      expect(command(mesh, id, { type: 'setInterval', seconds: 86_400 })).toBe('applied');
    mesh.run(90 * MINUTE);
    const data = () => mesh.frames.filter(({ category }) => category === 'data').length;
    const before = data();
    mesh.run(30 * MINUTE);
    expect(before).toBeGreaterThan(0);
    expect(data()).toBe(before);
  });
});
