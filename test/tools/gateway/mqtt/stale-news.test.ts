import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startEmbeddedBroker } from '../../../../tools/gateway/mqtt/embedded-broker.ts';
import { HOUR, SECOND } from '../../../support/mesh.ts';
import { describeWithMosquitto, listenTo, startMosquitto } from '../../../support/mosquitto.ts';
import { scratchFolder } from '../../network/helpers.ts';
import { bridgeTo, eventually, networkOf, startGateway } from '../rig.ts';

const TOPIC = 'hearthmesh/home/hall';
const BRIDGE = 'hearthmesh/home/bridge/state';
const hallWith = (...sensors) => networkOf([{ id: 2, name: 'hall', role: 'fixed', sensors }]);
const DOORWAY = hallWith({ type: 'button' }, { type: 'contact', name: 'door' });
const METERED = hallWith({ type: 'pulse', name: 'meter' }, { type: 'contact', name: 'door' });
const EVENT = { part: 7 };

/** A link to the broker that can stop carrying, and lose nothing. */
async function startFreezer(brokerUrl) {
  const sockets = [];
  let held;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: new URL(brokerUrl).port, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      const pass = (action) => (held ? held.push(action) : action());
      sockets.push(from.on('error', () => {}));
      from.on('data', (bytes) => pass(() => to.write(bytes))).on('close', () => pass(() => to.end()));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    url: `mqtt://127.0.0.1:${server.address().port}`,
    freeze: () => (held = []),
    thaw() {
      const actions = held;
      held = undefined;
      for (const action of actions) action();
    },
  };
}

/** Moves both of the host's clocks, and no timer. */
function skip(ms) {
  for (const clock of [Date, performance]) {
    const now = clock.now.bind(clock);
    vi.spyOn(clock, 'now').mockImplementation(() => now() + ms);
  }
}

/** A meter reaches 16, is backed up, and goes on to 43 with the door open. Returns the backup. */
async function runPastBackup(url, heard) {
  const { gateway, identify, record } = startGateway(METERED);
  identify(2);
  const bridge = bridgeTo(gateway, { url });
  record(2, 0, [3300, 0, 16, 0]);
  await eventually(() => expect(heard.json(TOPIC).at(-1)?.meter).toBe(16));
  const backup = scratchFolder();
  gateway.store.copyTo(backup);
  record(2, 1, [3300, 0, 43, 1]);
  await eventually(() =>
    expect([heard.json(TOPIC).at(-1).meter, gateway.status().unpublished]).toEqual([43, 0]),
  );
  await bridge.stop();
  gateway.stop();
  return backup;
}

const totalsIn = (heard) => heard.json(TOPIC).map(({ meter }) => meter);

test('with a broker that has forgotten, a restored total stays unknown until the node reports', async () => {
  const [first, second] = [await startEmbeddedBroker(0), await startEmbeddedBroker(0)];
  for (const broker of [first, second]) onTestFinished(broker.stop);
  const backup = await runPastBackup(first.url, await listenTo(first.url));
  const heard = await listenTo(second.url);
  const { gateway, record } = startGateway(METERED, backup, { newBoards: [2] });
  bridgeTo(gateway, { url: second.url });
  await eventually(() => expect(totalsIn(heard)).toEqual([null]));
  record(2, 2, [3300, 0, 44, 1]);
  await eventually(() => expect(totalsIn(heard)).toEqual([null, 44]));
});

describeWithMosquitto('against Mosquitto', () => {
  test.each([
    ['a restored backup', true, [44, 45], [44, 45]],
    ['a lost folder', false, [44, 45], [44, 45]],
    ['a restored backup and a new board', true, [2, 5], [43, 46]],
  ])(
    'after %s no total falls, no state goes back and no id returns',
    async (_, isRestored, counts, totals) => {
      const { url } = await startMosquitto();
      const heard = await listenTo(url);
      const backup = await runPastBackup(url, heard);
      const before = heard.json(TOPIC).length;
      const { gateway, identify, record } = startGateway(METERED, isRestored ? backup : undefined, {
        newBoards: [2],
      });
      if (!isRestored) identify(2);
      bridgeTo(gateway, { url });
      await eventually(() => expect(gateway.status().brokerConnected).toBe(true));
      expect(gateway.node(2).values).toMatchObject({ meter: { value: 43 }, door: { value: 1 } });
      counts.forEach((count, index) => record(2, 2 + index, [3300, 0, count, 1]));
      await eventually(() =>
        expect([totalsIn(heard).at(-1), gateway.status().unpublished]).toEqual([totals[1], 0]),
      );
      const since = heard.json(TOPIC).slice(before);
      expect([...new Set(since.map(({ meter }) => meter))]).toEqual([...new Set([43, ...totals])]);
      expect(since.map(({ door }) => door)).not.toContain('OFF');
      const readings = () =>
        new Map(heard.json(`${TOPIC}/reading`).map(({ id, values }) => [id, values.meter]));
      await eventually(() => expect([...readings().values()]).toEqual([16, 43, ...totals]));
    },
  );

  test('a plain restart keeps the total, and a virtual run leaves none for real boards', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    let dataDir;
    for (const [options, count, expected] of [
      [{ virtualNowMs: () => 0 }, 900, 900],
      [{}, 3, 3],
      [{}, undefined, 3],
    ]) {
      const rig = startGateway(METERED, dataDir, options);
      if (count) rig.identify(2);
      if (count) rig.record(2, 0, [3300, 0, count, 0]);
      const seen = totalsIn(heard).length;
      const bridge = bridgeTo(rig.gateway, { url });
      await eventually(() => expect(totalsIn(heard).slice(seen)).toEqual([expected]));
      await bridge.stop();
      rig.gateway.stop();
      if (!options.virtualNowMs) ({ dataDir } = rig);
    }
  });

  test('what a frozen link held back is history: no old press, and no old opening as the state', async () => {
    const { url } = await startMosquitto();
    const [heard, link] = [await listenTo(url), await startFreezer(url)];
    const { gateway, record } = startGateway(DOORWAY);
    record(2, 0, [3300, 0, 0]);
    bridgeTo(gateway, link);
    await eventually(() => expect([heard.texts(TOPIC).length, gateway.status().unpublished]).toEqual([1, 0]));
    link.freeze();
    record(2, 1, [1, 1], EVENT);
    record(2, 2, [2, 1], EVENT);
    record(2, 3, [2, 0], EVENT);
    skip(100 * SECOND);
    link.thaw();
    await eventually(() =>
      expect([heard.texts(TOPIC).length, heard.texts(`${TOPIC}/reading`).length]).toEqual([2, 4]),
    );
    expect(heard.texts(`${TOPIC}/event/button`)).toEqual([]);

    record(2, 4, [1, 1], EVENT);
    record(2, 5, [2, 1], EVENT);
    record(2, 6, [2, 0], EVENT);
    await eventually(() =>
      expect(heard.json(TOPIC).map(({ door }) => door)).toEqual(['OFF', 'OFF', 'OFF', 'ON', 'OFF']),
    );
    expect(heard.texts(`${TOPIC}/event/button`)).toHaveLength(1);
  });

  test("of a node's backlog, only where it ends becomes the state", async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    const { gateway, record } = startGateway(DOORWAY);
    record(2, 0, [3300, 0, 0], { ageMs: 2 * HOUR });
    bridgeTo(gateway, { url });
    await eventually(() => expect(heard.texts(TOPIC)).toHaveLength(1));
    record(2, 1, [2, 1], { ...EVENT, ageMs: HOUR });
    await eventually(() => expect(heard.texts(`${TOPIC}/reading`)).toHaveLength(2));
    record(2, 2, [3200, 0, 0], { ageMs: HOUR - SECOND });
    // The gap after the backlog must end the wait, and not its limit of a minute.
    await vi.waitFor(
      () => expect(heard.json(TOPIC)).toMatchObject([{ door: 'OFF' }, { door: 'OFF', supply: 3.2 }]),
      { timeout: 45_000 },
    );
  });

  test.each(['runs', 'has run', 'starts later', 'of release 0.1.0 runs'])(
    'a virtual run gives way if a real gateway %s',
    async (how) => {
      const { url } = await startMosquitto();
      const heard = await listenTo(url);
      const startReal = async () => {
        const { gateway } = startGateway();
        const bridge = bridgeTo(gateway, { url });
        await eventually(() =>
          expect(gateway.status().brokerConnected && heard.texts(BRIDGE).at(-1)).toBe('online'),
        );
        return bridge;
      };
      if (how === 'runs') await startReal();
      if (how === 'has run') await (await startReal()).stop();
      if (how.includes('release')) await heard.publish(BRIDGE, 'online', true);
      const conflicts = [];
      const { gateway } = startGateway(networkOf([{ id: 9, role: 'fixed' }]), undefined, {
        virtualNowMs: () => 0,
      });
      const bridge = bridgeTo(gateway, { url }, { onConflict: ({ message }) => conflicts.push(message) });
      if (how === 'starts later') {
        await eventually(() => expect(heard.texts(BRIDGE)).toEqual(['online']));
        await startReal();
      }
      await eventually(() => expect(conflicts).toEqual([expect.stringContaining('another name')]));
      await bridge.stop();
      await heard.publish('end', 'end');
      await eventually(() => expect(heard.texts('end')).toHaveLength(1));
      expect(heard.texts(BRIDGE).filter((text) => text === 'offline')).toHaveLength(
        Number(how === 'has run'),
      );
      expect(heard.messages.some(({ topic }) => topic.includes('node-9'))).toBe(how === 'starts later');
    },
  );
});
