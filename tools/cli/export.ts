import { once } from 'node:events';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { stringify } from 'csv-stringify/sync';
import { defaultDataDir, Store } from '../gateway/database/store.ts';
import { linkRows } from '../gateway/measured-links.ts';
import { readDuration } from '../network/text/duration.ts';
import { loadNetwork } from '../network/load.ts';
import { nodeFinder } from '../network/file/nodes.ts';
import { quote } from '../network/text/problems.ts';
import { UserError } from '../user-error.ts';
import { DATA_DIR_OPTION } from './up/options.ts';

interface ExportOptions {
  dataDir?: string;
  node?: string;
  key?: string;
  from?: number;
  to?: number;
  links?: boolean;
}

function timeArgument(text: string): number {
  const agoMs = readDuration(text);
  if (agoMs !== undefined) return Date.now() - agoMs;
  const day = /^\d{4}-\d\d-\d\d(?=T|$)/.exec(text)?.[0];
  // JavaScript would take 30 February for a day in March.
  if (day && new Date(day).toJSON()?.startsWith(day) && Date.parse(text) >= 0) return Date.parse(text);
  throw new InvalidArgumentError(
    'Write a date such as 2027-01-31 or 2027-01-31T08:00Z, or a time ago such as 7d.',
  );
}

function findNode(path: string, reference: string): number | undefined {
  // An id need not be listed: the history outlives a node.
  if (/^\d+$/.test(reference)) return Number(reference);
  return nodeFinder(loadNetwork(path).nodes)(reference, [], (_, message) => {
    throw new UserError(`--node: ${message}`);
  });
}

function printLinks(path: string, store: Store): void {
  const rows = linkRows(loadNetwork(path), new Map(store.nodes.entries()));
  if (rows.length === 0) throw new UserError('No node has reported on its link yet. Try again in an hour.');
  process.stdout.write(stringify(rows, { header: true }));
}

async function exportCsv(path: string, options: ExportOptions): Promise<void> {
  const { key, from: fromMs, to: toMs } = options;
  if ((fromMs ?? 0) > (toMs ?? Infinity)) throw new UserError('--from is after --to. Swap them.');
  const node = options.node === undefined ? undefined : findNode(path, options.node);
  const store = new Store(options.dataDir ?? defaultDataDir(path));
  store.open('read');
  try {
    if (options.links) return printLinks(path, store);
    const keys = store.readings.keys(node);
    if (key !== undefined && !keys.includes(key))
      throw new UserError(
        `Nothing is stored under the key ${quote(key)}. There are: ${keys.join(', ') || 'none'}.`,
      );
    for (const lines of store.readings.csvRows({ node, key, fromMs, toMs }))
      if (!process.stdout.write(lines)) await once(process.stdout, 'drain');
  } finally {
    store.close();
  }
}

export function registerExport(program: Command): void {
  program
    .command('export')
    .description("print the gateway's readings as CSV, whether or not it is running")
    .argument('<network>', 'the network file')
    .option(...DATA_DIR_OPTION)
    .option('--node <node>', 'only this node, by name or id')
    .option('--key <key>', 'only this value, such as air_temperature or supply')
    .option('--from <time>', 'a date, or a time ago such as 7d', timeArgument)
    .option('--to <time>', 'a date, or a time ago', timeArgument)
    .addOption(
      new Option(
        '--links',
        'print the links that the mesh has measured, as a table for simulation.links',
      ).conflicts(['node', 'key', 'from', 'to']),
    )
    .action(exportCsv);
}
