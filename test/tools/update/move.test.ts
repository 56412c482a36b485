import { expect, test } from 'vitest';
import { awaitUpdate, runUpdate } from '../../../bench/update-scenes.ts';
import { createMockCipher } from '../../../hal/mock/cipher.ts';
import { createEnvelope } from '../../../protocols/link/envelope.ts';
import { HOUR, MINUTE } from '../../support/mesh.ts';
import { answersPing, isImage, restartUpdates, storedImage } from '../../support/updates.ts';
import { imagesWith, LAMP, RELAY, runFor, SLEEPER, stagesOf, startLine } from './scenes.ts';

const HOME = { nodes: [RELAY, LAMP, SLEEPER] };
const SLOWER = { radio: 'chip: sx1276, region: EU868, spreadingFactor: 8' };
const ALL_UPDATED = 'updated updated updated updated';

function expectAllOn(simulation, images) {
  for (const [id, image] of images) {
    expect(isImage(storedImage(simulation, id), image), `node ${id}`).toBe(true);
    if (id > 1) expect(answersPing(simulation, id, HOUR), `node ${id}`).toBe(true);
  }
}

const presentImages = (simulation) =>
  new Map(simulation.network.nodes.map(({ id }) => [id, storedImage(simulation, id)]));

test('a change of channel waits for the sleeper, outlasts a restart of the host, and loses no reading', async () => {
  const simulation = await startLine(HOME, SLOWER);
  const images = simulation.workshop.images();
  expect(() => simulation.updates.start({ nodes: [2] }, images)).toThrow('all nodes must do together');
  simulation.updates.start({}, images);
  while (!stagesOf(simulation.updates.status()).includes('trial')) runFor(simulation, 1000);
  restartUpdates(simulation, images);
  expect(stagesOf(awaitUpdate(simulation, HOUR))).toBe(ALL_UPDATED);
  simulation.stopCounting();
  expectAllOn(simulation, images);
  runFor(simulation, 10 * MINUTE);
  const { sent, delivered } = simulation.report().readings;
  expect(delivered).toBe(sent);
});

test('the protocol changes', async () => {
  const simulation = await startLine({ nodes: [RELAY, RELAY] }, { protocol: 'flood' });
  expect(stagesOf(runUpdate(simulation, {}, 2 * HOUR))).toBe('updated updated updated');
  expectAllOn(simulation, simulation.workshop.images());
});

test('all go back if one node finds nobody on the new channel', async () => {
  const simulation = await startLine(HOME, SLOWER);
  const before = presentImages(simulation);
  const astray = ({ settings }) => ({ settings: settings.replace(/("frequency\w*":\d{2})\d/, '$17') });
  const { problem } = runUpdate(simulation, {}, 2 * HOUR, imagesWith(simulation, 3, astray));
  expect(problem).toMatch(/^All nodes go back, as node 3 did not reach/);
  runFor(simulation, HOUR);
  expectAllOn(simulation, before);
});

test('a move that is cancelled changes nothing', async () => {
  const simulation = await startLine(HOME, SLOWER);
  const before = presentImages(simulation);
  expect(stagesOf(runUpdate(simulation, {}, MINUTE))).toContain('ready');
  simulation.updates.cancel();
  runFor(simulation, 20 * MINUTE);
  expectAllOn(simulation, before);
});

test('a revoked board is refused, and can read nothing new', async () => {
  const simulation = await startLine({ nodes: [RELAY, SLEEPER, SLEEPER] }, {}, { settleMs: 20 * MINUTE });
  const stolenKey = JSON.parse(storedImage(simulation, 4).settings).key;
  const envelope = createEnvelope(createMockCipher({ charge() {} }), stolenKey, 0);
  let [read, unread] = [0, 0];
  simulation.on('transmission', ({ node, bytes, info }) => {
    if (node !== 4 && info.category !== 'ack') void (envelope.open(bytes.slice()) ? read++ : unread++);
  });
  simulation.apply({ kind: 'revoke', node: 4 });
  expect(stagesOf(awaitUpdate(simulation, 2 * HOUR))).toBe('updated updated updated');
  expect(read).toBeGreaterThan(0);

  [read, unread] = [0, 0];
  runFor(simulation, MINUTE);
  const heard = new Set();
  simulation.host.on('message', ({ node }) => heard.add(node));
  runFor(simulation, 30 * MINUTE);
  expect([read, unread > 10]).toEqual([0, true]);
  expect([2, 3, 4].filter((id) => heard.has(id))).toEqual([2, 3]);
  expect(JSON.stringify([...simulation.board(4).flash.files])).not.toContain(
    simulation.workshop.keys.key.join(),
  );

  simulation.apply({ kind: 'replace', node: 4 });
  expect(answersPing(simulation, 4, 2 * HOUR)).toBe(true);
});

test('a revocation names whom it has not reached, and goes on without them only if told to', async () => {
  const simulation = await startLine({ nodes: [RELAY, RELAY, RELAY] });
  simulation.apply({ kind: 'powerOff', node: 3 });
  simulation.apply({ kind: 'revoke', node: 4 });
  const status = awaitUpdate(simulation, 20 * MINUTE);
  expect([stagesOf(status), status.isHeldUp, status.nodes[2].text]).toEqual([
    'ready ready waiting',
    true,
    'has not been reached',
  ]);
  const forced = runUpdate(simulation, { keyOnly: true, force: true }, 20 * MINUTE);
  expect([stagesOf(forced), forced.order.revoked]).toEqual(['updated updated waiting', [4]]);
  expect(answersPing(simulation, 2, MINUTE)).toBe(true);
});
