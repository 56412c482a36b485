import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { explainFileError } from '../network/text/text-file.ts';
import { UserError } from '../user-error.ts';

type Register = (program: Command) => void;

// Loaded on demand, so that one command does not wait for another's compiler or simulator.
const COMMANDS: Record<string, () => Promise<Register>> = {
  init: async () => (await import('./init.ts')).registerInit,
  check: async () => (await import('./check.ts')).registerCheck,
  build: async () => (await import('./build.ts')).registerBuild,
  flash: async () => (await import('./flash.ts')).registerFlash,
  probe: async () => (await import('./probe.ts')).registerProbe,
  monitor: async () => (await import('./monitor.ts')).registerMonitor,
  sim: async () => (await import('./sim.ts')).registerSim,
  compare: async () => (await import('./compare.ts')).registerCompare,
  up: async () => (await import('./up.ts')).registerUp,
  update: async () => (await import('./update.ts')).registerUpdate,
  revoke: async () => (await import('./revoke.ts')).registerRevoke,
  export: async () => (await import('./export.ts')).registerExport,
  backup: async () => (await import('./backup.ts')).registerBackup,
};

function packageVersion(): string {
  // The compiled file lies one folder deeper, in dist/.
  const root = import.meta.url.endsWith('.ts') ? '../..' : '../../..';
  return (createRequire(import.meta.url)(`${root}/package.json`) as { version: string }).version;
}

/** Help, and the suggestion for a mistyped command, need them all. */
function commandsNeeded(firstArgument: string): string[] {
  if (firstArgument === '--version' || firstArgument === '-V') return [];
  return Object.hasOwn(COMMANDS, firstArgument) ? [firstArgument] : Object.keys(COMMANDS);
}

/** Left alone, V8 lets garbage pile up to more than a gateway itself needs. */
function tuneProcess(command: Command): void {
  if (command.name() === 'up' && !command.opts().virtual)
    setFlagsFromString('--optimize-for-size --semi-space-growth-factor=1');
}

async function run(): Promise<void> {
  const program = new Command('hearthmesh')
    .description('Radio mesh firmware for the home, with a simulator')
    .version(packageVersion())
    .showHelpAfterError('Add --help for usage.')
    .hook('preAction', (_, command) => tuneProcess(command));
  for (const name of commandsNeeded(process.argv[2])) (await COMMANDS[name]())(program);
  await program.parseAsync();
}

/** Anything but a user's mistake is a bug, and keeps its stack trace. */
function reportFailure(error: unknown): void {
  const message = error instanceof UserError ? error.message : explainFileError(error);
  if (message === undefined) throw error;
  console.error(message);
  process.exitCode = 1;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code !== 'EPIPE') reportFailure(error);
  process.exit();
});
process.stderr.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

await run().catch(reportFailure);
