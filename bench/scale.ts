// Delivery, and the simulator's own time and memory, on small and large networks. docs/reference/performance.md gives the method.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import Table from 'cli-table3';
import { formatDuration, parseDuration } from '../tools/network/text/duration.ts';
import { expectedRoutes } from '../tools/network/routes.ts';
import { generateFloor } from './floor.ts';
import { printVerdict, timedRun } from './timed-run.ts';

const SEED = Number(process.argv[2] ?? 1);
const SMALL = { nodes: 25, durationMs: parseDuration('6d') };
const LARGE = { nodes: 250, durationMs: parseDuration('6h') };
/** By then the compiler has done its work, and the simulator's bounded histories are full. */
const WARM_UP_MS = parseDuration('3d');
const LEAST_DELIVERY = 0.999;
const MOST_SLOWDOWN = 2;
/** Allows for the noise in a heap's size. */
const MOST_GROWTH_BYTES_PER_FRAME = 2;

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

async function measure({ nodes, durationMs }: typeof SMALL): Promise<{ delivery: number; micros: number }> {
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
  return { delivery: readings.delivered / readings.sent, micros };
}

// First, so that neither timed run pays for warming up.
const growth = await measureGrowth();
const small = await measure(SMALL);
const large = await measure(LARGE);
const slowdown = large.micros / small.micros;
console.log(`Seed ${SEED}, mock engine.\n${table.toString()}`);
printVerdict(
  `${LARGE.nodes} nodes deliver ${(100 * LEAST_DELIVERY).toFixed(1)}%`,
  `${(100 * large.delivery).toFixed(2)}%`,
  large.delivery >= LEAST_DELIVERY,
);
printVerdict(
  `A frame takes at most ${MOST_SLOWDOWN} times as long as with ${SMALL.nodes}`,
  slowdown.toFixed(2),
  slowdown <= MOST_SLOWDOWN,
);
printVerdict(
  `Memory does not grow after ${formatDuration(WARM_UP_MS)}`,
  `${Math.round(growth.bytes / 1024)} KB more after ${growth.frames} frames`,
  growth.bytes <= MOST_GROWTH_BYTES_PER_FRAME * growth.frames,
);
