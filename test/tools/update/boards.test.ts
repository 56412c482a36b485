import { expect, test } from 'vitest';
import { changedPrograms, runUpdate } from '../../../bench/update-scenes.ts';
import { readBuiltBoards } from '../../../tools/build/built-boards.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { HOUR, MINUTE } from '../../support/mesh.ts';
import { answersPing } from '../../support/updates.ts';
import { imagesWith, RELAY, SLEEPER, stagesOf, startLine, withComment } from './scenes.ts';

const RELEASE = 'test/fixtures/e72bedf';
const [HUB, HALL, SHED] = [1, 2, 4];

test('a Puck.js takes settings again and again, and says that it has no room for a program', async () => {
  const simulation = await startLine({ radio: 'chip: nrf24l01', nodes: [`${SLEEPER}, board: puckjs-nrf24`] });
  const update = (change) =>
    runUpdate(simulation, { nodes: [2] }, HOUR, imagesWith(simulation, 2, change)).nodes[0];
  for (let count = 1; count <= 5; count++)
    expect(update(({ settings }) => ({ settings: settings + ' '.repeat(count) })).stage).toBe('updated');
  expect(update(withComment)).toMatchObject({ failure: 'noRoom', sentBytes: 0 });
  expect(answersPing(simulation, 2, HOUR)).toBe(true);
});

test('a XIAO, whose flash sleeps, takes a program', async () => {
  const simulation = await startLine({ nodes: [`${SLEEPER}, board: xiao-nrf52840-sx1262`] });
  expect(stagesOf(runUpdate(simulation, { nodes: [2] }, HOUR, changedPrograms(simulation, true)))).toBe(
    'updated',
  );
  expect(answersPing(simulation, 2, HOUR)).toBe(true);
});

test('no compaction moves a running program, through four updates of an ESP32', async () => {
  const simulation = await startLine({ nodes: [RELAY] });
  const board = simulation.board(2);
  for (let count = 1; count <= 4; count++) {
    const images = imagesWith(simulation, 2, ({ program }) => ({ program: `${count};${program}` }));
    simulation.updates.on('change', () => board.run(0, () => board.flash.compact()));
    expect(stagesOf(runUpdate(simulation, { nodes: [2] }, HOUR, images))).toBe('updated');
    simulation.updates.removeAllListeners('change');
  }
});

async function withReleased(id) {
  const whole = loadNetwork(`${RELEASE}/home.yaml`);
  const isKept = (each) => [HUB, HALL, SHED].includes(each);
  const network = {
    ...whole,
    nodes: whole.nodes.filter((node) => isKept(node.id)),
    bindings: [],
    simulation: {
      ...whole.simulation,
      links: whole.simulation.links.filter(({ from, to }) => isKept(from) && isKept(to)),
    },
  };
  const { key, filesById } = readBuiltBoards(`${RELEASE}/boards`, network);
  const simulation = await Simulation.create(network, {
    boards: { key, filesById: new Map([[id, filesById.get(id)]]) },
  });
  simulation.runUntil(10 * MINUTE);
  return simulation;
}

test('a released relay needs the cable, and passes an update on', async () => {
  const simulation = await withReleased(HALL);
  const { nodes } = runUpdate(simulation, {}, HOUR, imagesWith(simulation, SHED, withComment));
  expect(nodes.map(({ stage, failure }) => failure ?? stage)).toEqual(['current', 'released', 'updated']);
  simulation.apply({ kind: 'revoke', node: SHED });
  expect(simulation.updates.status().problem).toMatch(
    /^Nothing has changed, as node 2 \(hall\) cannot follow/,
  );
});

test('a released coordinator is named', async () => {
  const simulation = await withReleased(HUB);
  expect(() => runUpdate(simulation, {}, 0)).toThrow('The coordinator runs release 0.1.0');
});
