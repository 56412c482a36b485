import type { Command } from 'commander';
import { loadNetwork } from '../network/load.ts';
import { UserError } from '../user-error.ts';
import { withInterrupt } from './interrupt.ts';
import { addUpOptions, type UpOptions } from './up/options.ts';
import { unwind } from './up/run.ts';

async function up(networkPath: string, options: UpOptions): Promise<void> {
  if (options.virtual && options.port !== undefined)
    throw new UserError('Virtual boards have no port. Give either --virtual or --port.');
  if (!options.virtual && options.speed) throw new UserError('Only virtual time has a speed. Add --virtual.');
  if (!options.virtual && options.boards !== undefined)
    throw new UserError('--boards is for virtual boards. Add --virtual.');
  const network = loadNetwork(networkPath);
  await withInterrupt(async (signal) => {
    // A gateway that runs all year should not carry the simulator and the compiler.
    const start = options.virtual
      ? (await import('./up/virtual.ts')).upVirtual
      : (await import('./up/real.ts')).upReal;
    const steps: (() => unknown)[] = [];
    const failure = new AbortController();
    try {
      await start({
        network,
        networkPath,
        options,
        signal: AbortSignal.any([signal, failure.signal]),
        fail: (error) => failure.abort(error),
        atEnd: (step) => steps.push(step),
      });
      failure.signal.throwIfAborted();
    } finally {
      await unwind(steps);
    }
  });
}

export function registerUp(program: Command): void {
  const command = program
    .command('up')
    .description('run the gateway: history, MQTT, Home Assistant and the dashboard')
    .argument('<network>', 'the network file');
  addUpOptions(command).action(up);
}
