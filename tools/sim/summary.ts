import Table from 'cli-table3';
import { CHARGE_USES } from '../forecast/charge.ts';
import { formatCurrent, formatLife } from '../network/figures.ts';
import { formatDuration } from '../network/text/duration.ts';
import type { NodeReport, Report } from './report.ts';

const count = (value: number): string => value.toLocaleString('en-US');
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** Rounded down, so that 100 % means that nothing was lost. */
function deliveredShare({ sent, delivered }: { sent: number; delivered: number }): string {
  return sent > 0 ? `${(Math.floor((delivered * 10_000) / sent) / 100).toFixed(2)} %` : '-';
}

const COLUMNS: [heading: string, align: 'left' | 'right', cell: (node: NodeReport) => string][] = [
  ['Node', 'right', (node) => String(node.id)],
  ['Name', 'left', (node) => node.name],
  ['Role', 'left', (node) => node.role],
  ['Next hop', 'right', (node) => String(node.nextHop ?? '-')],
  ['Readings', 'right', (node) => count(node.sent)],
  ['Delivered', 'right', deliveredShare],
  ['Forwarded', 'right', (node) => count(node.forwarded)],
  ['Worst hour', 'right', (node) => `${(node.maxDutyCycle * 100).toFixed(2)} %`],
  ['Current', 'right', (node) => formatCurrent(node.averageMicroamps)],
];

const BATTERY_COLUMNS: typeof COLUMNS = [
  ['Node', 'right', (node) => String(node.id)],
  ['Battery life', 'right', (node) => formatLife(node.batteryDays! * 24)],
  ...CHARGE_USES.map((use): (typeof COLUMNS)[number] => [
    use[0].toUpperCase() + use.slice(1),
    'right',
    (node) => formatCurrent(node.microamps[use]),
  ]),
  [
    'Flash life',
    'right',
    (node) => (node.flashYears === null ? '-' : formatLife(node.flashYears * 365 * 24)),
  ],
];

function nodeTable(nodes: NodeReport[], columns: typeof COLUMNS): string {
  const table = new Table({
    head: columns.map(([heading]) => heading),
    colAligns: columns.map(([, align]) => align),
    style: { head: [], border: [], compact: true },
  });
  table.push(...nodes.map((node) => columns.map(([, , cell]) => cell(node))));
  return table.toString();
}

function warnings({ nodes, readings, bindings }: Report): string[] {
  const ids = (test: (node: NodeReport) => boolean): string =>
    nodes
      .filter(test)
      .map((node) => node.id)
      .join(', ');
  const unheard = ids((node) => node.sent > 0 && node.delivered === 0);
  const restarted = ids((node) => node.resets > 0);
  const outdated = ids((node) => !node.upToDate);
  const lines: string[] = [];
  if (unheard) lines.push(`No reading arrived from: ${unheard}.`);
  if (restarted) lines.push(`Reset by their firmware or watchdog: ${restarted}.`);
  if (outdated) lines.push(`Need flashing: ${outdated}.`);
  if (bindings.failed > 0) lines.push(`Bindings that failed: ${count(bindings.failed)}.`);
  if (readings.failedValues > 0)
    lines.push(`Values that arrived as failed: ${count(readings.failedValues)}.`);
  else if (nodes.some(({ errors }) => errors.length > 0)) lines.push('Errors:');
  for (const { name, failedValues, errors } of nodes) {
    const counts = Object.entries(failedValues).map(([value, times]) => `${value} ${count(times)} times`);
    if (counts.length > 0) lines.push(`  ${name}: ${counts.join(', ')}.`);
    lines.push(...errors.map((text) => `  ${name}: ${text}`));
  }
  if (readings.unmatched > 0)
    lines.push(`Readings that arrived but that no board took: ${count(readings.unmatched)}.`);
  return lines;
}

/** The report as a person reads it. */
export function formatSummary(report: Report): string {
  const { readings, frames, commands } = report;
  const batteries = report.nodes.filter((node) => node.batteryDays !== null);
  const latency = readings.latencyMs;
  return [
    `${report.network}: ${report.protocol} for ${formatDuration(report.durationMs)}, ${report.engine} engine, seed ${report.seed}`,
    nodeTable(report.nodes, COLUMNS),
    ...(batteries.length > 0 ? [nodeTable(batteries, BATTERY_COLUMNS)] : []),
    `Readings  ${count(readings.delivered)} of ${count(readings.sent)} delivered (${deliveredShare(readings)}), ${count(readings.duplicates)} duplicates${readings.failedValues > 0 ? `, with ${count(readings.failedValues)} failed values` : ''}`,
    ...(latency
      ? [
          `Latency   median ${seconds(latency.median)}, 95 % within ${seconds(latency.p95)}, longest ${seconds(latency.max)}`,
        ]
      : []),
    `Frames    ${count(frames.total)}: ${count(frames.data)} data, ${count(frames.ack)} ack, ${count(frames.control)} control`,
    ...(report.dataFramesOverIdeal === null
      ? []
      : [
          `Air       ${(report.airtimeMs / readings.delivered).toFixed(0)} ms a delivered reading; data frames are ${report.dataFramesOverIdeal.toFixed(2)} times those of the best fixed routes`,
        ]),
    ...(commands.sent > 0
      ? [
          `Commands  ${count(commands.sent)}: ${count(commands.applied)} applied, ${count(commands.refused)} refused, ${count(commands.unconfirmed)} unconfirmed, ${count(commands.notSent)} not sent${commands.replaced ? `; a newer level replaced ${count(commands.replaced)} of them` : ''}`,
        ]
      : []),
    ...warnings(report),
  ].join('\n');
}
