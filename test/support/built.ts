import { SETTINGS_FILE } from '../../firmware/settings.ts';
import { settingsFiles } from '../../tools/build/settings-files.ts';
import { withSupplyProbes } from '../../tools/sim/board/analog.ts';
import { loadEngine } from '../../tools/sim/engine-names.ts';

const KEY = new Uint8Array(16).fill(7);

/** Options for a simulation whose boards start on what an earlier file built, until they are flashed again. */
export async function flashedWith(described, engineName) {
  const before = withSupplyProbes(described);
  const createEngine = await loadEngine(engineName);
  const old = await createEngine(before);
  const filesOf = (node) => ({
    ...old.codeFiles(node),
    ...settingsFiles(before, node, KEY, Date.UTC(2026, 11)),
  });
  const boards = { key: KEY, filesById: new Map(before.nodes.map((node) => [node.id, filesOf(node)])) };
  if (engineName !== 'mock') return { boards, engine: engineName };

  // The mock engine takes a node's drivers from the network, and not from its Storage.
  async function engine(network) {
    const current = await createEngine(network);
    function createMachine(node, board) {
      const machines = [
        old.createMachine(
          before.nodes.find(({ id }) => id === node.id),
          board,
        ),
        current.createMachine(node, board),
      ];
      const running = () =>
        machines[+(board.flash.read(SETTINGS_FILE) !== boards.filesById.get(node.id)[SETTINGS_FILE])];
      return {
        boot: () => running().boot(),
        receiveLine: (line) => running().receiveLine(line),
        halt: (powerLost) => machines.forEach((machine) => machine.halt(powerLost)),
      };
    }
    return { ...current, createMachine };
  }
  return { boards, engine };
}
