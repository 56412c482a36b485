import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { loadNetwork } from '../../tools/network/load.ts';
import { scratchFolder } from '../tools/network/helpers.ts';
import { startHouse } from './house.ts';

/** A network file beside the user's `files`. Nodes get ids in order, after a coordinator unless the first is one. */
export function networkWith({ nodes, ...rest }, files = {}) {
  const folder = scratchFolder();
  const all = nodes[0].role === 'coordinator' ? nodes : [{ name: 'hub', role: 'coordinator' }, ...nodes];
  const text = JSON.stringify({
    ...rest,
    nodes: all.map((node, index) => ({ id: index + 1, role: 'fixed', ...node })),
  });
  for (const [name, content] of Object.entries({ ...files, 'home.yaml': text }))
    writeFileSync(join(folder, name), content);
  return loadNetwork(join(folder, 'home.yaml'));
}

/** Runs `suite(start, engine)` under the mock engine, the built code, and the real interpreter if there is one. */
export function onEveryEngine(suite) {
  for (const engine of ['mock', 'bundle', 'espruino'])
    describe.skipIf(engine === 'espruino' && !process.env.ESPRUINO_BIN)(
      `under ${engine}${engine === 'espruino' ? ' (needs ESPRUINO_BIN)' : ''}`,
      () => suite((description, files) => startLogicHouse(description, files, engine), engine),
    );
}

export async function startLogicHouse(description, files, engine = 'mock') {
  const house = await startHouse(networkWith(description, files), { engine });
  const { simulation } = house;
  return {
    ...house,
    /** Holds the node's analogue sensors at a share of full scale. NaN is a pin that cannot be read. */
    setAnalog(node, share) {
      const { id, wiring } = simulation.network.nodes.find(({ name }) => name === node);
      const board = simulation.board(id);
      const read = Object.getPrototypeOf(board).readAnalog.bind(board);
      board.readAnalog = (pin) => (pin === wiring.batteryPin ? read(pin) : share);
    },
    /** When the output's pin went high or low, in seconds after `fromMs`. */
    switchings: (node, name, fromMs = 0) =>
      house
        .moves(node, name)
        .filter(({ atMs }) => atMs >= fromMs)
        .map(({ high, atMs }) => [high, Math.round((atMs - fromMs) / 1000)]),
  };
}
