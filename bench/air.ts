// What a network's readings cost on the air, under psr and under flood. docs/reference/performance.md gives the method.
import Table from 'cli-table3';
import { Command } from 'commander';
import type { Protocol } from '../protocols/index.ts';
import { idealFramesByNode } from '../tools/forecast/ideal-frames.ts';
import { loadNetwork } from '../tools/network/load.ts';
import { formatDuration, parseDuration } from '../tools/network/text/duration.ts';
import type { Report } from '../tools/sim/report.ts';
import { timedRun } from './timed-run.ts';

const program = new Command('npx tsx bench/air.ts')
  .argument('[network]', 'a network file', 'examples/house.yaml')
  .option('--duration <time>', "the length of psr's run", '24h')
  .option('--flood-duration <time>', "the length of flood's run; by default the same")
  .option('--seed <number>', 'as for sim', '1')
  .parse();
const [path] = program.processedArgs as string[];
const { duration, floodDuration = duration, seed } = program.opts<Record<string, string>>();

const table = new Table({
  head: ['Protocol', 'Duration', 'Delivered', 'Data frames a reading', 'Control', 'Airtime a reading', 'CPU'],
  style: { head: [], compact: true },
});

const controlPercent = ({ frames }: Report): number => (100 * frames.control) / frames.total;

async function measure(protocol: Protocol, durationMs: number): Promise<Report> {
  const report = await timedRun(loadNetwork(path, protocol), { durationMs, seed: Number(seed) });
  const { delivered, sent } = report.readings;
  table.push([
    protocol,
    formatDuration(durationMs),
    `${delivered} of ${sent}`,
    (report.frames.data / delivered).toFixed(2),
    `${controlPercent(report).toFixed(1)}%`,
    `${Math.round(report.airtimeMs / delivered)} ms`,
    `${report.cpuSeconds.toFixed(1)} s`,
  ]);
  return report;
}

const psr = await measure('psr', parseDuration(duration));
await measure('flood', parseDuration(floodDuration));
const ideals = [...idealFramesByNode(loadNetwork(path)).values()].filter((frames) => frames > 0);
const meanIdeal = ideals.reduce((sum, frames) => sum + frames, 0) / ideals.length;
console.log(`${psr.network}, seed ${psr.seed}, mock engine.\n${table.toString()}`);
console.log(
  `The best fixed routes need ${meanIdeal.toFixed(2)} data frames a reading, as a mean over nodes.`,
);
console.log(
  `psr's data frames over what they need for the same readings: ${psr.dataFramesOverIdeal ?? 'nothing arrived'}.`,
);
