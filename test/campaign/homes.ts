// Random homes with doors on sleeping nodes, dimmers, bindings and an edited file, under the same faults.
import { parseNetwork } from '../../tools/network/load.ts';
import { expectedRoutes } from '../../tools/network/routes.ts';
import { below, createRandomStream, pick } from '../../tools/sim/random-stream.ts';
import { Simulation } from '../../tools/sim/simulation.ts';
import { flashedWith } from '../support/built.ts';
import { watch } from '../support/house.ts';
import { describeNetwork, HOUR, SECOND } from '../support/mesh.ts';
import { randomNetwork } from '../support/random-network.ts';
import { UNSTEADY_AIR, END_MS, faultMaker, FAULTS, FIRST_EVENT_MS, LAST_EVENT_MS, time } from './scenario.ts';

const DOOR_BURSTS = 14;
const SLIDES = 8;
const DOOR = { type: 'contact', name: 'door', pin: 4 };
/** Nobody ever switches the heater. The bell follows a door. */
const OUTPUTS = [
  { type: 'dimmer', name: 'lamp', pin: 13 },
  { type: 'relay', name: 'heater', pin: 25 },
  { type: 'relay', name: 'bell', pin: 21 },
];
const EDITS = [
  (node) => node,
  (node) => ({ ...node, sensors: [{ type: 'adc', name: 'added', pin: 36 }, DOOR] }),
  (node) => ({ ...node, outputs: OUTPUTS.toReversed() }),
];

export function randomHome(seed) {
  const random = createRandomStream(seed, 'home');
  const between = (low, high) => low + below(random, high - low);
  const plain = describeNetwork(randomNetwork(seed));
  const links = plain.simulation.links.map(({ from, to, delivery }) => ({ from, to, delivery }));
  const relays = [...expectedRoutes(plain).values()].flatMap((route) => route.map(({ to }) => to.id));
  const nodes = plain.nodes.map(({ id, role }) => ({
    id,
    role,
    ...(role !== 'coordinator' && { reportEvery: '20m' }),
    // A node that waits for its pin cannot be found by those who need it as a relay.
    ...(role !== 'coordinator' && !(role === 'battery' && relays.includes(id)) && { sensors: [DOOR] }),
    ...(['fixed', 'user'].includes(role) && { outputs: OUTPUTS }),
  }));
  const idsWith = (key) => nodes.filter((node) => node[key]).map(({ id }) => id);
  const bindings = idsWith('outputs').map((id) => ({
    from: `${pick(random, idsWith('sensors'))}.door`,
    to: `${id}.bell`,
    do: 'follow',
  }));

  const fault = faultMaker(
    random,
    nodes.map(({ id }) => id),
    links,
  );
  const burst = (at, most, gapMs, event) =>
    Array.from({ length: between(1, most) }, (_, index) => ({
      at: (at += between(50, gapMs)),
      ...event(index),
    }));
  function swing(at) {
    const [setInput, first] = [pick(random, idsWith('sensors')), below(random, 2)];
    return burst(at, 5, 5 * SECOND, (index) => ({
      setInput,
      device: 'door',
      level: (first + index) % 2 ? 'high' : 'low',
    }));
  }
  function slide(at) {
    const command = pick(random, idsWith('outputs'));
    return command
      ? burst(at, 20, 400, () => ({ command, do: 'set', device: 'lamp', value: between(2, 256) }))
      : [];
  }
  const moments = (count) => Array.from({ length: count }, () => between(FIRST_EVENT_MS, LAST_EVENT_MS));
  const faultMoments = moments(FAULTS);
  // Half of them meet a fault as it strikes.
  const around = (count) => [
    ...moments(count / 2),
    ...faultMoments.slice(0, count / 2).map((at) => at + between(-4 * SECOND, 4 * SECOND)),
  ];
  const events = [
    ...faultMoments.flatMap(fault),
    ...around(DOOR_BURSTS).flatMap(swing),
    ...around(SLIDES).flatMap(slide),
  ];

  const file = (listed, simulation) =>
    parseNetwork(JSON.stringify({ name: `home-${seed}`, nodes: listed, bindings, simulation }));
  const edited = nodes.map((node) => (node.outputs ? pick(random, EDITS)(node) : node));
  return {
    flashed: file(nodes, { links }),
    network: file(edited, {
      links,
      ...UNSTEADY_AIR,
      events: events.map((event) => ({ ...event, at: time(event.at) })),
    }),
  };
}

/** What is not as it should be once the faults are over. */
export function disagreements(house) {
  const { nodes, bindings } = house.simulation.network;
  const failures = [];
  for (const { id, devices } of nodes)
    for (const { name } of devices.filter(({ type }) => type !== 'adc'))
      if (house.shown(id, name) !== house.pin(id, name))
        failures.push(`shown: ${id}.${name} as ${house.shown(id, name)}, and it is ${house.pin(id, name)}`);
  for (const { from, to } of bindings)
    if (house.pin(to.node, 'bell') !== house.pin(from.node, 'door'))
      failures.push(`follows: ${to.node}.bell differs from ${from.node}.door`);
  return failures;
}

/** The pins that moved without anyone asking, and the lamps that did not end where they were last confirmed. */
export function strayMoves(house) {
  const { nodes, bindings } = house.simulation.network;
  const failures = [];
  for (const { id } of nodes.filter(({ devices }) => devices.length > 1)) {
    const actionsBefore = (node, atMs) =>
      house
        .traced('event', node)
        .filter((event) => event.atMs <= atMs)
        .map(({ action }) => action);
    const door = bindings.find(({ to }) => to.node === id).from.node;
    const isAsked = {
      heater: ({ high }) => !high,
      lamp: ({ level = 0, atMs }) =>
        !level || actionsBefore(id, atMs).some(({ command }) => command?.value === level),
      // Doors start open, and a board starts with its outputs off.
      bell: ({ high, atMs }) =>
        high ||
        actionsBefore(door, atMs).some((action) => action.high === false) ||
        house.traced('power', id).some((power) => atMs >= power.atMs && atMs < power.atMs + 2 * SECOND),
    };
    for (const [name, test] of Object.entries(isAsked))
      for (const { atMs } of house.moves(id, name).filter((move) => !test(move)))
        failures.push(`moved: ${id}.${name} at ${atMs} ms`);
    const newest = house
      .traced('command', id)
      .toSorted((a, b) => a.sentAtMicros - b.sentAtMicros)
      .at(-1);
    const hasRestarted = house.traced('power', id).some(({ atMicros }) => atMicros > newest?.sentAtMicros);
    if (newest?.status === 'applied' && !hasRestarted && house.pin(id, 'lamp') !== newest.command.value)
      failures.push(`newest: ${id}.lamp is not at ${newest.command.value}`);
  }
  return failures;
}

/** The caller closes its simulation. */
export async function runHome(seed, engine = 'mock') {
  const { flashed, network } = randomHome(seed);
  const house = watch(await Simulation.create(network, { seed, ...(await flashedWith(flashed, engine)) }));
  house.runUntil(END_MS);
  // A node that has spent its budget for listening may take a day to find its sleeping relay again.
  while (house.simulation.nowMs < END_MS + 24 * HOUR && disagreements(house).length > 0) house.run(HOUR);
  return house;
}

export async function judgeHome(seed, engine, figures = {}) {
  const house = await runHome(seed, engine);
  house.simulation.close();
  const hours = (house.simulation.nowMs - END_MS) / HOUR;
  figures.extraHours = { ...figures.extraHours, [hours]: (figures.extraHours?.[hours] ?? 0) + 1 };
  return [...disagreements(house), ...strayMoves(house)];
}
