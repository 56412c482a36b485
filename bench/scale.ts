// Delivery, and the simulator's own time and memory, on small and large networks. docs/reference/performance.md gives the method.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import Table from 'cli-table3';
import { formatDuration, parseDuration } from '../tools/network/text/duration.ts';
import { expectedRoutes } from '../tools/network/routes.ts';
import { generateFloor } from './floor.ts';
import { timedRun } from './timed-run.ts';

const SEED = Number(process.argv[2] ?? 1);
const SMALL = { nodes: 25, durationMs: parseDuration('6d') };
const LARGE = { nodes: 250, durationMs: parseDuration('6h') };
/** By then the compiler has done its work, and the simulator's bounded histories are full. */
const WARM_UP_MS = parseDuration('3d');

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

function liveBytes(): number {
  // Buffers found dead by one collection are only counted as freed after the next.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function measureGrowth(): Promise<{ bytes: number; frames: number }> {
  const samples: { bytes: number; frames: number }[] = [];
  let frames = 0;
  await timedRun(generateFloor(SMALL.nodes, SEED), {
    durationMs: SMALL.durationMs,
    seed: SEED,
    onRecord: ({ type }) => type === 'transmission' && frames++,
    onProgress(doneMs) {
      if (doneMs === WARM_UP_MS || doneMs === SMALL.durationMs) samples.push({ bytes: liveBytes(), frames });
    },
  });
  const [early, late] = samples;
  return { bytes: late.bytes - early.bytes, frames: late.frames - early.frames };
}

const table = new Table({
  head: ['Nodes', 'Most hops', 'Duration', 'Delivered', 'Without repair', 'Frames', 'Control', 'CPU a frame'],
  style: { head: [], compact: true },
});

/** Adds a row, and gives the CPU time of a frame in microseconds. */
async function measure({ nodes, durationMs }: typeof SMALL): Promise<number> {
  const network = generateFloor(nodes, SEED);
  const { readings, frames, cpuSeconds } = await timedRun(network, { durationMs, seed: SEED });
  const micros = (1e6 * cpuSeconds) / frames.total;
  table.push([
    nodes,
    Math.max(...[...expectedRoutes(network).values()].map((route) => route.length)),
    formatDuration(durationMs),
    `${readings.delivered} of ${readings.sent}`,
    readings.deliveredByRouter,
    frames.total,
    `${((100 * frames.control) / frames.total).toFixed(0)}%`,
    `${micros.toFixed(0)} µs`,
  ]);
  return micros;
}

// First, so that neither timed run pays for warming up.
const growth = await measureGrowth();
const smallMicros = await measure(SMALL);
const largeMicros = await measure(LARGE);
const slowdown = largeMicros / smallMicros;
console.log(`Seed ${SEED}, mock engine.\n${table.toString()}`);
console.log(
  `A frame takes ${slowdown.toFixed(2)} times as long with ${LARGE.nodes} nodes as with ${SMALL.nodes}.`,
);
console.log(
  `After ${formatDuration(WARM_UP_MS)}, live memory changes by ${Math.round(growth.bytes / 1024)} KB in ${growth.frames} frames.`,
);
