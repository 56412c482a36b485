import Table from 'cli-table3';
import type { Command } from 'commander';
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

function check(path: string): void {
  const network = loadNetwork(path);
  const forecasts = forecast(network);
  const warnings = warningsFor(network, forecasts);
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
    .description('validate a network file; warn of unreachable nodes, airtime and battery life')
    .argument('<network>', 'the network file')
    .action(check);
}
