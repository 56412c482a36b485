import type { Command } from 'commander';
import { createLogDecoder } from '../host-link/log-decoder.ts';
import { SerialConnection } from '../host-link/serial-connection.ts';
import { announceConnection, PORT_OPTION, printWithTime, untilAborted } from './board-port.ts';
import { withInterrupt } from './interrupt.ts';

async function monitor(options: { port?: string }): Promise<void> {
  const connection = new SerialConnection(options.port);
  announceConnection(connection);
  connection.onData(createLogDecoder(printWithTime));
  await withInterrupt(async (signal) => {
    await connection.start();
    console.error('A healthy node says little: press its reset button to see it boot. Ctrl-C stops.');
    await untilAborted(signal);
    await connection.stop();
  });
}

export function registerMonitor(program: Command): void {
  program
    .command('monitor')
    .description("show a board's log and counters, without writing to it")
    .option(...PORT_OPTION)
    .action(monitor);
}
