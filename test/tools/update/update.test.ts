import { describe, expect, test } from 'vitest';
import { awaitUpdate, changedPrograms, runUpdate } from '../../../bench/update-scenes.ts';
import { LAST_PIECE, QUERY } from '../../../firmware/update/messages.ts';
import { checkNonces } from '../../campaign/checks.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { answersPing, isImage, restartUpdates, storedImage } from '../../support/updates.ts';
import { imagesWith, LAMP, RELAY, runFor, SLEEPER, stagesOf, startLine, withComment } from './scenes.ts';

const FAR = { nodes: [RELAY, RELAY, LAMP] };
const NEAR = { nodes: [LAMP] };
const QUICKER = `${LAMP}, reportEvery: 1m`;

test('new settings reach a node three hops away within 30 s, and then nothing is left to do', async () => {
  const simulation = await startLine(FAR, { nodes: [RELAY, RELAY, QUICKER] });
  expect(simulation.house.node(4).needsFlashing).toMatch(/differ/);
  const status = runUpdate(simulation, { nodes: [4] }, HOUR);
  expect(stagesOf(status)).toBe('updated');
  expect(status.tookMs).toBeLessThanOrEqual(30 * SECOND);
  expect(simulation.house.node(4).needsFlashing).toBeNull();
  expect(stagesOf(runUpdate(simulation, {}, HOUR))).toBe('current current current current');
});

test('a whole program reaches it within 15 minutes, through a restart of the host and a power cut', async () => {
  const simulation = await startLine(FAR);
  const images = changedPrograms(simulation, false);
  const early = runUpdate(simulation, { nodes: [4] }, 3 * MINUTE, images);
  restartUpdates(simulation, images);
  simulation.apply({ kind: 'tornWrite', node: 4, forMs: 10 * SECOND, atMs: simulation.nowMs + MINUTE });
  const status = awaitUpdate(simulation, HOUR);
  expect(stagesOf(status)).toBe('updated');
  expect(early.tookMs + status.tookMs).toBeLessThanOrEqual(15 * MINUTE);
  expect(early.leftMs / status.tookMs).toBeCloseTo(1, 0);
  expect(isImage(storedImage(simulation, 4), images.get(4))).toBe(true);
});

async function expectCarriedOver(engine) {
  const simulation = await startLine(NEAR, {}, { engine });
  const [, lamp] = simulation.network.nodes[1].devices;
  simulation.house.set(2, 'lamp', 'on');
  simulation.apply({ kind: 'pulses', node: 2, pin: 4, count: 7, everyMs: 500 });
  runFor(simulation, 10 * SECOND);
  const images = imagesWith(simulation, 2, withComment);
  expect(stagesOf(runUpdate(simulation, { nodes: [2] }, HOUR, images))).toBe('updated');
  expect(isImage(storedImage(simulation, 2), images.get(2))).toBe(true);
  runFor(simulation, 10 * SECOND);
  expect(simulation.board(2).outputLevel(lamp)).toBe(1);
  expect(simulation.house.node(2).values).toMatchObject({ lamp: { value: 1 }, meter: { value: 7 } });
  expect(simulation.house.node(2).lostRecords).toBe(0);
}

test('a lamp stays on and a meter keeps its total', () => expectCarriedOver('bundle'));
describeOnEspruino('on the real interpreter', () => {
  test('a lamp stays on and a meter keeps its total', () => expectCarriedOver('espruino'));
});

describe('the old program returns, and says why,', () => {
  const wrongFrequency = ({ settings }) => ({
    settings: settings.replace(/("frequency\w*":\d{2})\d/, '$17'),
  });

  test.each([
    [
      'throws at its start',
      ({ program }) => ({ program: `throw Error("no such pin");${program}` }),
      /threw: Error: no such pin$/,
    ],
    [
      'throws later',
      ({ program }) => ({ program: `${program};setTimeout(()=>nothing(),500)` }),
      /threw: ReferenceError/,
    ],
    ['is not JavaScript', () => ({ program: '{(' }), /threw: SyntaxError/],
    ['hangs', ({ program }) => ({ program: `${program};setTimeout(()=>{for(;;)getTime()},500)` }), /hung/],
    ['does nothing', () => ({ program: '0' }), /hung/],
    ['is on the wrong frequency', wrongFrequency, /did not reach the gateway/],
  ])('if the new one %s', async (_, change, reason) => {
    const simulation = await startLine(NEAR);
    const { nodes } = runUpdate(simulation, { nodes: [2] }, HOUR, imagesWith(simulation, 2, change));
    expect(nodes[0]).toMatchObject({ failure: 'rolledBack', text: expect.stringMatching(reason) });
    expect(isImage(storedImage(simulation, 2), simulation.workshop.images().get(2))).toBe(true);
    expect(
      stagesOf(runUpdate(simulation, { nodes: [2] }, HOUR, imagesWith(simulation, 2, withComment))),
    ).toBe('updated');
  });

  test("if the coordinator's new one hears nobody", async () => {
    const simulation = await startLine(NEAR);
    const { nodes } = runUpdate(simulation, { nodes: [1] }, HOUR, imagesWith(simulation, 1, wrongFrequency));
    expect(nodes[0].text).toMatch(/did not reach the gateway/);
    expect(answersPing(simulation, 2, MINUTE)).toBe(true);
  });
});

/** The suite cuts at every change to a small file, and at some pieces of the large ones. */
const EVERY = process.env.EVERY_WRITE ? 1 : 40;

test(
  'after a power cut at any write, a node runs the old program or the new, and the update goes on',
  async () => {
    async function run(cutAt, share) {
      const simulation = await startLine(NEAR, { nodes: [QUICKER] }, { settleMs: 20 * SECOND });
      const board = simulation.board(2);
      const [names, records] = [[], []];
      const images = imagesWith(simulation, 2, withComment);
      const old = storedImage(simulation, 2);
      let afterCut;
      simulation.on('transmission', (record) => records.push(record));
      simulation.on('power', ({ change }) => change === 'off' && (afterCut = storedImage(simulation, 2)));
      board.flash.onChange = (name, startMicros, micros) => {
        if (names.push(name) - 1 !== cutAt) return;
        const atMs = (startMicros + share * micros) / 1000;
        simulation.apply({ kind: 'powerOff', node: 2, atMs });
        simulation.apply({ kind: 'powerOn', node: 2, atMs: atMs + SECOND });
      };
      const status = runUpdate(simulation, { nodes: [2] }, HOUR, images);
      const place = `write ${cutAt}, of ${names[cutAt]}, at ${share}`;
      board.flash.onChange = undefined;
      runFor(simulation, 5 * SECOND);
      if (cutAt >= 0)
        expect(
          [old, images.get(2)].some((image) => isImage({ ...afterCut, isSettled: true }, image)),
          place,
        ).toBe(true);
      expect(stagesOf(status), place).toBe('updated');
      expect(isImage(storedImage(simulation, 2), images.get(2)), place).toBe(true);
      expect(answersPing(simulation, 2, 2 * MINUTE), place).toBe(true);
      expect(checkNonces({ records }, {})).toEqual([]);
      return names;
    }

    const names = await run(-1, 0);
    expect(names).toEqual(
      expect.arrayContaining(['hm.inbox', 'hm.code1', 'hm.settings1', 'hm.image0', '.boot0']),
    );
    for (const [index, name] of names.entries())
      if (index % EVERY === 0 || names[index - 1] !== name || names[index + 1] !== name)
        for (const share of EVERY === 1 ? [0.1, 0.4, 0.8] : [index % 2 ? 0.4 : 0.8]) await run(index, share);
  },
  HOUR,
);

test('sleepers are updated, also behind two sleeping relays, and lose no reading', async () => {
  const simulation = await startLine({ nodes: [SLEEPER, SLEEPER, SLEEPER] }, {}, { settleMs: 30 * MINUTE });
  const images = changedPrograms(simulation, true);
  expect(stagesOf(runUpdate(simulation, { nodes: [2, 3, 4] }, HOUR / 2, images))).toBe(
    'updated updated updated',
  );
  simulation.stopCounting();
  runFor(simulation, 15 * MINUTE);
  const { sent, delivered } = simulation.report().readings;
  expect([delivered, sent > 8]).toEqual([sent, true]);
});

test('a sleeper with a low battery is left alone, unless the user insists', async () => {
  const simulation = await startLine({ nodes: [SLEEPER] });
  const view = simulation.house.node.bind(simulation.house);
  simulation.house.node = (id) => ({ ...view(id), batteryPercent: 10 });
  const images = changedPrograms(simulation, true);
  expect(runUpdate(simulation, { nodes: [2] }, HOUR, images).nodes[0].failure).toBe('lowBattery');
  expect(stagesOf(runUpdate(simulation, { nodes: [2], force: true }, HOUR, images))).toBe('updated');
});

test('a node that is off is named, is not asked without end, and is updated when it returns', async () => {
  const simulation = await startLine(NEAR, { nodes: [QUICKER] });
  simulation.apply({ kind: 'powerOff', node: 2 });
  let asks = 0;
  const send = simulation.host.sendUpdate.bind(simulation.host);
  simulation.host.sendUpdate = (...values) => (asks++, send(...values));
  expect(runUpdate(simulation, { nodes: [2] }, HOUR)).toMatchObject({
    isHeldUp: true,
    nodes: [{ isOverdue: true }],
  });
  expect(asks).toBeLessThan(25);
  simulation.apply({ kind: 'powerOn', node: 2 });
  expect(stagesOf(awaitUpdate(simulation, 7 * MINUTE))).toBe('updated');
});

test('at a duty cycle of 1 % a program goes in instalments, and commands still get through', async () => {
  const simulation = await startLine({ ...NEAR, radio: 'chip: sx1276, region: EU868, frequency: 868.1' });
  const status = runUpdate(simulation, { nodes: [2] }, 30 * MINUTE, changedPrograms(simulation, false));
  expect(status.nodes[0].sentBytes / status.nodes[0].totalBytes).toBeCloseTo(0.5, 0);
  expect(answersPing(simulation, 2, 3 * SECOND)).toBe(true);
  expect(stagesOf(awaitUpdate(simulation, 4 * HOUR))).toBe('updated');
  expect(simulation.board(1).maxDutyCycle).toBeLessThan(0.009);
});

test('an update does not make the relays ration readings', async () => {
  const BUSY = 'role: fixed, reportEvery: 2m';
  const simulation = await startLine({ nodes: [BUSY, BUSY] }, {}, { settleMs: 20 * MINUTE });
  const gaps = [];
  let lastMs = simulation.nowMs;
  simulation.host.on('message', ({ type, node }) => {
    if (type !== 'reading' || node !== 2) return;
    gaps.push(simulation.nowMs - lastMs);
    lastMs = simulation.nowMs;
  });
  const images = changedPrograms(simulation, false);
  expect(stagesOf(runUpdate(simulation, { nodes: [2, 3] }, HOUR, images))).toBe('updated updated');
  runFor(simulation, 20 * MINUTE);
  expect(Math.max(...gaps, simulation.nowMs - lastMs)).toBeLessThan(3.5 * MINUTE);
});

test.each([1, 2])('node %i passes a command on as soon as it has restarted', async (id) => {
  const simulation = await startLine({ nodes: [RELAY, LAMP], delivery: 1 }, {}, { settleMs: HOUR });
  const [, lamp] = simulation.network.nodes[2].devices;
  let hasRebooted = false;
  simulation.on('power', ({ change }) => (hasRebooted ||= change === 'reboot'));
  simulation.updates.start({ nodes: [id] }, imagesWith(simulation, id, withComment));
  while (!hasRebooted && simulation.nowMs < 2 * HOUR) runFor(simulation, 100);
  runFor(simulation, 2 * SECOND);
  simulation.house.set(3, 'lamp', 'on');
  runFor(simulation, 3 * SECOND);
  expect(simulation.board(3).outputLevel(lamp)).toBe(1);
});

test('a sleeping relay that restarts just before a meeting does not listen through a whole period', async () => {
  const simulation = await startLine({ nodes: [SLEEPER, SLEEPER], delivery: 1 }, {}, { settleMs: HOUR });
  const spentMah = () => (simulation.board(2).averageMicroamps / 1000) * (simulation.nowMs / HOUR);
  let [metAtMs, sinceMeetingMs] = [Infinity];
  simulation.on('transmission', ({ node }) => node === 3 && (metAtMs = simulation.nowMs));
  simulation.on(
    'power',
    ({ change }) => change === 'reboot' && (sinceMeetingMs = simulation.nowMs - metAtMs),
  );
  // Questions keep it awake in place of the last piece, until the restart will fall where it should.
  const send = simulation.host.sendUpdate.bind(simulation.host);
  simulation.host.sendUpdate = (node, message) =>
    send(node, message[0] === LAST_PIECE && simulation.nowMs < metAtMs + 4.6 * MINUTE ? [QUERY] : message);
  const images = imagesWith(simulation, 2, ({ settings }) => ({ settings: `${settings} ` }));
  expect(stagesOf(runUpdate(simulation, { nodes: [2] }, HOUR, images))).toBe('updated');
  expect(sinceMeetingMs).toBeGreaterThan(4.6 * MINUTE);
  const before = spentMah();
  runFor(simulation, 15 * MINUTE);
  expect(spentMah() - before).toBeLessThan(2);
  expect(answersPing(simulation, 3, 15 * MINUTE)).toBe(true);
});

test('a transfer through a sleeping relay goes on while that relay is asked and told to rest', async () => {
  const simulation = await startLine({ nodes: [SLEEPER, SLEEPER], delivery: 1 }, {}, { settleMs: HOUR });
  const stages = [];
  simulation.updates.on('change', ({ nodes: [{ stage }] }) => {
    if (stage === stages.at(-1)) return;
    stages.push(stage);
    if (stage === 'sending') simulation.updates.line.send(2, Uint8Array.of(QUERY));
  });
  runUpdate(simulation, { nodes: [3] }, HOUR, changedPrograms(simulation, true));
  expect(stages).toEqual(['waiting', 'sending', 'installing', 'trial', 'updated']);
});
