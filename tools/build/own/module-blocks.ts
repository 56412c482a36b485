// The variable blocks that a node's modules take, judged from their text. docs/modules.md gives the measurements.
import type { Network, NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import { ownSourcesOf } from './sources.ts';

/** The loader, and the stand-ins for timers and watches. */
const LOADER_BLOCKS = 90;
/** Its scope, and one object that it has made. */
const MODULE_BLOCKS = 60;
const FUNCTION_BLOCKS = 9;
/** A constant in a table, or a field. */
const FIELD_BLOCKS = 3;
/** Where the program runs from RAM. */
const TEXT_BYTES_PER_BLOCK = 4;

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

export function blocksOfModule(source: string, runsFromRam: boolean): number {
  const code = source.replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  return Math.ceil(
    MODULE_BLOCKS +
      FUNCTION_BLOCKS * count(code, /\bfunction\b|=>/g) +
      FIELD_BLOCKS * count(code, /\w['"]?\s*:|\b(var|let|const)\b/g) +
      (runsFromRam ? count(code, /\S/g) / TEXT_BYTES_PER_BLOCK : 0),
  );
}

export function moduleBlocks(network: Network, node: NetworkNode): number {
  const sources = [...ownSourcesOf(network, node).modules.values()];
  const runsFromRam = platformOf(node.profile).codeBlocks !== undefined;
  return sources.reduce(
    (sum, each) => sum + blocksOfModule(each, runsFromRam),
    sources.length && LOADER_BLOCKS,
  );
}
