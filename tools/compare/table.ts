import Table from 'cli-table3';
import { formatDuration } from '../network/text/duration.ts';
import type { Comparison, Spread, Spreads } from './comparison.ts';

export interface Measure {
  figure: keyof Spreads;
  title: string;
  unit: string;
  /** Turns the figure into that unit. */
  factor: number;
  /** Shares are rounded down, so that 100 means that nothing was lost. */
  isShare?: boolean;
}

export const MEASURES: Measure[] = [
  { figure: 'delivery', title: 'Delivered', unit: '%', factor: 100, isShare: true },
  { figure: 'routerDelivery', title: 'Router alone', unit: '%', factor: 100, isShare: true },
  { figure: 'latencyMs', title: 'Median latency', unit: 's', factor: 1e-3 },
  { figure: 'slowLatencyMs', title: '95 % within', unit: 's', factor: 1e-3 },
  { figure: 'framesPerReading', title: 'Frames a reading', unit: '', factor: 1 },
  { figure: 'airtimePerReadingMs', title: 'Airtime a reading', unit: 'ms', factor: 1 },
  { figure: 'batteryDays', title: 'Shortest battery', unit: 'days', factor: 1 },
  { figure: 'recoveryMs', title: 'Recovery', unit: 's', factor: 1e-3 },
];

export const headingOf = ({ title, unit }: Measure): string => (unit ? `${title} (${unit})` : title);

/** The mean, and the range over the seeds where that says more. */
export function formatSpread(
  { factor, isShare }: Measure,
  spread: Spread | null,
): [mean: string, range: string] {
  if (!spread) return ['-', ''];
  const [mean, min, max] = [spread.mean, spread.min, spread.max].map((value) =>
    isShare
      ? (Math.floor(value * factor * 100 + 1e-6) / 100).toFixed(2)
      : String(Number((value * factor).toPrecision(3))),
  );
  return [mean, min === max ? '' : `${min}–${max}`];
}

export function describeComparison({ network, engine, durationMs, seeds, failures }: Comparison): string[] {
  const cuts = failures.map(({ node, atMs }) => `node ${node} at ${formatDuration(atMs)}`).join(', ');
  const added = failures[0]?.isAdded ? ', added because the file has none' : '';
  return [
    `${network}: ${formatDuration(durationMs)}, ${engine} engine, mean and range of ${seeds.length} seed${seeds.length > 1 ? 's' : ''}`,
    failures.length > 0
      ? `Recovery is from the power cut of ${cuts}${added}.`
      : 'No relay can be spared, so recovery is not measured.',
  ];
}

export function formatComparison(comparison: Comparison): string {
  const table = new Table({
    head: [
      'Protocol',
      ...MEASURES.map((measure) => headingOf(measure).replace(/ (?=\(|latency|a reading)/, '\n')),
    ],
    colAligns: ['left', ...MEASURES.map(() => 'right' as const)],
    style: { head: [], border: [] },
  });
  for (const row of comparison.protocols)
    table.push([
      row.protocol,
      ...MEASURES.map((measure) => formatSpread(measure, row[measure.figure]).join('\n').trim()),
    ]);
  const [title, note] = describeComparison(comparison);
  return [title, table.toString(), note].join('\n');
}
