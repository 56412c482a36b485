// A node's variable blocks on the real interpreter. docs/reference/performance.md gives the method.
// Usage: board-memory.ts [--gathered] [a word from the titles of the scenes to run]
import { parseArgs } from 'node:util';
import Table from 'cli-table3';
import { blocksWhenIdle, peakBlocks } from '../tools/build/memory.ts';
import { record } from './board-recording.ts';
import { COUNT_BLOCKS, replay } from './board-replay.ts';
import { interpreterOrExit } from './interpreter.ts';
import { SCENES } from './board-scenes.ts';

/** A node that reboots to sleep has many boots. The longest ones hold the most. */
const BOOTS_REPLAYED = 4;

/** Looks inside handlers, at each use of the clock, the radio, the cipher, the checksum and Storage: the deepest calls that they make. */
const PEAK_METER = `${COUNT_BLOCKS}
var watch = function (action) {
  return function (a, b, c) {
    var result = action(a, b, c);
    if (turn || !(clock.length % 50)) peak = Math.max(peak, count(!(turn || spi.length % 8)));
    return result;
  };
};
global.getTime = watch(getTime);
SPI1.send = watch(SPI1.send);
AES.encrypt = watch(AES.encrypt);
E.CRC32 = watch(E.CRC32);
require('Storage').write = watch(require('Storage').write);
var measure = function (handler, a, b) {
  if (!turn++) bootPeak = peak;
  peak = 0;
  var idle = count(true);
  handler(a, b);
  return [idle, peak, bootPeak, blockBytes];
};
`;

const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b));

interpreterOrExit();
const { values: options, positionals } = parseArgs({
  options: { gathered: { type: 'boolean' } },
  allowPositionals: true,
});
const table = new Table({
  head: ['Variable blocks', 'after boot', 'peak in boot', 'peak', 'estimated idle', 'estimated peak'],
  style: { head: [], border: [], compact: true },
});
let blockBytes = 0;
for (const { title, network, nodeId, run } of SCENES) {
  if (!title.includes(positionals[0] ?? '')) continue;
  const node = network.nodes.find(({ id }) => id === nodeId)!;
  // The build gathers functions only for a board that is too small without.
  if (options.gathered) node.profile = { ...node.profile, measured: { variableBlocks: 0 } };
  const boots = await record(network, nodeId, run);
  const chosen = node.sleeps
    ? boots.toSorted((a, b) => b.handlers.length - a.handlers.length).slice(0, BOOTS_REPLAYED)
    : boots.slice(-1);
  const runs = chosen.map((boot) => replay(boot, PEAK_METER));
  const inBoot = most(runs.map(([first]) => first[2]));
  const peak = most([inBoot, ...runs.flat().map((row) => row[1])]);
  table.push([
    title,
    most(runs.map(([first]) => first[0])),
    inBoot,
    peak,
    blocksWhenIdle(network, node),
    peakBlocks(network, node),
  ]);
  blockBytes = runs[0][0][3];
}
console.log(`${table.toString()}\nA block has ${blockBytes} bytes.`);
