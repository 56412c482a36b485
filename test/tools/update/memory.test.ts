import { expect, test } from 'vitest';
import { NOT_MAPPED } from '../../../bench/interpreter.ts';
import { runUpdate } from '../../../bench/update-scenes.ts';
import { measureUpdate } from '../../../bench/updater-steps.ts';
import { SESSION_BLOCKS, STEP_BLOCKS } from '../../../firmware/update/hook.ts';
import { hasMemoryToUpdate } from '../../../tools/build/memory.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { createBundleEngine, startSandbox } from '../../../tools/sim/engines/bundle.ts';
import { createInterpretedMachine } from '../../../tools/sim/engines/interpreted-machine.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { answersPing, isImage, storedImage } from '../../support/updates.ts';
import { imagesWith, LAMP, stagesOf, startLine, withComment } from './scenes.ts';

const [AMPLE, TOO_FEW] = [1000, STEP_BLOCKS - 1];

/** `freeBlocks` is asked each time that node 2 looks. */
function startWith(freeBlocks) {
  const sandbox = (code, hostCall) =>
    startSandbox(code, (name, values) => (name === 'freeBlocks' ? freeBlocks() : hostCall(name, values)));
  const engine = async (network) => ({
    ...(await createBundleEngine(network)),
    createMachine: (node, board) =>
      createInterpretedMachine(node, board, node.id === 2 ? sandbox : startSandbox),
  });
  return startLine({ nodes: [LAMP] }, {}, { engine });
}

const update = (simulation) =>
  runUpdate(simulation, { nodes: [2] }, HOUR, imagesWith(simulation, 2, withComment));

test('a node with too little memory refuses, and runs on', async () => {
  const simulation = await startWith(() => STEP_BLOCKS + SESSION_BLOCKS - 1);
  expect(update(simulation).nodes[0].failure).toBe('noMemory');
  expect(answersPing(simulation, 2, MINUTE)).toBe(true);
});

test('a node that is short of memory half of the time is updated, with one restart', async () => {
  let [nowMs, reboots] = [() => 0, 0];
  const simulation = await startWith(() => (nowMs() % (8 * SECOND) < 4 * SECOND ? TOO_FEW : AMPLE));
  nowMs = () => simulation.nowMs;
  simulation.on('power', ({ change }) => (reboots += change === 'reboot'));
  expect([stagesOf(update(simulation)), reboots]).toEqual(['updated', 1]);
});

test('a new program that leaves no memory for the updater is not kept', async () => {
  let isNew = () => false;
  const simulation = await startWith(() => (isNew() ? TOO_FEW : AMPLE));
  const old = storedImage(simulation, 2);
  isNew = () => storedImage(simulation, 2).program !== old.program;
  expect(update(simulation).nodes[0].failure).toBe('rolledBack');
  expect(isImage(storedImage(simulation, 2), old)).toBe(true);
});

test.each(['house', 'flat', 'farm', 'bathroom'])('every node of the example %s has the memory', (name) => {
  const network = loadNetwork(`examples/${name}.yaml`);
  expect(network.nodes.filter((node) => !hasMemoryToUpdate(network, node))).toEqual([]);
});

describeOnEspruino('on the real interpreter', () => {
  test.for([
    ['a program', (image) => ({ ...image, program: image.program.slice(100, 3000) })],
    ['a key', () => new Uint8Array(16).fill(255)],
  ])(
    'no step takes more than the node has looked for, with %s and long settings',
    async ([, contentOf], { skip }) => {
      const probe = 'var s=require("Storage");s.write("f","x".repeat(99));print(E.getSizeOf(s.read("f")))';
      skip(runOnEspruino(probe)[0] !== '1', NOT_MAPPED);
      const built = (await startLine({ nodes: [LAMP] })).workshop.images().get(2);
      const image = { ...built, settings: built.settings.replace('{', `{"note":"${'x'.repeat(6000)}",`) };
      const steps = measureUpdate(image, contentOf(image), true, true);
      expect(Math.max(...steps.map(({ blocks }) => blocks))).toBeLessThanOrEqual(STEP_BLOCKS);
      expect(Math.max(...steps.map(({ sessionBlocks }) => sessionBlocks))).toBeLessThanOrEqual(
        SESSION_BLOCKS,
      );
    },
  );
});
