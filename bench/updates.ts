// What updates by radio take, under the bundle engine. docs/reference/updates.md gives the method.
import Table from 'cli-table3';
import { PROTOCOL_TYPES } from '../protocols/index.ts';
import { listDevices } from '../tools/network/find-device.ts';
import { loadNetwork } from '../tools/network/load.ts';
import type { Network } from '../tools/network/model.ts';
import { createRandomStream, pick } from '../tools/sim/random-stream.ts';
import { Simulation } from '../tools/sim/simulation.ts';
import { afterEdit, awaitUpdate, changedPrograms, lineOf, runUpdate } from './update-scenes.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const SEEDS = [1, 2, 3, 4, 5];
const SETTLE_MS = 10 * MINUTE_MS;
const FAR_NODE = 4;
const RELAY = 'role: fixed, sensors: []';
const THERMOMETER = 'role: fixed, sensors: [{ type: ds18b20 }]';
const EDITS = {
  Settings: `${THERMOMETER}, reportEvery: 4m`,
  'A device added': `${THERMOMETER}, outputs: [{ type: relay, pin: D32 }]`,
  'Whole program': THERMOMETER,
};
const COMMAND_EVERY_MS = 30_000;
const DOOR_EVERY_MS = 20 * MINUTE_MS;
const LIMIT_MS = 8 * HOUR_MS;
const NO_NODE = 254;

const tableOf = (head: string[]): Table.Table => new Table({ head, style: { head: [], compact: true } });
const percent = (share: number): string => `${(100 * share).toFixed(2)} %`;
const range = (values: number[]): string =>
  `${Math.min(...values).toFixed(0)} to ${Math.max(...values).toFixed(0)}`;

async function threeHops(protocol: string, edit: keyof typeof EDITS, seeds: number[]): Promise<string[]> {
  const [before, after] = [THERMOMETER, EDITS[edit]].map((far) =>
    lineOf({ protocol, nodes: [RELAY, RELAY, far] }),
  );
  const runs = [];
  for (const seed of seeds) {
    const simulation = await afterEdit(before, after, { seed });
    simulation.runUntil(SETTLE_MS);
    const images = edit === 'Whole program' ? changedPrograms(simulation, false) : undefined;
    runs.push(runUpdate(simulation, { nodes: [FAR_NODE] }, 3 * HOUR_MS, images));
    simulation.close();
  }
  const updated = runs.filter(({ nodes }) => nodes[0].stage === 'updated');
  return [
    protocol,
    edit,
    `${runs[0].nodes[0].totalBytes}`,
    `${updated.length} of ${runs.length}`,
    range(runs.map(({ tookMs }) => tookMs / 1000)),
  ];
}

/** Gives the share of its battery that each sleeper has spent since now. */
function meterBatteries(simulation: Simulation): () => number[] {
  const spent = (): number[] =>
    simulation.network.nodes
      .filter(({ sleeps }) => sleeps)
      .map(
        ({ id, batteryMilliampHours }) =>
          ((simulation.board(id).averageMicroamps / 1000) * (simulation.nowMs / HOUR_MS)) /
          batteryMilliampHours,
      );
  const before = spent();
  return () => spent().map((share, index) => share - before[index]);
}

/** A sleeper with an input is reached only when that changes. */
function openDoors(simulation: Simulation): void {
  const { nowMs, network } = simulation;
  for (const { node, device } of listDevices(network.nodes, 'input').filter(({ node }) => node.sleeps))
    for (let atMs = nowMs + DOOR_EVERY_MS; atMs < nowMs + LIMIT_MS; atMs += DOOR_EVERY_MS)
      simulation.apply({ kind: 'press', node: node.id, pin: device.pin, forMs: 10_000, atMs });
}

function percentile95(latenciesMs: number[]): string {
  const sorted = latenciesMs.toSorted((a, b) => a - b);
  return `${sorted[Math.ceil(0.95 * sorted.length) - 1].toFixed(0)} (${sorted.length})`;
}

/** Somebody switches an output every half minute. */
async function wholeHouse(
  network: Network,
  hasBase: boolean,
  seed: number,
): Promise<{ cells: string[]; latenciesMs: number[] }> {
  const simulation = await Simulation.create(network, { engine: 'bundle', seed });
  const random = createRandomStream(seed, 'commands during an update');
  const outputs = listDevices(network.nodes, 'output').filter(({ device }) => device.type === 'relay');
  const latenciesMs: number[] = [];
  simulation.runUntil(HOUR_MS);
  const startMs = simulation.nowMs;
  const batteryShares = meterBatteries(simulation);
  openDoors(simulation);

  let status = runUpdate(
    simulation,
    { nodes: network.nodes.map(({ id }) => id) },
    0,
    changedPrograms(simulation, hasBase),
  );
  while (status.isRunning && simulation.nowMs < startMs + LIMIT_MS) {
    const { node, channel } = pick(random, outputs);
    const [givenAtMs, index] = [simulation.nowMs, latenciesMs.push(Infinity) - 1];
    const onOutput = (record: { node: number; atMicros: number }): void => {
      if (record.node === node.id)
        latenciesMs[index] = Math.min(latenciesMs[index], record.atMicros / 1000 - givenAtMs);
    };
    simulation.on('output', onOutput);
    simulation.house.give(node.id, { type: 'setOutput', channel, value: 'toggle' }, () => {});
    status = awaitUpdate(simulation, COMMAND_EVERY_MS * (0.5 + random()));
    simulation.off('output', onOutput);
  }
  const tookMs = simulation.nowMs - startMs;
  // What follows a restart, such as a relay's search for its children, counts too.
  simulation.runUntil(simulation.nowMs + HOUR_MS / 2);
  const shares = batteryShares();
  simulation.stopCounting();
  simulation.runUntil(simulation.nowMs + HOUR_MS);
  const { readings, nodes } = simulation.report();
  simulation.close();
  const cells = [
    `${seed}`,
    `${status.nodes.filter(({ stage }) => stage === 'updated').length} of ${status.nodes.length}`,
    (tookMs / MINUTE_MS).toFixed(0),
    `${readings.delivered} of ${readings.sent}`,
    percentile95(latenciesMs),
    percent(Math.max(...shares)),
    `${(100 * Math.max(...nodes.map(({ maxDutyCycle }) => maxDutyCycle))).toFixed(1)} %`,
  ];
  return { cells, latenciesMs };
}

async function newKey(network: Network, seed: number): Promise<string[]> {
  const simulation = await Simulation.create(network, { engine: 'bundle', seed });
  simulation.runUntil(HOUR_MS);
  const batteryShares = meterBatteries(simulation);
  openDoors(simulation);
  simulation.workshop.revoke(NO_NODE);
  const { nodes, tookMs } = runUpdate(simulation, { keyOnly: true }, LIMIT_MS);
  const shares = batteryShares();
  simulation.stopCounting();
  simulation.runUntil(simulation.nowMs + HOUR_MS);
  const { readings } = simulation.report();
  simulation.close();
  return [
    `${seed}`,
    `${nodes.filter(({ stage }) => stage === 'updated').length} of ${nodes.length}`,
    (tookMs / MINUTE_MS).toFixed(0),
    `${readings.delivered} of ${readings.sent}`,
    shares.map(percent).join(', '),
  ];
}

const [part, path = 'examples/house.yaml'] = process.argv.slice(2);
if (!part || part === 'line') {
  const table = tableOf(['Protocol', 'Change', 'Bytes', 'Updated', 'Seconds']);
  for (const edit of Object.keys(EDITS) as (keyof typeof EDITS)[])
    table.push(await threeHops('psr', edit, SEEDS));
  for (const protocol of Object.keys(PROTOCOL_TYPES).filter((name) => !['psr', 'custom'].includes(name)))
    for (const edit of ['Settings', 'Whole program'] as const)
      table.push(await threeHops(protocol, edit, [1]));
  console.log(`Three hops away at SF7, until the node has been told to keep it.\n${table.toString()}`);
}
if (!part || part === 'house') {
  const table = tableOf([
    'Old programs',
    'Seed',
    'Updated',
    'Minutes',
    'Readings',
    'Commands, p95 ms',
    'Of a battery',
    'Duty cycle',
  ]);
  for (const hasBase of [true, false]) {
    const label = hasBase ? 'Known' : 'Lost';
    const pooledMs: number[] = [];
    for (const seed of SEEDS) {
      const { cells, latenciesMs } = await wholeHouse(loadNetwork(path), hasBase, seed);
      table.push([label, ...cells]);
      pooledMs.push(...latenciesMs);
    }
    table.push([label, 'all', '', '', '', percentile95(pooledMs), '', '']);
  }
  console.log(`Every program of ${path}.\n${table.toString()}`);
}
if (!part || part === 'key') {
  const table = tableOf(['Seed', 'Updated', 'Minutes', 'Readings', 'Of each battery']);
  for (const seed of SEEDS) table.push(await newKey(loadNetwork(path), seed));
  console.log(`A new key for ${path}.\n${table.toString()}`);
}
