// What the gateway shows is what the pin is, through edits, outages and restarts.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readBuiltBoards } from '../../tools/build/built-boards.ts';
import { parseNetwork } from '../../tools/network/load.ts';
import { flashedWith } from '../support/built.ts';
import { startHouse } from '../support/house.ts';
import { HOUR, MINUTE, SECOND } from '../support/mesh.ts';

const LIGHT = '{ type: relay, name: light, pin: D25 }';
const HEATER = '{ type: relay, name: heater, pin: D13 }';
const DOOR = '{ type: contact, name: door, pin: D4 }';
const file = (
  shed,
  porch = `role: fixed, sensors: [${DOOR}]`,
  bindings = '{ from: porch.door, to: shed.light, do: follow }',
) =>
  parseNetwork(`
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: shed, role: fixed, ${shed} }
  - { id: 3, name: porch, ${porch} }
bindings: [${bindings}]`);
const plain = (shed) => file(shed, undefined, '');

async function start(network, flashed) {
  const house = await startHouse(network, flashed && (await flashedWith(flashed, 'mock')));
  house.act({ setInput: 'porch', device: 'door', level: 'low' });
  house.run(5 * MINUTE);
  house.setDoor = (level) => (
    house.act({ setInput: 'porch', device: 'door', level }),
    house.run(10 * SECOND)
  );
  return house;
}

function set(house, device) {
  house.act({ command: 'shed', do: 'on', device });
  house.run(10 * SECOND);
  const { status, cause } = house.traced('command').at(-1);
  return cause ?? status;
}

test('outputs whose pins were swapped in the file are neither named nor switched, until the node is flashed', async () => {
  const swapped = `outputs: [${LIGHT.replace('D25', 'D13')}, ${HEATER.replace('D13', 'D25')}]`;
  const house = await start(plain(swapped), plain(`outputs: [${LIGHT}, ${HEATER}]`));
  expect(set(house, 'light')).toBe('needsFlashing');
  expect(house.traced('output').filter(({ high }) => high)).toEqual([]);
  expect([house.shown('shed', 'light'), house.shown('shed', 'heater')]).toEqual([undefined, undefined]);
  house.act({ reflash: 'shed' });
  house.run(MINUTE);
  expect([set(house, 'light'), house.pin('shed', 'light'), house.view('shed').needsFlashing]).toEqual([
    'applied',
    1,
    null,
  ]);
});

test('a changed setting shows as a need for flashing, and the node is still switched', async () => {
  const house = await start(plain(`outputs: [${LIGHT}], reportEvery: 1m`), plain(`outputs: [${LIGHT}]`));
  expect([house.view('shed').needsFlashing, house.view('porch').needsFlashing]).toEqual([
    expect.stringContaining('settings'),
    null,
  ]);
  expect(set(house, 'light')).toBe('applied');
});

test('a binding whose ends were flashed at different times switches the right output, or fails aloud', async () => {
  const before = file(`outputs: [${LIGHT}, ${HEATER}]`);
  const moved = await start(file(`outputs: [${HEATER}, ${LIGHT}]`), before);
  const renamed = await start(plain(`outputs: [${LIGHT.replace('light', 'pump')}, ${HEATER}]`), before);
  for (const house of [moved, renamed]) {
    house.act({ reflash: 'shed' });
    house.run(MINUTE);
    house.setDoor('high');
    expect(house.pin('shed', 'heater')).toBe(0);
  }
  expect([moved.pin('shed', 'light'), moved.view('porch').failedBindings]).toEqual([1, 0]);
  expect([renamed.pin('shed', 'pump'), renamed.view('porch').failedBindings]).toEqual([0, 1]);
  expect(renamed.simulation.report().bindings.failed).toBe(1);
});

test.each(['fixed', 'battery'])(
  'an output follows the contact of a %s node after an outage of hours',
  async (role) => {
    const house = await start(file(`outputs: [${LIGHT}]`, `role: ${role}, sensors: [${DOOR}]`));
    house.act({ partition: 'shed', for: '5h' });
    for (const level of ['high', 'low', 'high']) house.setDoor(level);
    house.run(5 * HOUR + 10 * MINUTE);
    expect(house.moves('shed', 'light').at(-1).atMs).toBeGreaterThan(5 * HOUR);
    expect([house.pin('shed', 'light'), house.shown('shed', 'light')]).toEqual([1, 1]);
  },
);

test('a new board is given the state of a contact whose node sleeps, and can then be set by hand', async () => {
  const house = await start(file(`outputs: [${LIGHT}]`, `role: battery, sensors: [${DOOR}]`));
  house.setDoor('high');
  house.act({ replace: 'shed' });
  house.run(3 * MINUTE);
  expect(house.pin('shed', 'light')).toBe(1);
  house.act({ command: 'shed', do: 'off', device: 'light' });
  house.run(HOUR);
  expect(house.pin('shed', 'light')).toBe(0);
});

test('a full outbox drops readings and keeps each event, once', async () => {
  const house = await start(
    file(`outputs: [${LIGHT}]`, `role: fixed, reportEvery: 1m, sensors: [${DOOR}]`, ''),
  );
  house.setDoor('high');
  house.act({ partition: 'porch', for: '3h' });
  for (const level of ['low', 'high', 'low']) house.setDoor(level);
  house.run(4 * HOUR);
  expect(
    house
      .history('porch', 'door')
      .map(({ value }) => value)
      .slice(-4),
  ).toEqual([1, 0, 1, 0]);
  const { sent, delivered } = house.simulation.report().nodes[2];
  expect(house.view('porch').lostRecords).toBe(sent - delivered);
  expect(sent - delivered).toBeGreaterThan(100);
});

test('the records that a power cut takes are reported', async () => {
  const house = await start(plain(`outputs: [${LIGHT}], reportEvery: 1m`));
  house.act({ partition: 'shed', for: '50m' });
  house.run(45 * MINUTE);
  house.act({ powerOff: 'shed' });
  house.run(SECOND);
  house.act({ powerOn: 'shed' });
  house.run(HOUR);
  const { sent, delivered } = house.simulation.report().nodes[1];
  expect(sent - delivered).toBeGreaterThan(40);
  // The node saves its count every two minutes.
  expect(sent - delivered - house.view('shed').lostRecords).toBeLessThanOrEqual(2);
  expect(house.view('shed').lostRecords).toBeLessThanOrEqual(sent - delivered);
});

test('a contact and a button report only what outlasts their debounce', async () => {
  const sensors =
    '{ type: contact, name: door, pin: D4, debounce: 2s }, { type: button, name: key, pin: D14, debounce: 500ms }';
  const house = await start(file(`outputs: [${LIGHT}]`, `role: fixed, sensors: [${sensors}]`, ''));
  const events = () =>
    house.messages
      .splice(0)
      .filter(({ type }) => type === 'event')
      .map(({ channel, value }) => [channel, value]);
  events();
  for (const [forMs, expected] of [
    [400, []],
    [
      2500,
      [
        [2, 1],
        [1, 1],
        [1, 0],
      ],
    ],
  ]) {
    house.act({ press: 'porch', device: 'key', for: `${forMs}ms` });
    house.act({ setInput: 'porch', device: 'door', level: 'high' });
    house.run(forMs);
    house.setDoor('low');
    expect(events()).toEqual(expected);
  }
});

test.each([11, 12])('a sleeping node at SF%i reboots when it has confirmed that', async (factor) => {
  const house = await startHouse(
    parseNetwork(
      `{ radio: { spreadingFactor: ${factor} }, nodes: [{ id: 1, role: coordinator }, { id: 2, role: battery, reportEvery: 30m }] }`,
    ),
  );
  house.act({ at: '20m', command: 2, do: 'reboot' });
  house.run(3 * HOUR);
  expect([house.traced('command')[0].status, house.simulation.board(2).resets]).toEqual(['applied', 1]);
});

test('a released board whose readings do not fit the edited file is kept raw, and not switched', async () => {
  const release = 'test/fixtures/e72bedf';
  const text = readFileSync(`${release}/home.yaml`, 'utf8');
  const original = parseNetwork(text);
  const { id, name, devices } = original.nodes.find((node) => node.name === 'shed');
  const output = devices.at(-1).name;
  const edited = parseNetwork(
    text.replace(/(name: shed[^]*?sensors:\s*\[)/, '$1{ type: adc, name: added, pin: D36 }, '),
  );
  expect(edited.nodes[id - 1].devices).toHaveLength(devices.length + 1);
  const house = await startHouse(edited, { boards: readBuiltBoards(`${release}/boards`, edited) });
  house.run(10 * MINUTE);
  expect(set(house, output)).toBe('needsFlashing');
  expect(house.traced('output', name).filter(({ atMs }) => atMs > MINUTE)).toEqual([]);
  expect([house.view(name).values, house.view(name).needsFlashing]).toEqual([
    {},
    'its devices differ from the network file',
  ]);
  expect(house.view(1).needsFlashing).toBe('it runs release 0.1.0');
});
