import { onTestFinished } from 'vitest';
import { isActiveLow, isOutput } from '../../tools/network/device.ts';
import { parseEvent } from '../../tools/network/file/resolve-events.ts';
import { Simulation } from '../../tools/sim/simulation.ts';

/** A simulation, with what the gateway shows beside what the pins say. Nodes go by name or id. */
export function watch(simulation) {
  const { network, house } = simulation;
  const nodeOf = (node) => network.nodes.find(({ id, name }) => id === node || name === node);
  const deviceOf = (node, name) => nodeOf(node).devices.find((device) => device.name === name);
  const [records, messages] = [[], []];
  simulation.on(
    'record',
    (record) =>
      ['transmission', 'serial'].includes(record.type) ||
      records.push({ ...record, atMs: record.atMicros / 1000 }),
  );
  house.on('message', (message) => messages.push(message));
  const traced = (type, node) =>
    records.filter((record) => record.type === type && (!node || record.node === nodeOf(node).id));
  const view = (node) => house.node(nodeOf(node).id);
  return {
    simulation,
    messages,
    traced,
    view,
    run: (ms) => simulation.runUntil(simulation.nowMs + ms),
    runUntil: (ms) => simulation.runUntil(ms),
    act: (event) => simulation.apply(parseEvent(event, network)),
    shown: (node, key) => view(node).values[key]?.value,
    /** Every value that the gateway has shown. */
    history: (node, key) => traced('state', node).filter((record) => record.key === key),
    moves: (node, name) => traced('output', node).filter(({ pin }) => pin === deviceOf(node, name).pin),
    pin(node, name) {
      const [board, device] = [simulation.board(nodeOf(node).id), deviceOf(node, name)];
      return isOutput(device)
        ? board.outputLevel(device)
        : Number(board.gpio.readPulledUp(device.pin) !== isActiveLow(device));
    },
  };
}

export async function startHouse(network, options) {
  const simulation = await Simulation.create(network, options);
  onTestFinished(() => simulation.close());
  return watch(simulation);
}
