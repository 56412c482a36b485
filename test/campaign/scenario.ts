import { RADIO_FAULTS } from '../../hal/mock/virtual-board.ts';
import { parseNetwork } from '../../tools/network/load.ts';
import { below, createRandomStream, pick } from '../../tools/sim/random-stream.ts';
import { describeNetwork, HOUR, MINUTE, SECOND } from '../support/mesh.ts';
import { randomNetwork } from '../support/random-network.ts';

export const FIRST_EVENT_MS = 5 * MINUTE;
export const LAST_EVENT_MS = 2 * HOUR;
const LONGEST_FAULT_MS = HOUR;
/** Every fault is over by then, which is well within the span of a node's buffer. */
export const COUNTED_MS = LAST_EVENT_MS + LONGEST_FAULT_MS;
export const END_MS = COUNTED_MS + HOUR;

export const UNSTEADY_AIR = { fading: { sigma: 4, over: '30m' }, bursts: '200ms' };

export const FAULTS = 14;
const COMMAND_BURSTS = 12;
const PRESSES = 6;
/** Two, so that the order of commands shows on the pins. */
const OUTPUTS = ['left', 'right'];
const DEVICES = {
  outputs: [
    { type: 'relay', name: 'left', pin: 13 },
    { type: 'relay', name: 'right', pin: 14 },
  ],
  sensors: [{ type: 'adc' }, { type: 'button', name: 'button', pin: 4 }],
};

export const time = (ms) => `${Math.round(ms)}ms`;

/** Returns a function that gives the events of one fault, which starts at the time given. */
export function faultMaker(random, ids, links) {
  const between = (low, high) => low + below(random, high - low);
  const anyNode = () => (random() < 0.2 ? ids[0] : pick(random, ids));
  const someNodes = () => [...new Set([anyNode(), ...ids.filter(() => random() < 0.4)])];
  const lasting = (key, target) => (at, ms) => [{ at, [key]: target(), for: time(ms) }];
  const sudden = (key) => (at) => [{ at, [key]: anyNode() }];
  const cutPower = (nodes, at, ms) =>
    nodes.flatMap((node) => [
      { at, powerOff: node },
      { at: at + ms, powerOn: node },
    ]);

  const faults = [
    ...RADIO_FAULTS.map((fault) => (at) => [{ at, deaf: anyNode(), fault }]),
    ...['hang', 'replace', 'reflash'].map(sudden),
    ...['radioMissing', 'storageFull'].map((key) => lasting(key, anyNode)),
    ...['interference', 'partition', 'foreignNetwork', 'replay'].map((key) => lasting(key, someNodes)),
    lasting('interference', () => 'all'),
    (at, ms) => cutPower([anyNode()], at, ms),
    // Half of these tear the first write of a boot.
    (at) => {
      const node = anyNode();
      return [{ at, tornWrite: node }, ...(random() < 0.5 ? [{ at, reflash: node }] : [])];
    },
    (at, ms) => [
      { at, host: 'off' },
      { at: at + ms, host: 'on' },
    ],
    (at, ms) => {
      const { from, to, delivery } = pick(random, links);
      const link = { link: [from, to], direction: 'forward' };
      return [
        { at, ...link, delivery: between(0, 50) / 100 },
        { at: at + ms, ...link, delivery },
      ];
    },
  ];

  // As many last seconds as last most of an hour.
  return (at) => pick(random, faults)(at, 10 * SECOND * (LONGEST_FAULT_MS / (10 * SECOND)) ** random());
}

function randomEvents(random, ids, links, sleepers) {
  const between = (low, high) => low + below(random, high - low);
  const endNode = () => pick(random, ids.slice(1));
  const fault = faultMaker(random, ids, links);

  function commandBurst(at) {
    const command = endNode();
    const sleeps = sleepers.includes(command);
    // None leaves it to the default, which allows for sleep.
    const lifetime = pick(random, sleeps ? ['1m', undefined, undefined] : ['10s', '1m', '10m']);
    return Array.from({ length: between(1, 5) }, () => ({
      at: (at += between(1, 3 * SECOND)),
      command,
      lifetime,
      ...(random() < 0.8 && !sleeps
        ? { do: 'toggle', device: pick(random, OUTPUTS) }
        : { do: pick(random, ['ping', 'readNow', 'reboot']) }),
    }));
  }

  const moments = (count) => Array.from({ length: count }, () => between(FIRST_EVENT_MS, LAST_EVENT_MS));
  const faultMoments = moments(FAULTS);
  // Half of the commands are in flight as a fault strikes.
  const justBeforeFaults = faultMoments.slice(0, COMMAND_BURSTS / 2).map((at) => at - between(0, 4 * SECOND));
  return [
    ...faultMoments.flatMap(fault),
    ...[...justBeforeFaults, ...moments(COMMAND_BURSTS / 2)].flatMap(commandBurst),
    ...moments(PRESSES)
      .map((at) => ({ at, press: endNode(), device: 'button' }))
      .filter(({ press }) => !sleepers.includes(press)),
  ].map((event) => ({ ...event, at: time(event.at) }));
}

/** A random network with random faults and commands, by way of a network file. A node that sleeps has no pins. */
export function randomScenario(seed, sleep) {
  const plain = describeNetwork(randomNetwork(seed));
  const links = plain.simulation.links.map(({ from, to, delivery }) => ({ from, to, delivery }));
  const sleepers = plain.nodes.filter(({ role }) => sleep && role === 'battery').map(({ id }) => id);
  const nodes = plain.nodes.map(({ id, role }) => ({
    id,
    role,
    // The outbox must span the wait for a sleeping relay.
    ...(sleep && role !== 'coordinator' && { reportEvery: '20m' }),
    ...(role !== 'coordinator' && !sleepers.includes(id) && { ...DEVICES, sleep: false }),
  }));
  const ids = nodes.map(({ id }) => id);
  const events = randomEvents(createRandomStream(seed, 'campaign'), ids, links, sleepers);
  return parseNetwork(
    JSON.stringify({
      name: `campaign-${seed}`,
      nodes,
      simulation: { links, events, ...(sleep && UNSTEADY_AIR) },
    }),
  );
}
