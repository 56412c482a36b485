import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ORDER_SETTING } from '../../../tools/gateway/gateway.ts';
import { firmwareOf } from '../../../tools/gateway/updates/firmware.ts';
import { keyFileRing } from '../../../tools/gateway/updates/key-ring.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { scratchFolder } from '../network/helpers.ts';
import { homeText, startUpdateRig } from './update-rig.ts';

test.each([
  ['an update', { reportEvery: '2m' }, 'sending', 'current'],
  ['a change of channel', { frequency: 868.1 }, 'ready', 'updated'],
])('%s goes on after the gateway has restarted, and only once', async (_, edit, stage, coordinator) => {
  const rig = await startUpdateRig(edit);
  await rig.updates.update({}).outcome;
  await rig.runUntil(() => rig.stages()[3] === stage, 20);
  await rig.restart();
  expect(rig.updates.report()).toMatchObject({ isPreparing: true, run: undefined });
  await rig.untilEnded();
  expect(rig.stages()).toEqual({ 1: coordinator, 2: 'updated', 3: 'updated' });
  await rig.runUntil(() => rig.gateway.nodes().every(({ needsFlashing }) => !needsFlashing));
  await rig.restart();
  expect(rig.updates.report().isPreparing).toBe(false);
});

test('an order of a newer release is dropped with the cause, and the next request is taken', async () => {
  const rig = await startUpdateRig();
  rig.gateway.store.settings.put(ORDER_SETTING, { version: 2, order: {} });
  await rig.restart();
  await rig.runUntil(() => !rig.updates.report().isPreparing);
  expect(rig.updates.report().refusal).toMatch(/cannot go on.*newer release/);
  expect(await rig.updates.update({ nodes: [2] }).outcome).toEqual({ status: 'taken' });

  // A node may leave the file in the midst of its update.
  await rig.updates.update({ nodes: [3] }).outcome;
  rig.gateway.reload(parseNetwork(homeText({ reportEvery: '2m', names: ['hall'] })));
  await rig.untilEnded();
  expect(rig.stages()[2]).toBe('updated');
});

test('a gateway says what its key file lacks, and neither makes nor migrates one', async () => {
  const networkPath = join(scratchFolder(), 'home.yaml');
  const keyPath = `${networkPath}.key`;
  const { gateway, updates } = await startUpdateRig(undefined, { keyRing: keyFileRing(networkPath) });
  const refusals = () =>
    Promise.all([updates.update({}), updates.revoke(3)].map(async ({ outcome }) => (await outcome).error));
  expect(await refusals()).toEqual(Array(2).fill(expect.stringContaining('no key file')));
  expect(firmwareOf(gateway, updates, 2).obstacle).toContain('no key file');
  expect(existsSync(keyPath)).toBe(false);
  for (const [text, cause] of [
    [`hearthmesh-key v1 ${'07'.repeat(16)}`, 'update secret'],
    [`hearthmesh-key v2 ${'08'.repeat(16)}\nupdate-secret ${'09'.repeat(32)}`, 'another network key'],
    ['hearthmesh-key v2 07', 'damaged'],
  ]) {
    writeFileSync(keyPath, text);
    expect(await refusals()).toEqual(Array(2).fill(expect.stringContaining(cause)));
    expect(readFileSync(keyPath, 'utf8')).toBe(text);
  }

  writeFileSync(keyPath, `hearthmesh-key v2 ${'07'.repeat(16)}\nupdate-secret ${'09'.repeat(32)}`);
  expect(await refusals()).toEqual([undefined, undefined]);
  updates.cancel();
  await updates.revoke(3).outcome;
  expect(readFileSync(keyPath, 'utf8').match(/^revoked \d+/gm)).toEqual(['revoked 3']);
});

test('a request that is called off while it is built starts nothing', async () => {
  let finishBuild;
  const build = () => new Promise((resolve) => (finishBuild = resolve));
  const { updates, runUntil } = await startUpdateRig(undefined, { build });
  const { outcome } = updates.update({});
  await runUntil(() => finishBuild);
  expect(updates.cancel()).toBe(true);
  finishBuild(new Map());
  expect(await outcome).toEqual({ status: 'refused', error: 'The update was called off.' });
  expect(updates.report()).toMatchObject({ isPreparing: false, run: undefined, refusal: undefined });
});
