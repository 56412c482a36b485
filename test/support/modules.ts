import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'acorn';
import { loadNetwork } from '../../tools/network/load.ts';
import { scratchFolder } from '../tools/network/helpers.ts';
import { startHouse } from './house.ts';

/** A coordinator and the node `shed`, beside the user's `files`. Those that end in .js go into `modules/`. */
export function shedWith(node, files, rest = {}) {
  const folder = scratchFolder();
  const nodes = [
    { id: 1, name: 'hub', role: 'coordinator' },
    { id: 2, name: 'shed', role: 'fixed', reportEvery: '1m', ...node },
  ];
  for (const [name, text] of Object.entries({ ...files, 'home.yaml': JSON.stringify({ ...rest, nodes }) })) {
    const path = join(folder, name.endsWith('.js') ? 'modules' : '', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return loadNetwork(join(folder, 'home.yaml'));
}

/** `printed` has the lines of the shed's console. */
export async function startShed(engine, node, files, rest) {
  const house = await startHouse(shedWith(node, files, rest), { engine });
  const board = house.simulation.board(2);
  const printed = [];
  const writeSerial = board.writeSerial.bind(board);
  board.writeSerial = (text) => (printed.push(text.trimEnd()), writeSerial(text));
  return { ...house, board, printed };
}

/** A script's syntax tree, without its positions. */
export const shapeOf = (source) =>
  JSON.stringify(parse(source, { ecmaVersion: 2022 }), (key, value) =>
    ['start', 'end'].includes(key) ? undefined : value,
  );
