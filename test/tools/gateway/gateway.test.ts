import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { COMMAND_TAKEN, FROM_NODE, SEND_COMMAND } from '../../../firmware/host-bodies.ts';
import { RESULT } from '../../../protocols/delivery/messages.ts';
import { keyedEntities } from '../../../tools/gateway/keys.ts';
import { MINUTE, HOUR } from '../../support/mesh.ts';
import { refusal, scratchFolder } from '../network/helpers.ts';
import { AWKWARD_NAMES, HALL, networkOf, rowsOf, startGateway } from './rig.ts';

afterEach(() => vi.useRealTimers());

const supplies = (gateway) => rowsOf(gateway, { key: 'supply' }).map(({ value }) => +value);
const commandsIn = (bodies) => bodies.filter(([kind]) => kind === SEND_COMMAND);

test('keeps state across a restart, and stores no record twice', () => {
  const first = startGateway();
  first.record(2, 0, [3300, 0, 1], { lost: 3 });
  const before = first.gateway.node(2);
  first.gateway.stop();
  expect(first.record(2, 1, [3200, 0, 1])).toBe(false);
  const { gateway, record } = startGateway(undefined, first.dataDir);
  expect(gateway.node(2)).toEqual(before);
  expect(before).toMatchObject({ available: true, lostRecords: 3, values: { light: { value: 1 } } });
  expect(record(2, 0, [3300, 0, 1])).toBe(true);
  expect(supplies(gateway)).toEqual([3.3]);
});

test('the order of records decides the state, whatever their times say', () => {
  const { gateway, record } = startGateway();
  record(2, 0, [3300, 0, 0]);
  record(2, 2, [2, 1], { part: 7, ageMs: 3000 });
  record(2, 1, [3100, 0, 0]);
  expect(gateway.node(2)).toMatchObject({ supplyMillivolts: 3100, values: { light: { value: 1 } } });
  expect(rowsOf(gateway, { key: 'light' })).toHaveLength(3);
});

test('a full disk leaves the record unacknowledged, and it is stored once there is room', () => {
  const { gateway, record } = startGateway();
  gateway.store.exec('PRAGMA max_page_count = 1');
  let number = 0;
  while (number < 200 && record(2, number, [3000 + number, 0, 0], { lost: 1 })) number++;
  expect(gateway.status().storageError).toContain('the disk is full');
  expect(gateway.node(2)).toMatchObject({ supplyMillivolts: 2999 + number, lostRecords: number });
  gateway.store.exec('PRAGMA max_page_count = 100000');
  expect(record(2, number, [3000 + number, 0, 0], { lost: 1 })).toBe(true);
  expect(gateway.status().storageError).toBeNull();
  expect(new Set(supplies(gateway)).size).toBe(number + 1);
  expect(supplies(gateway)).toHaveLength(gateway.node(2).lostRecords);
});

test('refuses a folder that is in use, of other boards, newer or damaged', () => {
  const { gateway, dataDir, record } = startGateway();
  const open = (folder, options) => refusal(() => startGateway(undefined, folder, options));
  expect(open(dataDir)).toContain('Another gateway is using');
  expect(record(2, 0, [3300, 0, 0])).toBe(true);
  gateway.stop();
  expect(open(dataDir, { virtualNowMs: () => 0 })).toContain('readings of real boards');
  const again = startGateway(undefined, dataDir).gateway;
  again.store.exec('PRAGMA user_version = 2');
  again.stop();
  expect(open(dataDir)).toContain('Upgrade Hearthmesh');
  const damaged = scratchFolder();
  writeFileSync(join(damaged, 'hearthmesh.db'), 'text'.repeat(500));
  expect(open(damaged)).toContain('damaged');
  expect(open(join(damaged, 'hearthmesh.db'))).toContain('not a folder');
});

test('after a restart a command is repeated under its id, and one without an id is not sent again', () => {
  const network = networkOf([HALL, { ...HALL, id: 3, name: 'loft' }]);
  const first = startGateway(network);
  for (const node of [2, 3]) first.identify(node);
  void first.gateway.set(2, 'light', 'toggle');
  void first.gateway.set(3, 'light', 'toggle');
  first.send([COMMAND_TAKEN, commandsIn(first.take())[0][1], 77, 100]);
  first.gateway.stop();

  const { gateway, take, send } = startGateway(network, first.dataDir);
  expect(commandsIn(take()).map((body) => [body[2], body[8]])).toEqual([[2, 77]]);
  expect(gateway.node(2).commands.light.status).toBe('pending');
  expect(gateway.node(3).commands.light).toMatchObject({ status: 'failed', reason: 'unconfirmed' });
  send([FROM_NODE, 2, 0, 0, RESULT, 0, 77]);
  expect(gateway.node(2).commands.light.status).toBe('confirmed');
  expect(gateway.store.commands.entries()).toEqual([]);
});

test.each([
  [9, 'light', 1, 'no node 9'],
  [2, 'constructor', 1, 'has no output'],
  [2, 'button', 1, 'not an output'],
  [2, 'light', 2, 'takes on, off'],
  [2, 'light', null, 'takes on, off'],
])('refuses to set %j %j to %j', (node, key, value, cause) =>
  expect(startGateway().gateway.set(node, key, value)).rejects.toThrow(cause),
);

test('a silent node goes offline, counting the time when the gateway was off only if it waits for its pin', () => {
  vi.useFakeTimers();
  const sleeper = { role: 'battery', reportEvery: '10m' };
  const network = networkOf([
    { id: 2, ...sleeper },
    { id: 3, ...sleeper, sensors: [{ type: 'contact', pin: 'D4' }] },
  ]);
  network.nodes[2].wiring = { ...network.nodes[2].wiring, wakePin: 4 };
  const first = startGateway(network);
  expect(first.gateway.node(2).available).toBe(false);
  for (const node of [2, 3]) first.record(node, 0, [3700, 0]);
  first.gateway.stop();
  vi.advanceTimersByTime(24 * HOUR);
  const { gateway } = startGateway(network, first.dataDir);
  const availableAfter = (ms) => {
    vi.advanceTimersByTime(ms);
    return gateway
      .nodes()
      .slice(1)
      .map(({ available }) => available);
  };
  expect(availableAfter(29 * MINUTE)).toEqual([true, true]);
  expect(availableAfter(3 * MINUTE)).toEqual([false, true]);
  expect(availableAfter(30 * MINUTE)).toEqual([false, false]);
});

test('buckets the history without failed readings, and deletes what is too old', () => {
  vi.useFakeTimers();
  const { gateway, record } = startGateway(undefined, undefined, { keepMs: 150 * MINUTE });
  const nowMs = Date.now();
  [
    [200, 3000],
    [190, 4000],
    [185, -32768],
    [0, 2000],
  ].forEach(([minutes, supply], number) => record(2, number, [supply, 0, 0], { ageMs: minutes * MINUTE }));
  expect(gateway.history(2, 'supply', nowMs - 4 * HOUR, nowMs, 4)).toEqual([
    { atMs: nowMs - 195 * MINUTE, min: 3, mean: 3.5, max: 4 },
    { atMs: nowMs, min: 2, mean: 2, max: 2 },
  ]);
  expect(refusal(() => gateway.history(2, 'supply', 0, NaN, 4))).toContain('needs a start');
  vi.advanceTimersByTime(11 * MINUTE);
  expect(rowsOf(gateway)).toHaveLength(3);
});

test('exports every row of a long series once, though many share a time', () => {
  const { gateway } = startGateway();
  const series = { node: 2, key: 'supply', nodeName: 'hall', name: 'supply', unit: 'V' };
  const values = Array.from({ length: 4500 }, (_, index) => -index - 1);
  gateway.store.transaction(() =>
    values.forEach((value, index) => gateway.store.readings.add(series, Math.floor(index / 7), index, value)),
  );
  expect(supplies(gateway)).toEqual(values);
});

test('awkward names stay text in the export, and an unlisted node is kept', () => {
  const nodes = AWKWARD_NAMES.map((name, index) => ({ id: index + 2, name, role: 'fixed' }));
  const { gateway, record } = startGateway(networkOf(nodes));
  for (const { id } of [...nodes, { id: 99 }]) record(id, 0, [3300, 5]);
  expect(rowsOf(gateway, { key: 'supply' }).map(({ node }) => node)).toEqual([
    ...AWKWARD_NAMES.map((name) => (/^[=+]/.test(name) ? `'${name}` : name)),
    '99',
  ]);
  expect(rowsOf(gateway, { node: 99, key: 'channel_1' })).toMatchObject([{ value: '5' }]);
});

test('keys are unique, safe and the same in any order', () => {
  const names = ['温', '室', 'a/b', 'a+b', 'supply', 'Soil moisture'];
  const keysOf = (ordered) => {
    const [, node] = networkOf([{ id: 2, role: 'fixed', sensors: [{ type: 'adc' }] }]).nodes;
    return keyedEntities({
      ...node,
      devices: ordered.map((name) => ({ ...node.devices[0], name, id: name })),
    }).map(({ key }) => key);
  };
  const keys = keysOf(names);
  expect(new Set([...keys, 'supply']).size).toBe(names.length + 1);
  expect(keys.join('')).toMatch(/^[a-z0-9_]+soil_moisture$/);
  expect(keysOf(names.toReversed())).toEqual(keys.toReversed());
});

test('a device that keeps its id is renamed without flashing, and keeps its history', () => {
  const { gateway, identify, record } = startGateway();
  identify(2);
  record(2, 0, [3300, 0, 1]);
  gateway.reload(networkOf([{ ...HALL, outputs: [{ type: 'relay', name: 'Porch lamp', id: 'light' }] }]));
  record(2, 1, [3300, 0, 0]);
  expect(gateway.node(2)).toMatchObject({ needsFlashing: null, values: { light: { value: 0 } } });
  expect(rowsOf(gateway, { key: 'light' }).map(({ entity, value }) => [entity, value])).toEqual([
    ['Porch lamp', '1'],
    ['Porch lamp', '0'],
  ]);
  const twins = [
    { type: 'relay', name: 'lamp', id: 'light' },
    { type: 'relay', name: 'light' },
  ];
  expect(refusal(() => networkOf([{ ...HALL, outputs: twins }]))).toContain('another "id"');
});
