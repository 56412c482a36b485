// The networks and events that fill a node's tables, for board-memory.ts and board-growth.ts.
import { stringify } from 'yaml';
import { MAX_MAIL } from '../protocols/psr/mailbox.ts';
import { parseNetwork } from '../tools/network/load.ts';
import type { Network } from '../tools/network/model.ts';
import type { Simulation } from '../tools/sim/simulation.ts';

export const MINUTE_MS = 60_000;
export const RELAY = 2;
const COORDINATOR = 1;
const OPEN_COMMANDS = 20;
/** In a larger network the rest are off: tables are sized by the network file, not by what is heard. */
const MOST_RUNNING = 50;

const LORA = { chip: 'sx1276', region: 'EU868', frequency: 869.525, spreadingFactor: 7 };
const NRF24 = { chip: 'nrf24l01' };
const idsFrom = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);
const SLEEPERS = idsFrom(RELAY + 1, MAX_MAIL);

interface Crowd {
  nodeCount: number;
  /** This many are behind the relay, and the rest hear the coordinator. */
  children: number;
  reportEvery?: string;
  sleepers?: number[];
  radio?: object;
  /** More keys for the relay. */
  relay?: object;
  coordinator?: object;
  bindings?: object[];
}

export function crowd({
  nodeCount,
  children,
  reportEvery = '5m',
  sleepers = [],
  radio = LORA,
  relay,
  coordinator,
  bindings,
}: Crowd): Network {
  const others = idsFrom(RELAY, nodeCount - 1);
  const isChild = (id: number): boolean => id > RELAY && id <= RELAY + children;
  const entryOf = (id: number): object =>
    sleepers.includes(id) ? { id, role: 'battery', reportEvery: '2m' } : { id, role: 'fixed', reportEvery };
  return parseNetwork(
    stringify({
      name: 'crowd',
      protocol: 'psr',
      radio,
      nodes: [
        { id: COORDINATOR, role: 'coordinator', ...coordinator },
        ...others.map((id) => ({ ...entryOf(id), ...(id === RELAY && relay) })),
      ],
      bindings,
      simulation: {
        links: others.map((id) => ({ between: [isChild(id) ? RELAY : COORDINATOR, id], delivery: 1 })),
        events: others.filter((id) => id > MOST_RUNNING).map((id) => ({ at: '0s', powerOff: id })),
      },
    }),
  );
}

function commandWhileOff(simulation: Simulation, nodes: number[]): void {
  for (const node of nodes) {
    simulation.apply({ kind: 'powerOff', node });
    simulation.host.command(node, { type: 'ping' }, () => {}, 180);
  }
}

/** It reboots among its children, takes mail for the sleepers, and loses its parent while the rest go on sending. */
function crowdRelay(simulation: Simulation): void {
  simulation.apply({ atMs: 20 * MINUTE_MS, kind: 'powerOff', node: RELAY });
  simulation.apply({ atMs: 20 * MINUTE_MS + 1000, kind: 'powerOn', node: RELAY });
  simulation.runUntil(24.5 * MINUTE_MS);
  commandWhileOff(simulation, SLEEPERS);
  simulation.apply({ atMs: 25 * MINUTE_MS, kind: 'powerOff', node: COORDINATOR });
  simulation.runUntil(27 * MINUTE_MS);
}

/** Mail for sleepers, a scene's worth of commands for nodes that are off, and then a host that stops answering. */
function crowdCoordinator(simulation: Simulation): void {
  simulation.runUntil(6 * MINUTE_MS);
  commandWhileOff(simulation, SLEEPERS);
  simulation.runUntil(6.2 * MINUTE_MS);
  commandWhileOff(simulation, idsFrom(MOST_RUNNING - OPEN_COMMANDS + 1, OPEN_COMMANDS));
  simulation.runUntil(6.7 * MINUTE_MS);
  simulation.host.receive = () => {};
  simulation.runUntil(9 * MINUTE_MS);
}

/** The coordinator goes off, so that the node's own and its children's readings pile up. */
function cutOff(simulation: Simulation): void {
  simulation.apply({ atMs: 20 * MINUTE_MS, kind: 'powerOff', node: COORDINATOR });
  simulation.runUntil(30 * MINUTE_MS);
}

const briefly = (simulation: Simulation): void => simulation.runUntil(3 * MINUTE_MS);

const devicesOf = (types: string[]): object[] => types.map((type, index) => ({ type, name: type + index }));
const SLEEPING_FAMILY = { nodeCount: 6, children: 4, sleepers: idsFrom(RELAY, 5) };
const EIGHT_CONTACTS = { sensors: devicesOf(Array(8).fill('contact')) };
const EIGHT_DEVICES = {
  sensors: devicesOf(['bme280', 'sht3x', 'ds18b20', 'contact', 'pulse', 'adc']),
  outputs: devicesOf(['relay', 'dimmer']),
};

interface Scene {
  title: string;
  network: Network;
  nodeId: number;
  run(simulation: Simulation): void;
}

const RELAY_OUTPUT = { outputs: [{ type: 'relay' }] };

const loneScene = (what: string, relay: object, bindings?: object[]): Scene => ({
  title: `small node with ${what}`,
  network: crowd({ nodeCount: 2, children: 0, relay: { name: 'hall', ...relay }, bindings }),
  nodeId: RELAY,
  run: briefly,
});

export const SCENES: Scene[] = [
  {
    title: 'relay of 40 children',
    network: crowd({ nodeCount: 50, children: 40, sleepers: SLEEPERS }),
    nodeId: RELAY,
    run: crowdRelay,
  },
  {
    title: 'coordinator of 50',
    network: crowd({ nodeCount: 50, children: 0, sleepers: SLEEPERS }),
    nodeId: COORDINATOR,
    run: crowdCoordinator,
  },
  {
    title: 'coordinator of 250, nRF24L01+',
    network: crowd({ nodeCount: 250, children: 0, sleepers: SLEEPERS, radio: NRF24 }),
    nodeId: COORDINATOR,
    run: crowdCoordinator,
  },
  {
    title: 'sleeping ESP32 with 4 children',
    network: crowd(SLEEPING_FAMILY),
    nodeId: RELAY,
    run: cutOff,
  },
  {
    title: 'sleeping Puck.js with 4 children',
    network: crowd({ ...SLEEPING_FAMILY, radio: NRF24, relay: { board: 'puckjs-nrf24' } }),
    nodeId: RELAY,
    run: cutOff,
  },
  {
    title: 'sleeping ESP32 with 3 sensors and 4 children',
    network: crowd({ ...SLEEPING_FAMILY, relay: { sensors: devicesOf(['bme280', 'ds18b20', 'adc']) } }),
    nodeId: RELAY,
    run: cutOff,
  },
  {
    title: 'lone node with 1 device',
    network: crowd({ nodeCount: 2, children: 0 }),
    nodeId: RELAY,
    run: briefly,
  },
  {
    title: 'lone node with an SX1262',
    network: crowd({ nodeCount: 2, children: 0, radio: { ...LORA, chip: 'sx1262' } }),
    nodeId: RELAY,
    run: briefly,
  },
  {
    title: 'lone node with 8 contacts',
    network: crowd({ nodeCount: 2, children: 0, relay: EIGHT_CONTACTS }),
    nodeId: RELAY,
    run: briefly,
  },
  {
    title: 'lone node with 8 kinds of device',
    network: crowd({ nodeCount: 2, children: 0, relay: EIGHT_DEVICES }),
    nodeId: RELAY,
    run: briefly,
  },
  {
    title: 'lone node with 8 kinds and a binding',
    network: crowd({
      nodeCount: 2,
      children: 0,
      relay: { name: 'hall', ...EIGHT_DEVICES },
      bindings: [{ from: 'hall.contact3', to: 'hall.relay0', do: 'toggle' }],
    }),
    nodeId: RELAY,
    run: briefly,
  },
  loneScene('an interval', { sensors: [{ type: 'adc', every: '1m' }] }),
  loneScene('four intervals', {
    sensors: devicesOf(Array(4).fill('adc')).map((adc) => ({ ...adc, every: '1m' })),
  }),
  loneScene('a relay', RELAY_OUTPUT),
  loneScene('a thermostat', RELAY_OUTPUT, [{ from: 'hall.adc', below: 9999, to: 'hall.relay' }]),
  loneScene('a timed light', { ...RELAY_OUTPUT, sensors: [{ type: 'button' }] }, [
    { from: 'hall.button', to: 'hall.relay', for: '1m' },
  ]),
  loneScene('a cover', { outputs: [{ type: 'cover', travelTime: '20s' }] }),
  loneScene('an own sensor', {
    sensors: [{ type: 'custom', file: 'examples/sensors/thermistor.ts', values: [{ name: 'x' }] }],
  }),
  loneScene('a script', {
    sensors: [{ type: 'sht3x', name: 'air' }, { type: 'button' }],
    outputs: [{ type: 'relay', name: 'fan' }],
    script: 'examples/scripts/shower-fan.ts',
  }),
  {
    title: 'coordinator of 50 with a sensor and a relay',
    network: crowd({
      nodeCount: 50,
      children: 0,
      sleepers: SLEEPERS,
      coordinator: { ...RELAY_OUTPUT, sensors: [{ type: 'adc' }] },
    }),
    nodeId: COORDINATOR,
    run: crowdCoordinator,
  },
];
