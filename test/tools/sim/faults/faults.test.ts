import { describe, expect, test } from 'vitest';
import { parseNetwork } from '../../../../tools/network/load.ts';
import { WRITE_MICROS } from '../../../../tools/sim/board/flash.ts';
import { simulate } from '../../../../tools/sim/simulation.ts';
import { MINUTE, startMesh } from '../../../support/mesh.ts';
import { BOOT_MICROS, CHAIN, createRig } from '../rig.ts';

const withEvents = (...events) =>
  parseNetwork(`${CHAIN}  events: [${events.map((event) => `{ ${event} }`)}]`);
const heardFrom = (mesh) =>
  new Set(
    mesh.messages
      .splice(0)
      .filter(({ type }) => type === 'reading')
      .map(({ node }) => node),
  );

test.each([
  [['interference: 2, for: 20m'], []],
  [['interference: all, for: 20m, rssi: -150'], [2, 3]],
  [['partition: [3], for: 20m'], [2]],
  [['partition: [2, 3], for: 20m'], []],
  [['link: [2, 3], delivery: 0', 'link: [2, 3], delivery: 1'], [2]],
  [['link: [3, 4], delivery: 1'], [2, 3, 4]],
  [['host: off', 'host: on'], []],
])('during %j readings come from %j, and the rest come afterwards', async ([begin, end], expected) => {
  const mesh = await startMesh({
    network: withEvents(`at: 10m, ${begin}`, ...(end ? [`at: 30m, ${end}`] : [])),
  });
  mesh.run(12 * MINUTE);
  heardFrom(mesh);
  mesh.run(18 * MINUTE - 1);
  // A node that only cannot hear still gets the frame that it is retrying through.
  const heard = [...heardFrom(mesh)].filter((id) => !(begin.startsWith('interference: 2') && id === 2));
  expect(heard.sort()).toEqual(expected);
  const { nodes } = mesh.finish(45 * MINUTE);
  for (const { sent, delivered } of nodes.slice(1, 3)) expect(delivered).toBe(sent);
});

test.each(['foreignNetwork', 'replay'])(
  '%s frames are heard, refused, and not counted as our own',
  async (kind) => {
    const mesh = await startMesh({ network: withEvents(`at: 10m, ${kind}: all, for: 20m, every: 2s`) });
    mesh.run(40 * MINUTE);
    const { injectedFrames, frames, readings } = mesh.finish();
    expect(Math.abs(injectedFrames - 600)).toBeLessThan(30);
    expect(frames.total).toBe(mesh.frames.length);
    expect(mesh.frames.filter(({ summary }) => summary === 'not authentic')).toEqual([]);
    expect(mesh.node(2).counters.rejected).toBeGreaterThan(30);
    expect(readings).toMatchObject({ duplicates: 0, unmatched: 0 });
  },
);

test('a replaced board forgets, and a reflashed one remembers', async () => {
  const mesh = await startMesh({ network: withEvents('at: 10m, replace: 2', 'at: 10m, reflash: 3') });
  mesh.run(30 * MINUTE);
  const boots = (id) => mesh.messages.findLast(({ type, node }) => type === 'health' && node === id).boots;
  expect([boots(2), boots(3)]).toEqual([1, 2]);
});

describe('a power cut during a Storage write', () => {
  test.each([
    [0.1, 'old', 'old'],
    [0.4, undefined, 'old'],
    [0.78, 'abcd\xff\xff\xff\xff', 'old'],
    [1.1, 'abcdefgh', 'old'],
    [2.1, 'abcdefgh', 'later'],
  ])('after %f writes leaves %j and %j', (writes, first, second) => {
    const rig = createRig();
    const { board } = rig.addBoard(1, (hal) => {
      hal.storage.write('first', 'abcdefgh');
      hal.storage.write('second', 'later');
    });
    board.flash.write('first', 'old');
    board.flash.write('second', 'old');
    board.flash.onNextWrite = (startMicros) =>
      rig.scheduler.at(startMicros + writes * WRITE_MICROS, () => board.powerOff());
    rig.scheduler.runUntil(2 * BOOT_MICROS);
    expect([board.flash.read('first'), board.flash.read('second')]).toEqual([first, second]);
  });
});

const EVERYTHING = [
  'at: 3m, command: 3, do: ping',
  'at: 3m, command: 4, do: readNow, lifetime: 10s',
  'at: 4m, deaf: 2, fault: losesSettings',
  'at: 5m, tornWrite: 1',
  'at: 6m, hang: 3',
  'at: 7m, storageFull: 1, for: 4m',
  'at: 8m, replay: all, for: 1m',
  'at: 9m, radioMissing: 2, for: 2m',
  'at: 12m, replace: 3',
];

async function trace(engine) {
  const records = [];
  const report = await simulate(withEvents(...EVERYTHING), {
    engine,
    durationMs: MINUTE,
    onRecord: (record) => records.push(record),
  });
  return { report, records };
}

test('events and the results of commands are in the trace and the report', async () => {
  const { report, records } = await trace('mock');
  expect(report.commands).toEqual({
    sent: 2,
    applied: 1,
    refused: 0,
    unconfirmed: 1,
    notSent: 0,
    replaced: 0,
  });
  expect(records.filter(({ type }) => type === 'event')).toHaveLength(EVERYTHING.length);
  expect(records.find(({ type }) => type === 'command')).toMatchObject({
    node: 3,
    status: 'applied',
    relays: [2],
  });
  const power = records.filter(({ type, node }) => type === 'power' && node === 1);
  expect(power.map(({ change }) => change).slice(0, 3)).toEqual(['on', 'off', 'on']);
});

test.skipIf(!process.env.ESPRUINO_BIN)(
  'the real interpreter meets faults as the bundle does (needs ESPRUINO_BIN)',
  async () => {
    expect((await trace('espruino')).records).toEqual((await trace('bundle')).records);
  },
);

test.each([
  ['at: 1h, partition: [2]', '"partition" needs this key'],
  ['at: 1h, powerOff: 2, for: 1m', 'has no use for it'],
  ['at: 1h, link: [2], delivery: 1', 'two ends'],
  ['at: 1h, deaf: 2, fault: hearNothing', 'Did you mean "hearsNothing"'],
  ['at: 1h, replay: [2, 9], for: 1m', 'there is no node "9"'],
  ['at: 1h, press: 2, device: bell', 'node 2 has no "bell"'],
  ['at: 1h, hang: 2, reflash: 2', 'exactly one thing'],
])('{ %s } is refused', (event, cause) => {
  expect(() => withEvents(event)).toThrow(cause);
});
