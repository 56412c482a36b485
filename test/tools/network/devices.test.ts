import { expect, test } from 'vitest';
import { entrySource } from '../../../tools/build/parts.ts';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { refusal } from './helpers.ts';

const file = (keys = '', bindings = '') => `nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: no. 2, role: fixed, sensors: [], outputs: [{ type: relay, name: light, atPowerOn: on }] }
  - { id: 3, name: porch, role: user, sensors: [{ type: button }, { type: contact, inverted: yes }] }
  - { id: 4, role: fixed, ${keys} }
bindings: [${bindings}]`;
const bound = (keys) => file('', `{ to: 2.light, ${keys} }`);

test('devices and bindings reach the settings, and only the code that a node uses is bundled', () => {
  const network = parseNetwork(
    file(
      '',
      '{ from: Porch.Button, to: no. 2.light }, { from: 3.contact, when: closed, to: 2.light, do: off }',
    ),
  );
  const [, light, porch] = network.nodes.map((node) => nodeSettings(network, node, new Uint8Array(16)));
  expect(light).toMatchObject({
    devices: [{ channel: 1, pin: 25, inverted: false, initial: 1 }],
    bindings: [],
  });
  expect(porch.devices).toMatchObject([
    { channel: 1, pin: 4, inverted: true },
    { channel: 2, pin: 13, inverted: true },
  ]);
  expect(porch.bindings).toEqual([
    [1, -2, 2, 1, -1, expect.any(Number)],
    [2, 0, 2, 1, 0, expect.any(Number)],
  ]);
  const parts = network.nodes.map((node) =>
    entrySource(network, node).match(/(adc|button|contact|relay|bindings)(?=(\/driver)?\.ts)/g),
  );
  expect(parts).toEqual([null, ['relay'], ['button', 'contact', 'bindings'], ['adc']]);
});

test.each([
  [
    'D4 is already used by "button"',
    file('sensors: [{ type: button, pin: 4 }], outputs: [{ type: relay, pin: 4 }]'),
  ],
  ['D34 is not a free output', file('outputs: [{ type: relay, pin: 34 }], sensors: []')],
  ['D34 is not a free input with a pull-up', file('sensors: [{ type: contact, pin: 34 }]')],
  ['are all in use', file(`sensors: [${Array(12).fill('{ type: button }')}]`)],
  ['17 channels, and 16 is the most', file(`sensors: [${Array(16).fill('{ type: button }')}]`)],
  ['another sensor or output named "adc"', file('outputs: [{ type: relay, name: adc }]')],
  ['no two levels to swap', file('sensors: [{ type: adc, inverted: true }]')],
  ['Write true or false', file('sensors: [{ type: button, inverted: maybe }]')],
  [
    'only the radio',
    'nodes: [{ id: 1, role: coordinator, board: raspberry-pi, outputs: [{ type: relay }] }]',
  ],
  [':6: from: there is no input "porch.buton". Did you mean "porch.button"?', bound('from: porch.buton')],
  ['"4.adc" is a sensor\'s value', bound('from: 4.adc')],
  ['there is no output "porch.contact"', file('', '{ from: porch.button, to: porch.contact }')],
  ['Write closed or open', bound('from: porch.contact, when: ajar')],
  ['no state to follow', bound('from: porch.button, do: follow')],
  ['needs every change', bound('from: porch.contact, when: open')],
  ['on the same event', file('', Array(2).fill('{ from: porch.button, to: 2.light }').join())],
])('one line says: %s', (part, text) => {
  expect(refusal(() => parseNetwork(text)).split('\n')).toEqual([expect.stringContaining(part)]);
});
