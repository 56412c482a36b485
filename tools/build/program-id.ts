// Tells whether a board runs what the file builds now, without the cost of building it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { ID_MASK } from '../network/layout.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { packageRoot } from '../package-root.ts';
import { ownSourcesOf } from './own/sources.ts';

const BOARD_FOLDERS = ['firmware', 'protocols', 'hal'];
const HOST_FILE = /^hal\/(mock|linux|boards)\/|\/(manifest|model(-\w+)?|decoder|probe|index)\.ts$/;
/** These follow the other nodes, and leave room, so that adding one node does not mean flashing all. */
const ROUGH_SETTINGS = ['key', 'capacity', 'maxNeighbours', 'searchMs', 'trafficEveryMs', 'destinations'];
/** The simulator gives these to a board that has none. */
const SUPPLY_WIRING = ['batteryPin', 'batteryFullScaleMillivolts'];

/** The same on every system, whatever its line ends. */
const textOf = (path: string): string =>
  existsSync(path) ? readFileSync(path, 'utf8').replaceAll('\r', '') : '';

let firmwareChecksum: number | undefined;

function checksumOfFirmware(): number {
  const paths = BOARD_FOLDERS.flatMap((folder) =>
    readdirSync(join(packageRoot, folder), { recursive: true, encoding: 'utf8' }).map(
      (name) => `${folder}/${name.replaceAll('\\', '/')}`,
    ),
  );
  return paths
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.d.ts') && !HOST_FILE.test(path))
    .sort()
    .reduce((sum, path) => crc32(textOf(join(packageRoot, path)), sum), 0);
}

export function programId(network: Network, node: NetworkNode, settings: object): number {
  const left = [...ROUGH_SETTINGS, ...(node.profile.wiring.batteryPin === undefined ? SUPPLY_WIRING : [])];
  const { files, modules } = ownSourcesOf(network, node);
  const parts = [
    network.protocol,
    node.profile.platform,
    node.chip,
    settings,
    [...files.values()],
    [...modules.values()],
  ];
  const text = JSON.stringify(parts, (key, value: unknown) => (left.includes(key) ? undefined : value));
  return crc32(text, (firmwareChecksum ??= checksumOfFirmware())) & ID_MASK;
}
