import { chmodSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { monitoringRoutes } from '../../../tools/dashboard/monitoring.ts';
import { Store } from '../../../tools/gateway/database/store.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal, scratchFolder } from '../network/helpers.ts';
import { rowsOf, startGateway, startMeshGateway } from './rig.ts';

afterEach(() => vi.useRealTimers());

const healthOf = (gateway) => JSON.parse(monitoringRoutes(gateway)['GET /health']().body);
const supplies = (gateway) => rowsOf(gateway, { key: 'supply' }).map(({ value }) => +value);
const PUMP_HOUSE = { roles: 'CF', extras: { 2: { outputs: [{ type: 'relay', name: 'pump', pin: 'D25' }] } } };

async function startPumpHouse() {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const { mesh, gateway } = await startMeshGateway(PUMP_HOUSE);
  const run = (ms) => {
    for (let passed = 0; passed < ms; passed += SECOND) {
      mesh.run(SECOND);
      vi.advanceTimersByTime(SECOND);
    }
  };
  run(6 * MINUTE);
  return { mesh, gateway, run };
}

test('a coordinator that dies with its port open fails within a minute, and a quiet one never does', async () => {
  const { mesh, gateway, run } = await startPumpHouse();
  const changes = [];
  gateway.on('availability', (node, isOnline) => node === 1 && changes.push(isOnline));
  run(20 * MINUTE);
  expect(changes).toEqual([]);
  mesh.powerOff(1);
  run(MINUTE);
  expect(healthOf(gateway)).toMatchObject({ status: 'failing', coordinatorConnected: false });
  mesh.powerOn(1);
  run(10 * SECOND);
  expect(changes).toEqual([false, true]);
});

test('on a full disk an output is switched and shown, and no reading is lost', async () => {
  const { mesh, gateway, run } = await startPumpHouse();
  const pin = [];
  mesh.simulation.on('output', (output) => output.pin === 25 && pin.push(output.high));
  const stored = () => rowsOf(gateway, { key: 'supply' }).length;
  let taken = stored();
  mesh.simulation.on('reading', () => taken++);
  const { store } = gateway;
  const fail = () => store.exec('PRAGMA max_page_count = 1; CREATE TABLE filler (text)');
  store.exec('VACUUM');
  const disk = ['run', 'transaction'].map((method) => vi.spyOn(store, method).mockImplementation(fail));
  run(20 * MINUTE);
  expect(healthOf(gateway)).toMatchObject({
    status: 'failing',
    storageError: expect.stringContaining('full'),
  });
  for (const [word, value] of [
    ['on', 1],
    ['off', 0],
    ['on', 1],
    ['off', 0],
    ['on', 1],
    ['off', 0],
  ]) {
    const result = gateway.set(2, 'pump', word);
    run(5 * SECOND);
    expect([pin.at(-1), gateway.node(2).values.pump.value]).toEqual([!!value, value]);
    expect((await result).status).toBe('applied');
    run(MINUTE);
  }
  for (const spy of disk) spy.mockRestore();
  store.exec('PRAGMA max_page_count = 100000');
  run(MINUTE);
  expect(gateway.status().storageError).toBeNull();
  expect(stored()).toBe(taken);
  expect(rowsOf(gateway, { key: 'pump' }).filter(({ value }) => value === '1').length).toBeGreaterThanOrEqual(
    3,
  );
});

test('a data folder that is deleted is written again, with all that it held', () => {
  const { gateway, record, dataDir } = startGateway();
  gateway.setConnected('broker', true);
  record(2, 0, [3100, 0, 0]);
  expect(healthOf(gateway).status).toBe('ok');
  rmSync(dataDir, { recursive: true });
  expect(record(2, 1, [3200, 0, 0])).toBe(true);
  expect(healthOf(gateway)).toMatchObject({
    status: 'degraded',
    storageWarning: expect.stringContaining('deleted'),
  });
  expect(refusal(() => startGateway(undefined, dataDir))).toContain('Another gateway');
  gateway.stop();
  expect(supplies(startGateway(undefined, dataDir).gateway)).toEqual([3.1, 3.2]);
});

test('a database that is replaced under the gateway is left alone, and the nodes keep their records', () => {
  const { gateway, record, dataDir } = startGateway();
  record(2, 0, [3100, 0, 0]);
  const backup = scratchFolder();
  gateway.store.copyTo(backup);
  rmSync(dataDir, { recursive: true });
  renameSync(backup, dataDir);
  expect(record(2, 1, [3200, 0, 0])).toBe(false);
  expect(healthOf(gateway)).toMatchObject({
    status: 'failing',
    storageError: expect.stringContaining('replaced'),
  });
  gateway.stop();
  expect(supplies(startGateway(undefined, dataDir).gateway)).toEqual([3.1]);
});

/** Permissions do not bind root, so root does it as nobody. */
function unprivileged(action) {
  const isRoot = process.geteuid() === 0;
  if (isRoot) process.seteuid(65534);
  try {
    return action();
  } finally {
    if (isRoot) process.seteuid(0);
  }
}

test.skipIf(process.platform === 'win32').each([
  ['the folder and its files', 0o555, 0o444],
  ['the files', 0o777, 0o444],
])(
  'with %s read-only, the gateway names the cause, and the history can be read',
  (_, folderMode, fileMode) => {
    const { gateway, record, dataDir } = startGateway();
    record(2, 0, [3100, 0, 0]);
    const copy = scratchFolder();
    gateway.store.copyTo(copy);
    gateway.stop();
    for (const folder of [dataDir, copy]) {
      for (const file of readdirSync(folder)) chmodSync(join(folder, file), fileMode);
      chmodSync(folder, folderMode);
      onTestFinished(() => chmodSync(folder, 0o700));
      unprivileged(() => {
        const store = new Store(folder);
        expect(refusal(() => store.open('write'))).toContain('Check its permissions');
        store.open('read');
        expect([...store.readings.csvRows({ key: 'supply' })].join('')).toContain(',3.1,V');
        store.close();
      });
    }
  },
);
