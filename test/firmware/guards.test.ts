// Each of these holds one line that the tests of whole houses would not miss.
import { expect, test } from 'vitest';
import { REBOOT } from '../../firmware/commands/handler.ts';
import { MAX_HELD_FOR_HOST } from '../../firmware/coordinator.ts';
import { SLEEP_FILE } from '../../firmware/snapshot.ts';
import { fromCheckedText } from '../../protocols/checked-text.ts';
import { encodeCommand, PING } from '../../protocols/delivery/command.ts';
import { encodeReceipt } from '../../protocols/delivery/receipt.ts';
import { checksum } from '../../tools/checksum.ts';
import { ping, sentBy } from '../protocols/psr/bench.ts';
import { HOUR, MINUTE, SECOND, startMesh } from '../support/mesh.ts';
import { LIGHT, SHED, startHome } from './home.ts';

const eachBoot = (id, note) => (node) => node.settings.id === id && note(node);

test('a command that a later one has overtaken is neither applied nor answered', async () => {
  const mesh = await startMesh({ roles: 'CF', reportEvery: '1h' });
  mesh.run(5 * MINUTE);
  mesh.frames.length = 0;
  for (const id of [2 ** 35, 2 ** 35 - 1]) {
    mesh.on(1, (hub) => hub.router.send(2, encodeCommand(PING, id, 0, 0, 60), hub.hal.clock.now()));
    mesh.run(10 * SECOND);
  }
  expect([sentBy(mesh, 1, 'command').length, sentBy(mesh, 2, 'result').length]).toEqual([2, 1]);
});

test('a new board does not repeat a toggle that its predecessor applied', async () => {
  const home = await startHome();
  home.simulation.once('output', () => home.act('replace', { node: SHED }));
  expect(home.command(SHED, { type: 'setOutput', channel: LIGHT, value: 'toggle' }, 600)).toBe('unconfirmed');
  expect(home.switched().filter((high) => high)).toHaveLength(1);
});

test('a record that was with the router at a deep sleep is sent at the next wake, without being asked for', async () => {
  const mesh = await startMesh({ roles: 'CS', reportEvery: '10m' });
  mesh.run(HOUR);
  mesh.simulation.apply({ kind: 'partition', nodes: [2], forMs: 11 * MINUTE });
  mesh.run(HOUR);
  const { sent, delivered, deliveredByRouter } = mesh.finish().readings;
  expect([delivered, deliveredByRouter]).toEqual([sent, sent]);
  expect(sentBy(mesh, 1, 'receipt')).toEqual([]);
});

test("a receipt for another stream takes no record from a node's outbox", async () => {
  const mesh = await startMesh({ roles: 'CF' });
  mesh.run(10 * MINUTE);
  mesh.simulation.apply({ kind: 'hostOff' });
  mesh.run(2 * HOUR);
  const { id } = mesh.frames.findLast(({ reading }) => reading).reading;
  mesh.on(1, (hub) => hub.router.send(2, encodeReceipt((id >> 16) + 1, id, 0), hub.hal.clock.now()));
  mesh.run(MINUTE);
  mesh.simulation.apply({ kind: 'hostOn' });
  const { sent, delivered } = mesh.finish().readings;
  expect(delivered).toBe(sent);
});

test('records keep their times across a commanded reboot, and the coordinator holds only so many', async () => {
  const mesh = await startMesh({ roles: 'CF', reportEvery: '1m' });
  mesh.run(10 * MINUTE);
  mesh.simulation.apply({ kind: 'hostOff' });
  mesh.run(30 * MINUTE);
  expect(mesh.node(1).counters.drops).toBeGreaterThan(30 - MAX_HELD_FOR_HOST - 2);
  mesh.on(1, (hub) => hub.router.send(2, encodeCommand(REBOOT, 2 ** 35, 0, 0, 60), hub.hal.clock.now()));
  mesh.run(2 * MINUTE);
  mesh.simulation.apply({ kind: 'hostOn' });
  const { readings, nodes } = mesh.finish();
  expect([nodes[1].resets, readings.delivered]).toEqual([1, readings.sent]);
  expect(readings.timestampErrorMs.max).toBeLessThan(5 * SECOND);
});

test("a node still knows when its neighbours' counters began after a deep sleep", async () => {
  const mesh = await startMesh({ roles: 'CS' });
  mesh.run(20 * MINUTE);
  mesh.runUntil(() => !mesh.node(2), MINUTE);
  const [, { counterOriginsMs }] = fromCheckedText(
    checksum,
    mesh.simulation.board(2).flash.files.get(SLEEP_FILE),
  );
  expect(Buffer.from(counterOriginsMs, 'base64').readDoubleLE(0)).toBeLessThan(0);
});

test('a repeated command waits for a sleeping node only once', async () => {
  const mesh = await startMesh({ roles: 'CS', reportEvery: '10m' });
  mesh.run(30 * MINUTE);
  mesh.runUntil(() => mesh.node(2), 11 * MINUTE, 100);
  mesh.run(10 * SECOND);
  mesh.frames.length = 0;
  expect(ping(mesh, 2, 1800).status).toBe('applied');
  mesh.run(MINUTE);
  expect(sentBy(mesh, 1, 'command').length).toBeLessThanOrEqual(2);
});

test('a commanded interval ends when the node is flashed with another', async () => {
  let reportEveryMs = 5 * MINUTE;
  const mesh = await startMesh({
    roles: 'CF',
    settings: (settings) => (settings.reportEveryMs = reportEveryMs),
  });
  mesh.run(5 * MINUTE);
  mesh.simulation.host.command(2, { type: 'setInterval', seconds: 30 }, () => {});
  mesh.run(MINUTE);
  reportEveryMs = 10 * MINUTE;
  mesh.simulation.apply({ kind: 'reflash', node: 2 });
  mesh.messages.length = 0;
  mesh.run(HOUR);
  expect(mesh.messages.filter(({ type }) => type === 'reading').length).toBeLessThanOrEqual(8);
});

test('a snapshot is gone once it has been read', async () => {
  const left = [];
  const onBoot = eachBoot(2, ({ hal, hasSlept }) => hasSlept && left.push(hal.storage.read(SLEEP_FILE)));
  (await startMesh({ roles: 'CS', onBoot })).run(20 * MINUTE);
  expect(new Set(left)).toEqual(new Set([undefined]));
});
