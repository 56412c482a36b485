import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { lineOf } from '../../../bench/update-scenes.ts';
import { ImageArchive } from '../../../tools/build/image-archive.ts';
import { nodeKeyFiles } from '../../../tools/build/node-files.ts';
import { imageOf } from '../../../tools/build/node-image.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { asFlashed } from '../../../tools/build/start-files.ts';
import { Gateway } from '../../../tools/gateway/gateway.ts';
import { Hat } from '../../../tools/gateway/hat/hat.ts';
import { UpdateService } from '../../../tools/gateway/updates/service.ts';
import { withNodeRevoked } from '../../../tools/network/keys.ts';
import { withSupplyProbes } from '../../../tools/sim/board/analog.ts';
import { createBundleEngine } from '../../../tools/sim/engines/bundle.ts';
import { temporaryFolder } from '../../hal/linux/stand-in.ts';
import { createPiAir, useFakeDate } from './pi-rig.ts';

useFakeDate();

const onFrequency = (megahertz) =>
  withSupplyProbes(
    lineOf({
      radio: `chip: sx1276, region: EU868, frequency: ${megahertz}`,
      coordinator: 'role: coordinator, board: raspberry-pi',
      nodes: ['role: fixed, reportEvery: 20s'],
      delivery: 1,
    }),
  );
const [OLD, NEW] = [onFrequency(868.1), onFrequency(869.525)];

/** A gateway on the hat's chip model, and node 2 on built firmware. */
async function createHome() {
  const { pi, addBoard, run } = createPiAir(OLD);
  const node = OLD.nodes[1];
  const engine = await createBundleEngine(OLD, [node]);
  const board = addBoard(node, (hardware) => engine.createMachine(node, hardware));
  const dataDir = temporaryFolder();
  const archive = new ImageArchive();
  const filesOf = (network, key) => ({
    ...engine.codeFiles(node),
    ...settingsFiles(network, network.nodes[1], key, Date.now()),
  });
  const home = {
    dataDir,
    keys: { key: new Uint8Array(16).fill(7), secret: new Uint8Array(32).fill(9) },
    warnings: [],
    stop: async () => {},
    flash(network) {
      const files = filesOf(network, home.keys.key);
      board.powerOff();
      board.flash.install(asFlashed({ ...files, ...nodeKeyFiles(home.keys, 2, files, Date.now()) }));
      board.powerOn();
    },
    async restart(network) {
      await home.stop();
      const gateway = new Gateway({ network, dataDir });
      gateway.start();
      const log = { warn: (text) => home.warnings.push(text) };
      const hat = new Hat(gateway, {
        keys: () => home.keys,
        log,
        fail: expect.unreachable,
        system: pi.system,
      });
      await hat.run(network);
      const updates = new UpdateService(gateway, {
        link: hat.host,
        hat,
        keyRing: {
          keys: () => home.keys,
          archive: () => archive,
          revoke: (id) => (home.keys = withNodeRevoked(home.keys, id)),
        },
        reload: async () => {},
        build: async (wanted, key) => new Map([[2, imageOf(filesOf(wanted, key))]]),
      });
      async function stop() {
        await updates.stop();
        gateway.stop();
        await hat.stop();
      }
      Object.assign(home, { gateway, hat, updates, stop });
    },
    async runUntil(isDone, mostSeconds = 300) {
      for (let seconds = 0; seconds < mostSeconds && !isDone(); seconds += 0.1) {
        run(0.1);
        await nextTurn();
      }
      return isDone();
    },
    hearsNode(mostSeconds = 300) {
      const { records } = home.gateway.status().counters;
      return home.runUntil(() => home.gateway.status().counters.records > records, mostSeconds);
    },
    hasEnded: () => home.runUntil(() => home.updates.run?.isRunning === false),
    channel: () => home.hat.host.running?.air[0],
  };
  onTestFinished(() => home.stop());
  home.flash(OLD);
  await home.restart(OLD);
  await home.runUntil(() => home.gateway.programsOf(2).running !== undefined);
  return home;
}

test('a hat stays with its nodes through a restart, and moves with them in an update that is restarted too', async () => {
  const home = await createHome();
  const oldChannel = home.channel();
  await home.restart(NEW);
  expect(home.warnings).toEqual([expect.stringContaining('--flashed')]);
  expect([await home.hearsNode(), home.channel()]).toEqual([true, oldChannel]);

  expect(await home.updates.update({}).outcome).toEqual({ status: 'taken' });
  expect(await home.runUntil(() => ![oldChannel, undefined].includes(home.channel()))).toBe(true);
  await home.restart(NEW);
  await home.hasEnded();
  expect(home.updates.run.nodes).toMatchObject([{ node: 2, stage: 'updated' }]);

  // What is remembered is now the new channel.
  await home.restart(OLD);
  expect(await home.hearsNode()).toBe(true);
  expect(home.channel()).not.toBe(oldChannel);
});

test('a hat goes back when a move is called off, and changes only its key at a revoke', async () => {
  const home = await createHome();
  const [oldChannel, oldKey] = [home.channel(), home.keys.key];
  await home.hat.run(NEW);
  home.gateway.reload(NEW);
  await home.updates.update({}).outcome;
  await home.runUntil(() => ![oldChannel, undefined].includes(home.channel()));
  home.updates.cancel();
  expect(await home.runUntil(() => home.channel() === oldChannel, 5)).toBe(true);

  home.flash(OLD);
  const { keyPrint } = home.hat.host.running;
  await home.updates.revoke(9).outcome;
  await home.restart(NEW);
  await home.runUntil(home.channel);
  expect(home.hat.host.running.keyPrint).toBe(keyPrint);
  await home.hasEnded();
  expect(home.updates.run.nodes).toMatchObject([{ node: 2, stage: 'updated' }]);
  expect(home.hat.host.running.keyPrint).not.toBe(keyPrint);
  expect(home.channel()).toBe(oldChannel);

  const stored = readdirSync(home.dataDir).map((name) => readFileSync(join(home.dataDir, name), 'latin1'));
  for (const key of [oldKey, home.keys.key])
    for (const form of [key.join(), Buffer.from(key).toString('hex')])
      expect(stored.join()).not.toContain(form);
});

test('a hat follows boards that were flashed by cable, when it is told to', async () => {
  const home = await createHome();
  home.flash(NEW);
  await home.restart(NEW);
  expect(await home.hearsNode(30)).toBe(false);
  expect(await home.updates.moveHat().outcome).toEqual({ status: 'taken' });
  expect(await home.hearsNode()).toBe(true);
});
