import type { Command } from 'commander';
import { SerialConnection } from '../host-link/serial-connection.ts';
import { quote } from '../network/text/problems.ts';
import { probe } from '../probe/probe.ts';
import { report } from '../probe/report.ts';
import { boardTarget, nodeTarget, type Target } from '../probe/target.ts';
import { UserError } from '../user-error.ts';
import { announceConnection, PORT_OPTION } from './board-port.ts';
import { EXIT_INTERRUPTED, withInterrupt } from './interrupt.ts';

const LONGEST_SLEEP_SECONDS = 600;

interface Options {
  board?: string;
  port?: string;
  sleep: string;
}

function chooseTarget(networkPath?: string, reference?: string, board?: string): Target {
  if (board !== undefined && networkPath === undefined) return boardTarget(board);
  if (board === undefined && reference !== undefined) return nodeTarget(networkPath!, reference);
  throw new UserError(
    'Say which board this is, since its radio pins are driven: give either a network file and a node, or --board.',
  );
}

function readSleepSeconds(text: string): number {
  const seconds = Number(/^(\d+)s?$/.exec(text)?.[1]);
  if (seconds <= LONGEST_SLEEP_SECONDS) return seconds;
  throw new UserError(`--sleep takes whole seconds from 0 to ${LONGEST_SLEEP_SECONDS}, not ${quote(text)}.`);
}

async function run(
  networkPath: string | undefined,
  reference: string | undefined,
  options: Options,
): Promise<void> {
  const sleepSeconds = readSleepSeconds(options.sleep);
  const { profile, entry, advice } = chooseTarget(networkPath, reference, options.board);
  if (!profile.usb) throw new UserError(`A ${profile.title} has no USB console, so it cannot be probed.`);
  const connection = new SerialConnection(options.port);
  announceConnection(connection);
  await withInterrupt(async (signal) => {
    signal.addEventListener('abort', () => console.error('Stopping...'));
    await connection.start();
    try {
      const resetBoard = (): Promise<boolean> => connection.resetBoard();
      const findings = await probe(connection, {
        profile,
        sleepSeconds,
        signal,
        resetBoard,
        say: console.error,
      });
      const { table, yaml } = report(findings, entry);
      console.error(`\n${table}\n\n${advice}\n`);
      console.log(yaml);
      if ([findings.aes, findings.radio].some(({ outcome }) => outcome !== 'passed')) process.exitCode = 1;
    } catch (error) {
      if (error !== signal.reason) throw error;
    } finally {
      await connection.stop();
    }
    if (signal.aborted) process.exitCode = EXIT_INTERRUPTED;
  });
}

export function registerProbe(program: Command): void {
  program
    .command('probe')
    .description('measure a board on USB, check its AES and radio, and print its entry for the network file')
    .argument('[network]', 'the network file')
    .argument('[node]', "the node's id or name")
    .option('--board <name>', 'the kind of board, in place of a network file and a node')
    .option('--sleep <seconds>', 'how long a deep sleep to time; 0 for none', '10')
    .option(...PORT_OPTION)
    .action(run);
}
