// The current, flash wear and recovery of a network's sleeping nodes. docs/reference/battery.md gives the method.
import Table from 'cli-table3';
import { Command, InvalidArgumentError } from 'commander';
import { airtimeMicros } from '../hal/radios/airtime.ts';
import {
  ACKNOWLEDGEMENT_BYTES,
  exchangeProcessingMs,
  READING_BYTES,
} from '../tools/forecast/charge-forecast.ts';
import { radioMicroamps, totalMicroamps } from '../tools/forecast/charge.ts';
import { forecast, type NodeForecast } from '../tools/forecast/forecast.ts';
import { loadNetwork, parseNetwork } from '../tools/network/load.ts';
import type { Network, NetworkNode } from '../tools/network/model.ts';
import { platformOf } from '../tools/network/pins.ts';
import type { NodeReport, Report } from '../tools/sim/report.ts';
import { simulate } from '../tools/sim/simulation.ts';
import { DAY_MS, joinTrial, outageTrial, routeHistory } from './battery-trials.ts';

function count(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

const program = new Command('npx tsx bench/battery.ts')
  .argument('[network]', 'a network file', 'examples/house.yaml')
  .option('--days <count>', 'the length of a run', count, 7)
  .option('--seeds <count>', 'runs for each figure', count, 5)
  .option('--trials <count>', 'trials of joining and of outages', count, 40)
  .parse();
const [path] = program.processedArgs as string[];
const { days, seeds, trials } = program.opts<Record<'days' | 'seeds' | 'trials', number>>();

async function repeat<T>(times: number, run: (seed: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let seed = 1; seed <= times; seed++) results.push(await run(seed));
  return results;
}

function span(values: number[], digits = 0): string {
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => value.toFixed(digits));
  return low === high ? low : `${low} to ${high}`;
}

/** One boot, one frame, one acknowledgement and sleep, with the radio listening during `processingMs`. */
function floorMicroamps(network: Network, node: NetworkNode, processingMs: number): number {
  const { settings } = network.radio;
  const { awakeMicroamps, asleepMicroamps, bootMs } = node.profile.power;
  const radio = (state: 'transmit' | 'receive' | 'sleep'): number =>
    radioMicroamps(node.chip, state, settings.powerDbm);
  const sendMs = airtimeMicros(settings, READING_BYTES) / 1000;
  const listenMs = airtimeMicros(settings, ACKNOWLEDGEMENT_BYTES) / 1000 + processingMs;
  const runMs = platformOf(node.profile).keepsRam ? processingMs / 2 : bootMs + sendMs + listenMs;
  const charge = runMs * awakeMicroamps + sendMs * radio('transmit') + listenMs * radio('receive');
  return asleepMicroamps + radio('sleep') + charge / node.reportEveryMs;
}

function kindOf({ route, isRelay }: NodeForecast): string {
  if (!route) return 'isolated';
  return isRelay ? 'relay' : route.some(({ to }) => to.sleeps) ? 'child' : 'leaf';
}

const sleepersOf = (network: Network): NodeForecast[] => forecast(network).filter(({ node }) => node.sleeps);

async function printCurrents(title: string, network: Network): Promise<void> {
  const reports = await repeat(seeds, (seed) => simulate(network, { seed, durationMs: days * DAY_MS }));
  const of = (report: Report, { node }: NodeForecast): NodeReport =>
    report.nodes.find(({ id }) => id === node.id)!;
  const sleepers = sleepersOf(network);
  const leaf = sleepers.find((each) => kindOf(each) === 'leaf');
  const table = new Table({
    head: [
      'node',
      'µA',
      'forecast',
      '× floor, air',
      '× floor, processed',
      '× leaf',
      'readings',
      'flash years',
    ],
    style: { head: [], border: [], compact: true },
  });
  for (const each of sleepers) {
    const runs = reports.map((report) => of(report, each));
    const currents = runs.map(({ averageMicroamps }) => averageMicroamps);
    const total = (key: 'sent' | 'delivered'): number => runs.reduce((sum, run) => sum + run[key], 0);
    const overFloor = (processingMs: number): string => {
      const floor = floorMicroamps(network, each.node, processingMs);
      const ratios = currents.map((current) => current / floor);
      return kindOf(each) === 'leaf' ? `${span(ratios, 2)} of ${floor.toFixed(1)}` : '';
    };
    const overLeaf =
      leaf && currents.map((current, run) => current / of(reports[run], leaf).averageMicroamps);
    table.push([
      `${each.node.id} ${kindOf(each)}`,
      span(currents, 1),
      totalMicroamps(each.charge!).toFixed(1),
      overFloor(0),
      overFloor(exchangeProcessingMs(network)),
      overLeaf ? span(overLeaf, 2) : '',
      `${total('delivered')} of ${total('sent')}`,
      Math.min(...runs.map(({ flashYears }) => flashYears ?? Infinity)),
    ]);
  }
  console.log(`${title}: ${days} days, ${seeds} seeds\n${table.toString()}`);
}

/** The same nodes and links on 2.4 GHz, with each battery node on a Puck.js. */
function onPucks({ nodes, simulation }: Network): Network {
  return parseNetwork(
    JSON.stringify({
      radio: { chip: 'nrf24l01' },
      nodes: nodes.map(({ id, role, sleeps, reportEveryMs }) => ({
        id,
        role,
        ...(role !== 'coordinator' && { reportEvery: `${reportEveryMs}ms` }),
        ...(role === 'battery' && { board: 'puckjs-nrf24', sleep: sleeps }),
      })),
      simulation: { links: simulation.links.map(({ from, to, delivery }) => ({ from, to, delivery })) },
    }),
  );
}

function printWaits(title: string, waitsMs: number[], limitMs: number): void {
  const sorted = waitsMs.map((ms) => Math.ceil(ms / 60_000)).sort((a, b) => a - b);
  const inTime = waitsMs.filter((ms) => ms <= limitMs).length;
  console.log(
    `${title}: ${inTime} of ${waitsMs.length}; median ${sorted[sorted.length >> 1]} min, worst ${sorted.at(-1)} min`,
  );
}

async function printTrials(network: Network): Promise<void> {
  const sleepers = sleepersOf(network);
  const isolated = sleepers.filter(({ route }) => !route).map(({ node }) => node);
  for (const sleeps of isolated.length > 0 ? [false, true] : []) {
    const waitsMs = await repeat(trials, (seed) => joinTrial(network, isolated, sleeps, seed));
    printWaits(`Joined within a day of a ${sleeps ? 'sleeping' : 'powered'} relay`, waitsMs.flat(), DAY_MS);
  }
  const leaf = sleepers.find((each) => kindOf(each) === 'leaf');
  if (!leaf) return;
  const { node, route } = leaf;
  const waitsMs = await repeat(trials, (seed) => outageTrial(network, node.id, route![0].to.id, seed));
  printWaits(`Node ${node.id} back within two intervals of its next hop`, waitsMs, 2 * node.reportEveryMs);
}

const network = loadNetwork(path);
if (days && seeds) {
  await printCurrents(network.name, network);
  await printCurrents(`${network.name} on puckjs-nrf24`, onPucks(network));
}
if (trials) await printTrials(network);
for (const { node } of network.simulation.events.length > 0 ? sleepersOf(network) : []) {
  const histories = await repeat(seeds, (seed) => routeHistory(network, node.id, seed));
  console.log(`Next hops of node ${node.id}, by seed:\n  ${histories.join('\n  ')}`);
}
