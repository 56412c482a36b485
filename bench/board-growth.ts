// Whether a relay's variable blocks grow on the real interpreter. docs/reference/performance.md gives the method.
// Usage: board-growth.ts [frames]
import { fifoFrames, READ_FIFO, record, WRITE_FIFO } from './board-recording.ts';
import { COUNT_BLOCKS, replay } from './board-replay.ts';
import { interpreterOrExit } from './interpreter.ts';
import { crowd, MINUTE_MS, RELAY } from './board-scenes.ts';

const FRAMES = Number(process.argv[2] ?? 4000);
/** Four children and the relay, each reporting once a minute, put at least this many through it. */
const FRAMES_PER_MINUTE = 18;
const HANDLERS_PER_SAMPLE = 50;

const METER = `${COUNT_BLOCKS}
var measure = function (handler, a, b) {
  handler(a, b);
  return [turn++ % ${HANDLERS_PER_SAMPLE} ? 0 : count(true)];
};
`;

interpreterOrExit();
const [steady] = await record(crowd({ nodeCount: 6, children: 4, reportEvery: '1m' }), RELAY, (simulation) =>
  simulation.runUntil((FRAMES / FRAMES_PER_MINUTE) * MINUTE_MS),
);
const frames = steady.handlers.reduce(
  (sum, each) => sum + fifoFrames(each, READ_FIFO).length + fifoFrames(each, WRITE_FIFO).length,
  0,
);
const samples = replay(steady, METER).flat().filter(Boolean);
const quarters = [0, 1, 2, 3].map((quarter) =>
  Math.min(...samples.slice((quarter * samples.length) / 4, ((quarter + 1) * samples.length) / 4)),
);
console.log(`A relay's fewest blocks in each quarter of ${frames} frames: ${quarters.join(', ')}.`);
