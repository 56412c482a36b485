// What the updater's steps take on the real interpreter. docs/reference/performance.md gives the method.
import Table from 'cli-table3';
import { imageOf } from '../tools/build/node-image.ts';
import { KEY_BYTES } from '../tools/network/keys.ts';
import { loadNetwork } from '../tools/network/load.ts';
import { interpreterOrExit, median } from './interpreter.ts';
import { boardsBuiltFrom } from './update-scenes.ts';
import { measureUpdate, type Step } from './updater-steps.ts';

/** It has the longest settings among the examples. */
const HALL = 2;

interpreterOrExit();
const old = imageOf((await boardsBuiltFrom(loadNetwork('examples/flat.yaml'))).filesById.get(HALL)!)!;
const changed = { ...old, program: `0;${old.program}` };
const table = new Table({
  head: ['Update', 'Step', 'Count', 'Peak blocks', 'Kept after it', 'Reference loops', 'Hashes'],
  style: { head: [], border: [], compact: true },
});
for (const [title, content, hasBase] of [
  ['Whole program', changed, false],
  ['Small change', changed, true],
  ['Key', new Uint8Array(KEY_BYTES).fill(255), true],
] as const) {
  const [counted, timed] = [true, false].map((counts) => measureUpdate(old, content, hasBase, counts));
  for (const label of new Set(counted.map((step) => step.label))) {
    const of = (steps: Step[], figure: 'blocks' | 'sessionBlocks' | 'loops' | 'hashes'): number[] =>
      steps.filter((step) => step.label === label).map((step) => step[figure]);
    table.push([
      title,
      label,
      of(counted, 'blocks').length,
      Math.max(...of(counted, 'blocks')),
      Math.max(...of(counted, 'sessionBlocks')),
      median(of(timed, 'loops')).toFixed(1),
      median(of(counted, 'hashes')),
    ]);
  }
}
console.log(table.toString());
