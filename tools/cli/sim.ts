import { resolve } from 'node:path';
import { SingleBar } from 'cli-progress';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { type Protocol, PROTOCOLS } from '../../protocols/index.ts';
import type { BuiltBoards } from '../build/built-boards.ts';
import { loadNetwork } from '../network/load.ts';
import type { Network } from '../network/model.ts';
import type { EngineName } from '../sim/engine-names.ts';
import type { Report } from '../sim/report.ts';
import { DEFAULT_SEED, simulate } from '../sim/simulation.ts';
import { formatSummary } from '../sim/summary.ts';
import { TraceFile } from '../sim/trace.ts';
import { UserError } from '../user-error.ts';
import { EXIT_INTERRUPTED, withInterrupt } from './interrupt.ts';
import { printWarnings } from './print-warnings.ts';
import { BOARDS_OPTION, boardsFrom, durationOption, engineOption } from './run-options.ts';

/** A run that is over sooner shows no progress bar. */
const PROGRESS_AFTER_MS = 1000;

interface SimOptions {
  protocol?: Protocol;
  engine: EngineName;
  duration: number;
  seed: number;
  json?: boolean;
  trace?: string;
  boards?: string;
}

function seedArgument(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError('A seed is a whole number from 0 up, of at most 15 digits.');
}

async function runSimulation(
  network: Network,
  options: SimOptions,
  boards: BuiltBoards | undefined,
  signal: AbortSignal,
): Promise<Report> {
  const { engine, seed, duration: durationMs } = options;
  const trace = options.trace === undefined ? undefined : new TraceFile(options.trace, network, seed);
  // Draws on stderr, and only if that is a terminal.
  const bar = new SingleBar({
    format: 'Simulating {bar} {percentage} %, {eta_formatted} left',
    clearOnComplete: true,
    etaBuffer: 100,
  });
  const showAtMs = performance.now() + PROGRESS_AFTER_MS;
  let shown = false;

  function onProgress(doneMs: number, totalMs: number): void {
    if (shown) return bar.update(doneMs);
    shown = performance.now() >= showAtMs;
    if (shown) bar.start(totalMs, doneMs);
  }

  try {
    const onRecord = trace?.write.bind(trace);
    return await simulate(network, { engine, seed, boards, durationMs, signal, onProgress, onRecord });
  } finally {
    bar.stop();
    trace?.close();
  }
}

async function sim(path: string, options: SimOptions, command: Command): Promise<void> {
  if (options.trace !== undefined && resolve(options.trace) === resolve(path)) {
    throw new UserError(`${path} is the network file. Give --trace a file of its own, such as trace.jsonl.`);
  }
  const network = loadNetwork(path, options.protocol);
  printWarnings(network);
  const boards = boardsFrom(options.boards, network, path);
  if (boards && command.getOptionValueSource('engine') === 'default') options.engine = 'bundle';
  await withInterrupt(async (signal) => {
    try {
      const report = await runSimulation(network, options, boards, signal);
      console.log(options.json ? JSON.stringify(report, null, 2) : formatSummary(report));
    } catch (error) {
      if (!signal.aborted) throw error;
      console.error('Interrupted before the end of the run.');
      process.exitCode = EXIT_INTERRUPTED;
    }
  });
}

export function registerSim(program: Command): void {
  program
    .command('sim')
    .description('run a network in virtual time and report what arrived')
    .argument('<network>', 'the network file')
    .addOption(new Option('--protocol <name>', "instead of the file's protocol").choices(PROTOCOLS))
    .addOption(engineOption())
    .addOption(durationOption('24h'))
    .option('--seed <number>', 'the same seed gives the same run', seedArgument, DEFAULT_SEED)
    .option(...BOARDS_OPTION)
    .option('--json', 'print the report as JSON')
    .option('--trace <file>', 'write every frame, reading, power change, pin and value as JSON lines')
    .action(sim);
}
