// The variable blocks that a node's modules take, judged from their text. docs/reference/modules.md gives the measurements.
import type { Network, NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import { ownSourcesOf, startsTimers } from './sources.ts';

const LOADER_BLOCKS = 30;
/** The stand-ins for timers and watches, with one of them running. */
const TIMERS_BLOCKS = 100;
/** Its scope, and one object that it has made. */
const MODULE_BLOCKS = 50;
const FUNCTION_BLOCKS = 8;
/** A variable, a field, or a number in a list. */
const FIELD_BLOCKS = 3;
/** Where the program runs from RAM. */
const TEXT_BYTES_PER_BLOCK = 4;

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

export function blocksOfModule(source: string, runsFromRam: boolean): number {
  const code = source.replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  return Math.ceil(
    MODULE_BLOCKS +
      FUNCTION_BLOCKS * count(code, /\bfunction\b|=>/g) +
      FIELD_BLOCKS * count(code, /\w['"]?\s*:|\b(var|let|const)\b|\d\s*,\s*(?=-?\d)/g) +
      (runsFromRam ? count(code, /\S/g) / TEXT_BYTES_PER_BLOCK : 0),
  );
}

export function moduleBlocks(network: Network, node: NetworkNode): number {
  const sources = ownSourcesOf(network, node);
  const runsFromRam = platformOf(node.profile).codeBlocks !== undefined;
  const shared = (sources.modules.size > 0 ? LOADER_BLOCKS : 0) + (startsTimers(sources) ? TIMERS_BLOCKS : 0);
  return [...sources.modules.values()].reduce((sum, each) => sum + blocksOfModule(each, runsFromRam), shared);
}
