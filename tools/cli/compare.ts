import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Presets, SingleBar } from 'cli-progress';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Protocol, PROTOCOLS } from '../../protocols/index.ts';
import { compare } from '../compare/comparison.ts';
import { formatComparison } from '../compare/table.ts';
import { fold, suggestion } from '../network/text/problems.ts';
import type { EngineName } from '../sim/engine-names.ts';
import { UserError } from '../user-error.ts';
import { EXIT_INTERRUPTED, withInterrupt } from './interrupt.ts';
import { durationOption, engineOption } from './run-options.ts';

const MOST_SEEDS = 100;

interface CompareOptions {
  protocols: Protocol[];
  engine: EngineName;
  duration: number;
  seeds: number;
  json?: boolean;
  html?: string;
}

/** Commander calls this for each word, and first with the default as `earlier`. */
function protocolsArgument(text: string, earlier: readonly Protocol[]): readonly Protocol[] {
  const names = text.match(/[^\s,]+/g) ?? [];
  const protocols = names.map((name) => {
    const protocol = PROTOCOLS.find((each) => fold(each) === fold(name));
    if (protocol) return protocol;
    throw new InvalidArgumentError(
      `${suggestion(name, PROTOCOLS)}Allowed choices are ${PROTOCOLS.join(', ')}.`,
    );
  });
  const chosen = [...(earlier === PROTOCOLS ? [] : earlier), ...protocols];
  if (chosen.length > 0) return chosen;
  throw new InvalidArgumentError('Name a protocol, such as psr.');
}

function seedsArgument(text: string): number {
  if (/^\d+$/.test(text) && +text >= 1 && +text <= MOST_SEEDS) return +text;
  throw new InvalidArgumentError(`Give how many seeds to run, from 1 to ${MOST_SEEDS}.`);
}

async function run(path: string, options: CompareOptions): Promise<void> {
  if (options.html !== undefined && resolve(options.html) === resolve(path))
    throw new UserError(`${path} is the network file. Give --html a file of its own, such as report.html.`);
  const protocols = [...new Set(options.protocols)];
  const seeds = Array.from({ length: options.seeds }, (_, index) => index + 1);
  const bar = new SingleBar(
    { format: '{bar} {value} of {total} runs', clearOnComplete: true },
    Presets.shades_classic,
  );
  await withInterrupt(async (signal) => {
    bar.start(protocols.length * seeds.length, 0);
    const onProgress = (done: number): void => bar.update(done);
    const comparison = await compare(path, {
      protocols,
      seeds,
      durationMs: options.duration,
      engine: options.engine,
      onProgress,
      signal,
    })
      .catch((error: unknown) => {
        if (!signal.aborted) throw error;
        process.exitCode = EXIT_INTERRUPTED;
      })
      .finally(() => bar.stop());
    if (!comparison) return;
    console.log(options.json ? JSON.stringify(comparison, null, 2) : formatComparison(comparison));
    if (options.html === undefined) return;
    const { htmlReport } = await import('../compare/html-report.ts');
    writeFileSync(options.html, htmlReport(comparison));
  });
}

export function registerCompare(program: Command): void {
  program
    .command('compare')
    .description('run every protocol on the same network, side by side')
    .argument('<network>', 'the network file')
    .addOption(
      new Option('--protocols <names...>', 'only these, parted by commas or spaces')
        .choices(PROTOCOLS)
        .argParser(protocolsArgument)
        .default(PROTOCOLS, 'all'),
    )
    .addOption(engineOption())
    .addOption(durationOption('6h'))
    .option('--seeds <count>', 'how many runs of each protocol', seedsArgument, 3)
    .option('--json', 'print the figures as JSON')
    .option('--html <file>', 'also write a report with charts')
    .action(run);
}
