import { expect, test } from 'vitest';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { pinWarnings } from '../../../tools/forecast/pin-warnings.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';

const house = (node, more = '') =>
  parseNetwork(`${more}
nodes: [{ id: 1, role: coordinator }, { id: 2, name: shed, ${node} }]`);
const warningsOf = (node, more) => pinWarnings(house(`role: fixed, ${node}`, more));

async function glitches(network) {
  const simulation = await Simulation.create(network);
  const pins = [];
  simulation.on('glitch', ({ pin }) => pins.push(pin));
  simulation.apply({ kind: 'powerOff', node: 2, atMs: 5000 });
  simulation.apply({ kind: 'powerOn', node: 2, atMs: 6000 });
  simulation.runUntil(10_000);
  return pins;
}

test('the first automatic output stays on D25, where each boot switches it on, and check names the cures', async () => {
  const network = house('role: fixed, outputs: [{ type: relay, name: pump }]');
  expect(network.nodes[1].devices.at(-1).pin).toBe(25);
  expect(await glitches(network)).toEqual([25, 25]);
  expect(pinWarnings(network)).toEqual([
    expect.stringMatching(
      /"pump".* is on D25, which is pulled up .* Move it to D4, or fit 4.7 kΩ from D25 to ground/,
    ),
  ]);
});

test.each(['{ type: relay, pin: D4 }', '{ type: relay, pin: D25, inverted: true }'])(
  '%s stays off',
  async (output) => {
    const network = house(`role: fixed, outputs: [${output}]`);
    expect(await glitches(network)).toEqual([]);
    expect(pinWarnings(network)).toEqual([]);
  },
);

test.each([
  [
    'esp32c3-rfm95',
    'sensors: [], outputs: [{ type: relay, pin: D21, inverted: true }]',
    /D21, which carries the boot messages.*Move it to D3/,
  ],
  [
    'esp32c3-rfm95',
    'sensors: [{ type: contact, pin: D21 }]',
    /D21, which the processor drives.*D3, or fit 1 kΩ in series/,
  ],
  [
    'heltec-v3',
    'sensors: [{ type: contact, pin: D41 }]',
    /D41, which Espruino 2v29 can neither read nor drive. Move it to D4/,
  ],
  ['heltec-v3', 'sensors: [{ type: sht3x, sda: D4, scl: D42 }]', /D42, which Espruino 2v29 can neither/],
  [
    'lilygo-lora32',
    'sensors: [{ type: button, pin: D4 }], outputs: [{ type: dimmer }]',
    /D13, which is pulled up.*unasked. Fit 4.7 kΩ/,
  ],
])('on a %s, %s is warned of', (board, devices, warning) => {
  expect(warningsOf(`board: ${board}, ${devices}`)).toEqual([expect.stringMatching(warning)]);
});

test('a sleeping C3 is told of a better battery pin, which ends the wait', () => {
  const node = 'role: battery, sensors: [], board: mine';
  const board = (pins) => `boards: [{ name: mine, like: esp32c3-rfm95, pins: ${pins} }]`;
  expect(pinWarnings(house(node, board('{}')))).toEqual([expect.stringContaining('pins: { battery: 1 }')]);
  const moved = house(node, board('{ battery: 1 }'));
  expect(pinWarnings(moved)).toEqual([]);
  expect(moved.nodes[1].wiring.batterySettleMs).toBeUndefined();
});

test("a radio on an S3's dead pins is warned of", () => {
  const board = 'boards: [{ name: mine, like: heltec-v3, pins: { cs: 41 } }]';
  expect(warningsOf('board: mine', board)).toEqual([expect.stringContaining('its cs line on D41')]);
});

test.each(['house', 'own-sensor'])('examples/%s.yaml uses safe pins', (name) => {
  expect(pinWarnings(loadNetwork(`examples/${name}.yaml`))).toEqual([]);
});
