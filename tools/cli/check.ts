import Table from 'cli-table3';
import type { Command } from 'commander';
import { SETTINGS_FILE } from '../../firmware/settings.ts';
import { ownFilesOf } from '../build/parts.ts';
import { nodeSettings } from '../build/settings-files.ts';
import { checkStorageBudget } from '../build/storage-limit.ts';
import { CHARGE_USES, totalMicroamps } from '../forecast/charge.ts';
import { deviceNotes } from '../forecast/device-limits.ts';
import { dutyCycleRefusals } from '../forecast/duty-cycle.ts';
import { forecast, type NodeForecast } from '../forecast/forecast.ts';
import { memoryRefusals } from '../build/memory.ts';
import { warningsFor } from '../forecast/warnings.ts';
import { formatCurrent, formatLife, formatShare } from '../network/figures.ts';
import { loadNetwork } from '../network/load.ts';
import { type Network, takesReadings } from '../network/model.ts';
import { describeModulation } from '../network/radio.ts';
import { formatDuration } from '../network/text/duration.ts';
import { UserError } from '../user-error.ts';

/** As text in the settings. */
const LONGEST_KEY = new Uint8Array(16).fill(255);

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function headline({ name, nodes, protocol, radio }: Network): string {
  const chips = [...new Set(nodes.map(({ chip }) => chip))].join(' and ');
  return (
    `${name}: ${counted(nodes.length, 'node')}, ${protocol}, ${chips} at ${describeModulation(radio.settings)}, ` +
    `duty cycle ${formatShare(radio.dutyCycle)}`
  );
}

function row({ node, route, airtimeShare, batteryHours }: NodeForecast): (string | number)[] {
  return [
    node.id,
    node.name,
    node.role,
    takesReadings(node) ? formatDuration(node.reportEveryMs) : '',
    route?.length ?? '',
    route ? [node.id, ...route.map(({ to }) => to.id)].join(' > ') : 'unreachable',
    `${(airtimeShare * 100).toFixed(2)}%`,
    batteryHours === undefined ? '' : formatLife(batteryHours),
  ];
}

function chargeTable(batteries: NodeForecast[]): string {
  const head = ['Id', 'Current', ...CHARGE_USES.map((use) => use[0].toUpperCase() + use.slice(1))];
  const table = new Table({
    head,
    colAligns: head.map(() => 'right'),
    style: { head: [], border: [], compact: true },
  });
  for (const { node, charge } of batteries)
    table.push([
      node.id,
      ...[totalMicroamps(charge!), ...CHARGE_USES.map((use) => charge![use])].map(formatCurrent),
    ]);
  return table.toString();
}

/** Throws what `build` would for the nodes with code of the user's own, and gives that code's type errors. */
async function checkOwnCode(network: Network): Promise<string[]> {
  const nodes = network.nodes.filter((node) => ownFilesOf(network, node).length > 0);
  if (nodes.length === 0) return [];
  // The compiler takes most of a second to load.
  const [{ buildCodeFiles }, { typeWarnings }] = await Promise.all([
    import('../build/code-files.ts'),
    import('../forecast/type-warnings.ts'),
  ]);
  const codeFiles = await buildCodeFiles(network, nodes);
  for (const node of nodes) {
    const settings = JSON.stringify(nodeSettings(network, node, LONGEST_KEY));
    checkStorageBudget(node, { ...codeFiles(node), [SETTINGS_FILE]: settings });
  }
  return typeWarnings(network);
}

async function check(path: string): Promise<void> {
  const network = loadNetwork(path);
  const forecasts = forecast(network);
  const warnings = [...warningsFor(network, forecasts), ...(await checkOwnCode(network))];
  const table = new Table({
    head: ['Id', 'Name', 'Role', 'Every', 'Hops', 'Expected route', 'Airtime', 'Battery'],
    colAligns: ['right', 'left', 'left', 'right', 'right', 'left', 'right', 'right'],
    style: { head: [], border: [], compact: true },
  });
  table.push(...forecasts.map(row));
  console.log(`${headline(network)}\n${table.toString()}`);
  const batteries = forecasts.filter(({ charge }) => charge);
  if (batteries.length > 0) console.log(`Where the batteries' charge goes:\n${chargeTable(batteries)}`);
  for (const note of deviceNotes(network)) console.log(`Note: ${note}`);
  for (const warning of warnings) console.log(`Warning: ${warning}`);
  const refusals = [...memoryRefusals(network), ...dutyCycleRefusals(network)];
  if (refusals.length > 0) throw new UserError(refusals.map((cause) => `${path}: ${cause}`).join('\n'));
  console.log(`${path} is valid, with ${counted(warnings.length, 'warning')}.`);
}

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description(
      'validate a network file and your own code; warn of unreachable nodes, airtime and battery life',
    )
    .argument('<network>', 'the network file')
    .action(check);
}
