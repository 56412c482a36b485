import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SLEEP_FILE } from '../../firmware/snapshot.ts';
import { parseNetwork } from '../../tools/network/load.ts';
import { simulate, Simulation } from '../../tools/sim/simulation.ts';
import { checkNonces } from '../campaign/checks.ts';
import { describeOnEspruino } from '../support/espruino.ts';
import { describeNetwork, HOUR, MINUTE, SECOND, startMesh } from '../support/mesh.ts';
import { scratchFolder } from '../tools/network/helpers.ts';

const [INPUT_PIN, LIGHT_PIN] = [4, 25];
const heard = (mesh, type) => mesh.messages.filter((message) => message.type === type && message.node === 2);

test.each([
  ['36m', 36 * MINUTE],
  ['3h', 3 * HOUR],
])('an interval of %s is kept, to within the error of the sleep clock', async (reportEvery, intervalMs) => {
  const mesh = await startMesh({ roles: 'CS', reportEvery });
  mesh.run(8 * intervalMs);
  const takenMs = heard(mesh, 'reading').map(({ takenAtMs }) => takenAtMs);
  expect(takenMs.length).toBeGreaterThanOrEqual(7);
  for (let at = 2; at < takenMs.length; at++)
    expect(Math.abs((takenMs[at] - takenMs[at - 1]) / intervalMs - 1)).toBeLessThan(0.021);
  expect(mesh.simulation.board(2).averageMicroamps).toBeLessThan(120);
});

test('a wake is one reading and its acknowledgement', async () => {
  const mesh = await startMesh({ roles: 'CS' });
  mesh.run(30 * MINUTE);
  mesh.frames.length = 0;
  mesh.run(HOUR);
  const own = mesh.frames.filter(({ from }) => from === 2);
  expect(own.length).toBeGreaterThanOrEqual(11);
  expect(own.length).toBeLessThanOrEqual(13);
  expect(own.every(({ reading }) => reading)).toBe(true);
});

test.each([
  ['a jammed channel', { kind: 'interference', nodes: [2], rssiDbm: -40 }],
  ['a missing radio', { kind: 'radioMissing', node: 2 }],
  ['a full Storage', { kind: 'storageFull', node: 2 }],
])('%s neither wears the flash out nor ends sleep for good', async (_, fault) => {
  const mesh = await startMesh({ roles: 'CS', keepErrorHandler: true });
  mesh.run(30 * MINUTE);
  mesh.simulation.apply({ ...fault, forMs: HOUR });
  mesh.run(2 * HOUR);
  const { readings, nodes } = mesh.finish();
  expect(readings.delivered).toBe(readings.sent);
  expect(nodes[1].flashYears).toBeGreaterThan(50);
  mesh.runUntil(() => !mesh.node(2), MINUTE);
});

describe.each(['mock', 'bundle'])('under the %s engine', (engine) => {
  async function startPorch(type, bindings = '') {
    const network = parseNetwork(`
radio: { chip: sx1276, region: EU868 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: porch, role: battery, sensors: [{ type: ${type}, name: input, pin: ${INPUT_PIN} }] }
  - { id: 3, name: hall, role: fixed, outputs: [{ type: relay, name: light, pin: ${LIGHT_PIN} }] }
bindings: [${bindings}]`);
    const simulation = await Simulation.create(network, { engine });
    onTestFinished(() => simulation.close());
    const events = [];
    simulation.host.on(
      'message',
      (each) => each.type === 'event' && each.node === 2 && events.push(each.value),
    );
    simulation.runUntil(22 * MINUTE);
    function act(action) {
      simulation.apply({ node: 2, pin: INPUT_PIN, ...action });
      simulation.runUntil(simulation.nowMs + 8 * SECOND);
      const seen = events.splice(0);
      simulation.runUntil(simulation.nowMs + 2 * MINUTE);
      return seen;
    }
    return { simulation, act };
  }

  test('each change of a contact wakes the node', async () => {
    const { simulation, act } = await startPorch('contact');
    const values = [false, true, false].map((high) => act({ kind: 'setInput', high }));
    expect(values).toEqual([[0], [1], [0]]);
    expect(simulation.board(2).averageMicroamps).toBeLessThan(2000);
  });

  test('a press that is over before the boot is reported once', async () => {
    const { act } = await startPorch('button');
    for (const forMs of [100, 3000]) expect(act({ kind: 'press', forMs })).toEqual([1]);
  });

  test('a press switches a bound light', async () => {
    const binding = '{ from: porch.input, to: hall.light, do: toggle }';
    const { simulation, act } = await startPorch('button', binding);
    for (const isOn of [true, false, true]) {
      act({ kind: 'press', forMs: 100 });
      expect(simulation.board(3).gpio.read(LIGHT_PIN)).toBe(isOn);
    }
    expect(simulation.board(2).averageMicroamps).toBeLessThan(2500);
  });
});

test.each([1, 2, 3])(
  'no nonce repeats across sleeps, power cuts and torn snapshots, seed %i',
  async (seed) => {
    const mesh = await startMesh({ roles: 'CS', links: '1-2:0.9', reportEvery: '1m', seed });
    const records = [];
    const cuts = [];
    mesh.simulation.on('record', (record) => records.push(record));
    mesh.simulation.on('power', ({ change }) => change === 'off' && cuts.push(files.get(SLEEP_FILE)));
    const { files } = mesh.simulation.board(2).flash;
    for (let turn = 0; turn < 60; turn++) {
      mesh.run(3 * MINUTE);
      // In the middle of a wake, when the snapshot is behind the counter.
      const framesBefore = mesh.frames.length;
      mesh.runUntil(() => mesh.frames.slice(framesBefore).some(({ from }) => from === 2), 10 * MINUTE, 50);
      if (turn % 3 === 0) {
        mesh.powerOff(2);
        mesh.powerOn(2);
      } else if (turn % 3 === 1) mesh.simulation.apply({ kind: 'tornWrite', node: 2, forMs: SECOND });
      else {
        mesh.runUntil(() => !mesh.node(2), MINUTE);
        files.set(SLEEP_FILE, files.get(SLEEP_FILE).slice(0, 100));
      }
    }
    const figures = { nonces: 0 };
    expect(checkNonces({ records }, figures)).toEqual([]);
    expect(figures.nonces).toBeGreaterThan(500);
    expect(cuts).toHaveLength(40);
    expect(cuts.some((text) => !text || text.endsWith('\xff'))).toBe(true);
    mesh.messages.length = 0;
    mesh.run(5 * MINUTE);
    expect(heard(mesh, 'reading').length).toBeGreaterThan(3);
  },
);

const RELAYED = describeNetwork({ roles: 'CSS', links: '1-2 2-3', reportEvery: '2m' });

async function expectRamDiscarded(engine) {
  const simulation = await Simulation.create(describeNetwork({ roles: 'CS', reportEvery: '1m' }), { engine });
  onTestFinished(() => simulation.close());
  let starts = 0;
  simulation.on('serial', ({ node, text }) => node === 2 && text.includes('is up') && starts++);
  simulation.runUntil(4 * MINUTE);
  expect(starts).toBe(1);
  // Were anything left in RAM, the node would carry on without its snapshot.
  simulation.board(2).flash.files.delete(SLEEP_FILE);
  simulation.runUntil(6 * MINUTE);
  expect(starts).toBe(2);
}

async function traceOf(engine) {
  const records = [];
  const report = await simulate(RELAYED, {
    engine,
    durationMs: MINUTE,
    onRecord: (each) => records.push(each),
  });
  expect(report.nodes[1].forwarded).toBeGreaterThan(3);
  return records;
}

test('the bundle engine discards RAM at each deep sleep', () => expectRamDiscarded('bundle'));

describeOnEspruino('sleep in the real interpreter', () => {
  test('discards RAM', () => expectRamDiscarded('espruino'));

  test("gives the bundle engine's trace", async () => {
    expect(await traceOf('espruino')).toEqual(await traceOf('bundle'));
  });
});

test('the duty cycle holds across deep sleeps', async () => {
  const radio = { region: 'EU868', frequency: 868.1, spreadingFactor: 10 };
  const mesh = await startMesh({ roles: 'CS', reportEvery: '20s', radio });
  mesh.run(2 * HOUR);
  expect(mesh.simulation.board(2).maxDutyCycle).toBeGreaterThan(0.008);
  expect(mesh.simulation.board(2).maxDutyCycle).toBeLessThanOrEqual(0.0103);
});

test("a node still knows its neighbours' counters after a deep sleep", async () => {
  const counters = [];
  const onBoot = ({ settings, link, hasSlept }) =>
    settings.id === 2 && hasSlept && counters.push(link.neighbours.counters[0]);
  const mesh = await startMesh({ roles: 'CS', onBoot });
  mesh.run(30 * MINUTE);
  expect(counters.length).toBeGreaterThan(4);
  expect(Math.min(...counters)).toBeGreaterThan(0);
});

test('no two layers keep a value under one name', async () => {
  const names = [];
  const sources = [];
  const firmware = ({ sleep }) =>
    sleep && {
      sleep(...given) {
        const node = sleep(...given);
        const { keep, keepTables } = node;
        names.length = sources.length = 0;
        node.keep = (values) => sources.push(values) && keep(values);
        node.keepTables = (tables) => names.push(...Object.keys(tables)) && keepTables(tables);
        return node;
      },
    };
  const extras = { 2: { sensors: [{ type: 'contact' }] } };
  const mesh = await startMesh({ roles: 'CS', extras, firmware });
  mesh.run(5 * SECOND);
  names.push(
    'sleptAtMs',
    'sleptAtBoardMs',
    'wakeAtMs',
    'bootMs',
    ...sources.flatMap((values) => Object.keys(values())),
  );
  expect(names.length).toBeGreaterThan(50);
  expect(names.filter((name, index) => names.indexOf(name) < index)).toEqual([]);
});

test.each(['mock', 'bundle'])(
  "a user's driver can still retain by the order of its calls, under %s",
  async (engine) => {
    const folder = scratchFolder();
    writeFileSync(
      join(folder, 'tally.ts'),
      `export default function (_hal, _settings, _onEvent, context) {
      const table = new Uint8Array(1);
      const kept = context.retain([table], () => [count]);
      let count = kept ? kept[0] : 100;
      return { read: () => [++count, ++table[0]] };
    }`,
    );
    const sensors = [{ type: 'custom', file: 'tally.ts', values: [{ name: 'a' }, { name: 'b' }] }];
    const nodes = [
      { id: 1, role: 'coordinator' },
      { id: 2, role: 'battery', sensors },
    ];
    const values = [];
    const onRecord = (record) => record.type === 'state' && values.push(record.value);
    await simulate(parseNetwork(JSON.stringify({ nodes }), join(folder, 'n.yaml')), {
      engine,
      durationMs: MINUTE,
      onRecord,
    });
    expect(values.slice(0, 6)).toEqual([101, 1, 102, 2, 103, 3]);
  },
);
