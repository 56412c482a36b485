// Which board is probed, and what its entry says besides the figures.
import type { BoardProfile } from '../../hal/boards/board.ts';
import { BOARDS } from '../../hal/boards/index.ts';
import { boardFinder } from '../network/file/boards.ts';
import { loadNetwork } from '../network/load.ts';
import { nodeFinder } from '../network/file/nodes.ts';
import { fold, quote, suggestion } from '../network/text/problems.ts';
import { readTextFile } from '../network/text/text-file.ts';
import { parseYaml } from '../network/text/yaml-source.ts';
import { UserError } from '../user-error.ts';

export type Entry = Record<string, unknown>;

export interface Target {
  profile: BoardProfile;
  entry: Entry;
  /** What to do with the entry. */
  advice: string;
}

const valueOf = (entry: Entry, key: string): unknown =>
  Object.entries(entry).find(([written]) => fold(written) === fold(key))?.[1];

/** It is the very board of the profile, so no pin may come free and move the others. */
const entryFor = (name: string, like: string): Entry => ({ name, like, keepTakenPins: 'true' });

export function boardTarget(wanted: string): Target {
  const [like, profile] = boardFinder([], () => {
    const names = Object.keys(BOARDS);
    throw new UserError(
      `There is no board ${quote(wanted)}. ${suggestion(wanted, names)}Write one of ${names.join(', ')}, ` +
        'or give a network file and a node.',
    );
  })(wanted, [])!;
  const name = `my-${like}`;
  return {
    profile,
    entry: entryFor(name, like),
    advice: `Add this to the network file, and give the node "board: ${name}".`,
  };
}

export function nodeTarget(networkPath: string, reference: string): Target {
  const { nodes } = loadNetwork(networkPath);
  const id = nodeFinder(nodes)(reference, [], (_, message) => {
    throw new UserError(`${networkPath}: ${message}`);
  });
  const { board, profile } = nodes.find((node) => node.id === id)!;
  const { data } = parseYaml(readTextFile(networkPath, Infinity), networkPath);
  const entries = (valueOf(data as Entry, 'boards') || []) as Entry[];
  const entryNamed = (name: string): Entry | undefined =>
    entries.find((entry) => fold(String(valueOf(entry, 'name'))) === fold(name));
  const own = entryNamed(board);
  if (own)
    return {
      profile,
      entry: own,
      advice: `Put this in place of the entry ${quote(board)} in ${networkPath}.`,
    };
  let name = `${board}-${id}`;
  while (entryNamed(name)) name += '-new';
  return {
    profile,
    entry: entryFor(name, board),
    advice: `Add this to ${networkPath}, and give node ${id} "board: ${name}".`,
  };
}
