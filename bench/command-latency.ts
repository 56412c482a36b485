// The time from the host's call to the output pin, three hops away. docs/reference/performance.md gives the method.
import Table from 'cli-table3';
import { parseNetwork } from '../tools/network/load.ts';
import type { Network } from '../tools/network/model.ts';
import { createRandomStream, type RandomStream } from '../tools/sim/random-stream.ts';
import { Simulation } from '../tools/sim/simulation.ts';

const SEEDS = [1, 2, 3, 4, 5];
const COMMANDS_PER_SEED = 200;
const SETTLE_MS = 30 * 60_000;
/** Longer than a command can stay open, so that each pin change belongs to the latest one. */
const LEAST_GAP_MS = 90_000;
const TARGET = 4;

/** A chain of four powered nodes, each of which serves two battery nodes. All report every five minutes. */
function describeHome(random: RandomStream): Network {
  const nodes: object[] = [
    { id: 1, role: 'coordinator' },
    { id: 2, role: 'fixed' },
    { id: 3, role: 'fixed' },
    { id: TARGET, role: 'fixed', sensors: [], outputs: [{ type: 'relay' }] },
  ];
  const pairs = [
    [1, 2],
    [2, 3],
    [3, TARGET],
  ];
  for (let id = 5; id <= 12; id++) {
    nodes.push({ id, role: 'battery' });
    pairs.push([1 + (id % 4), id]);
  }
  const links = pairs.map((between) => ({ between, delivery: 0.95 + 0.03 * random() }));
  return parseNetwork(JSON.stringify({ radio: { spreadingFactor: 7 }, nodes, simulation: { links } }));
}

/** A command that is never applied counts as infinitely late. */
async function measureLatenciesMs(seed: number): Promise<number[]> {
  const random = createRandomStream(seed, 'command latency');
  const simulation = await Simulation.create(describeHome(random), { seed });
  const latenciesMs: number[] = [];
  simulation.runUntil(SETTLE_MS);
  let changedAtMs: number;
  simulation.on('output', ({ atMicros }) => (changedAtMs = Math.min(changedAtMs, atMicros / 1000)));
  while (latenciesMs.length < COMMANDS_PER_SEED) {
    const calledAtMs = simulation.nowMs;
    changedAtMs = Infinity;
    simulation.house.give(TARGET, { type: 'setOutput', channel: 1, value: 'toggle' }, () => {});
    simulation.runUntil(calledAtMs + Math.round(LEAST_GAP_MS * (1 + random())));
    latenciesMs.push(changedAtMs - calledAtMs);
  }
  simulation.close();
  return latenciesMs;
}

function percentile(values: number[], share: number): number {
  return Math.round(values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1]);
}

const table = new Table({
  head: ['Seed', 'Applied', 'Fastest, ms', 'Median, ms', '95th percentile, ms', 'Slowest, ms'],
  style: { head: [], compact: true },
});

function addRow(label: string, latenciesMs: number[]): void {
  const applied = `${latenciesMs.filter(Number.isFinite).length} of ${latenciesMs.length}`;
  const shares = [1 / latenciesMs.length, 0.5, 0.95, 1];
  table.push([label, applied, ...shares.map((share) => percentile(latenciesMs, share))]);
}

const all: number[] = [];
for (const seed of SEEDS) {
  const latenciesMs = await measureLatenciesMs(seed);
  addRow(`${seed}`, latenciesMs);
  all.push(...latenciesMs);
}
addRow('all', all);
console.log(`Mock engine.\n${table.toString()}`);
