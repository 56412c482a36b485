import { expect, onTestFinished } from 'vitest';
import { decodeLine } from '../../firmware/serial-line.ts';
import { checksum } from '../../tools/checksum.ts';
import { parseNetwork } from '../../tools/network/load.ts';
import { Simulation } from '../../tools/sim/simulation.ts';
import { MINUTE, SECOND } from '../support/mesh.ts';

export const [HALL, LANDING, SHED, PORCH] = [2, 3, 4, 5];
export const [BUTTON_PIN, DOOR_PIN, LIGHT_PIN, FAN_PIN] = [4, 13, 25, 14];
/** Channels of the shed. */
export const [BUTTON, LIGHT, FAN] = [1, 3, 4];

/** A frame's retries repeat its age, which can cost each hop three seconds. */
export const TIME_ERROR_MS = 10 * SECOND;

/** The shed is three hops out, and its reading takes two records. The porch is on another branch. */
const homeFile = (delivery, bindings) => `
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: hall, role: fixed }
  - { id: 3, name: landing, role: fixed }
  - id: 4
    name: shed
    role: fixed
    sensors: [{ type: button, pin: 4 }, { type: adc }]
    outputs:
      - { type: relay, name: light, pin: 25 }
      - { type: relay, name: fan, pin: 14, inverted: true, atPowerOn: on }
  - id: 5
    name: porch
    role: battery
    sleep: false
    sensors: [{ type: button, pin: 4 }, { type: contact, name: door, pin: 13 }]
bindings: [${bindings}]
simulation:
  links: [${['1, 2', '2, 3', '3, 4', '1, 5'].map((ends) => `{ between: [${ends}], delivery: ${delivery} }`)}]
`;

/** Runs the home for `settleMs`. An exception that a board logs fails the test. */
export async function startHome({
  engine = 'mock',
  seed = 1,
  delivery = 1,
  bindings = '',
  settleMs = 5 * MINUTE,
} = {}) {
  const simulation = await Simulation.create(parseNetwork(homeFile(delivery, bindings)), { engine, seed });
  const [messages, taken, outputs, logged] = [[], [], [], []];
  simulation.host.on('message', (message) => messages.push(message));
  simulation.on('reading', (reading) => taken.push(reading));
  simulation.on('output', (output) => outputs.push(output));
  simulation.on('serial', ({ text }) => logged.push(decodeLine(checksum, text.trim())));
  onTestFinished(() => {
    simulation.close();
    expect(logged.filter((entry) => typeof entry === 'string' && !entry.endsWith('is up'))).toEqual([]);
  });

  const home = {
    simulation,
    messages,
    run: (ms) => simulation.runUntil(simulation.nowMs + ms),
    act: (kind, details = {}) => simulation.apply({ kind, ...details }),
    heard: (type, node) => messages.filter((message) => message.type === type && message.node === node),
    /** When the node sampled its supply, as its board saw it. */
    takenAtMs: (node) => taken.filter((each) => each.node === node).map(({ atMicros }) => atMicros / 1000),
    isHigh: (pin) => simulation.board(SHED).gpio.read(pin),
    /** The levels that the shed's light has changed to. */
    switched: () =>
      outputs
        .filter(({ node, pin }) => node === SHED && pin === LIGHT_PIN)
        .map(({ high }) => high)
        .filter((high, index, all) => high !== (all[index - 1] ?? false)),
    press(node, forMs = 200) {
      home.act('press', { node, pin: BUTTON_PIN, forMs });
      home.run(10 * SECOND);
    },
    setDoor(state) {
      home.act('setInput', { node: PORCH, pin: DOOR_PIN, high: state === 'open' });
      home.run(10 * SECOND);
    },
    powerCycle(node) {
      home.act('powerOff', { node });
      home.run(SECOND);
      home.act('powerOn', { node });
    },
    /** Gives the commands all at once, and runs until each has its result. */
    commands(node, commands, lifetimeSeconds = 60) {
      const results = [];
      for (const command of commands)
        simulation.house.give(node, command, (result) => results.push(result), lifetimeSeconds);
      for (let second = 0; results.length < commands.length && second < lifetimeSeconds + 60; second++)
        home.run(SECOND);
      expect(results).toHaveLength(commands.length);
      return results;
    },
    command: (node, command, lifetimeSeconds) => home.commands(node, [command], lifetimeSeconds)[0].status,
    /** Ends the run. Every reading of these nodes must have arrived once, with the time it was taken. */
    expectAllDelivered(nodes = [HALL, LANDING, SHED, PORCH]) {
      simulation.stopCounting();
      home.run(40 * MINUTE);
      const report = simulation.report();
      expect(report.readings).toMatchObject({ duplicates: 0, unmatched: 0 });
      expect(report.readings.timestampErrorMs.max).toBeLessThan(TIME_ERROR_MS);
      for (const { id, sent, delivered } of report.nodes.filter(({ id }) => nodes.includes(id))) {
        expect(sent).toBeGreaterThan(0);
        expect({ id, delivered, lost: home.heard('lost', id) }).toEqual({ id, delivered: sent, lost: [] });
      }
    },
  };
  home.run(settleMs);
  return home;
}
