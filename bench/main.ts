// Runs all the benchmarks, or those named. Each has a process of its own, so that none warms up or weighs on another.
import { spawnSync } from 'node:child_process';
import { Argument, Command } from 'commander';
import { packageRoot } from '../tools/package-root.ts';

const ON_THE_INTERPRETER = ['board-cpu', 'board-memory', 'board-growth', 'board-updater'];
const BENCHMARKS = [
  'scale',
  'air',
  'battery',
  ...ON_THE_INTERPRETER,
  'board-speeds',
  'command-latency',
  'updates',
  'gateway',
];

function run(name: string): void {
  console.log(`\n== ${name}`);
  if (ON_THE_INTERPRETER.includes(name) && !process.env.ESPRUINO_BIN)
    return console.log('Skipped: set ESPRUINO_BIN to a Linux build of Espruino.');
  const { status, signal, error } = spawnSync(process.execPath, ['--import', 'tsx', `bench/${name}.ts`], {
    cwd: packageRoot,
    stdio: 'inherit',
  });
  if (status === 0) return;
  console.error(`${name} failed: ${error?.message ?? signal ?? `exit status ${status}`}.`);
  process.exitCode = 1;
}

new Command('npm run bench --')
  .addArgument(new Argument('[benchmarks...]', 'which to run').choices(BENCHMARKS).default(BENCHMARKS, 'all'))
  .action((names: string[]) => names.forEach(run))
  .parse();
