import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { UserError } from '../../../tools/user-error.ts';
import { refusal, scratchFolder } from './helpers.ts';

const PAIR = 'nodes:\n  - { id: 1, role: coordinator }\n  - { id: 2, name: shed, role: battery }\n';
const withNode = (keys) => `${PAIR}  - { id: 3, role: fixed, ${keys} }`;

test('fills in the defaults', () => {
  const network = parseNetwork(PAIR, 'somewhere/cottage.yaml');
  expect(network).toMatchObject({
    name: 'cottage',
    protocol: 'psr',
    coordinator: 1,
    radio: { dutyCycle: 0.1 },
  });
  expect(network.radio.settings).toEqual({
    frequencyHz: 869_525_000,
    spreadingFactor: 7,
    bandwidthHz: 125_000,
    codingRate: 5,
    powerDbm: 14,
  });
  expect(network.nodes.map(({ devices }) => devices)).toMatchObject([
    [],
    [{ type: 'adc', name: 'adc', pin: 34 }],
  ]);
  expect(network.nodes[1]).toMatchObject({ board: 'esp32-rfm95', sleeps: true, chemistry: 'li-ion' });
  expect(network.nodes[1].reportEveryMs).toBe(300_000);
});

test.each([
  [864, 0.001],
  [868.1, 0.01],
  [869, 0.001],
  [869.85, 0.01],
])('%d MHz has a duty cycle of %d', (frequency, dutyCycle) => {
  expect(parseNetwork(`${PAIR}radio: { frequency: ${frequency} }`).radio.dutyCycle).toBe(dutyCycle);
});

test('gives unpinned sensors the pins that are left', () => {
  const { devices } = parseNetwork(withNode('sensors: [{ type: adc }, { type: adc, pin: 34 }]')).nodes[2];
  expect(devices.map(({ name, pin }) => [name, pin])).toEqual([
    ['adc', 36],
    ['adc2', 34],
  ]);
});

test('sorts events, and finds nodes by name', () => {
  const text = `${PAIR}simulation: { events: [{ at: 2h, powerOn: Shed }, { at: 1h, powerOff: 2 }] }`;
  expect(parseNetwork(text).simulation.events).toEqual([
    { atMs: 3_600_000, kind: 'powerOff', node: 2 },
    { atMs: 7_200_000, kind: 'powerOn', node: 2 },
  ]);
});

test('reads values as people type them', () => {
  const typed =
    'Radio: { Chip: SX1276, frequency: 869525 kHz, spreading_factor: SF9, coding-rate: 4/6, power: 10 dBm }\n' +
    withNode('Report Every: 2 min, sensors: [{ type: ADC, pin: GPIO36 }]');
  const clean =
    'radio: { spreadingFactor: 9, codingRate: 6, power: 10 }\n' +
    withNode('reportEvery: 2m, sensors: [{ type: adc, pin: D36 }]');
  expect(parseNetwork(typed)).toEqual(parseNetwork(clean));
  expect(parseNetwork(`name: 007\n${PAIR}`).name).toBe('007');
});

test('follows anchors and merges', () => {
  const text = `${PAIR}  - &slow { id: 3, role: user, reportEvery: 1h }\n  - { <<: *slow, id: 4 }`;
  expect(parseNetwork(text).nodes[3]).toMatchObject({ id: 4, role: 'user', reportEveryMs: 3_600_000 });
});

describe('errors', () => {
  test.each([
    [`${PAIR}protocl: psr`, ':4: unknown key "protocl". Did you mean "protocol"?'],
    [`${PAIR}protocol: zigbee`, ':4: protocol: "zigbee" is not supported. Write one of psr, '],
    [`${PAIR}version: 2\nfuture: 1`, ':4: version: this file is version 2'],
    [`${PAIR}radio: { frequency: 869.4 }`, ':4: frequency: a 125 kHz channel at 869.4 MHz is not inside'],
    [`${PAIR}radio: { frequency: 868.1, power: 17 }`, 'Write 2 to 14.'],
    [`${PAIR}radio: { bandwidth: 100 }`, '100 kHz is not supported'],
    [`${PAIR}  - { id: 2, role: fixed }`, ':4: id: 2 is already the id'],
    [`${PAIR}  - { id: 255, role: fixed }`, 'from 1 to 254'],
    [`${PAIR}  - { id: 3, role: coordinator }`, ':4: role: node 1 is already the coordinator'],
    ['nodes: [{ id: 1, role: fixed }]', 'there is no coordinator'],
    ['nodes: [{ id: 1, role: cordinator }]', 'Did you mean "coordinator"?'],
    ['nodes: []', 'a list of 1 to 254 nodes'],
    [withNode('name: SHED'), 'node 2 is already named "shed"'],
    [withNode('name: 2'), 'taken for an id'],
    [withNode('reportEvery: 500ms'), 'from 1s to 1d'],
    [withNode('reportEvery: 25h'), 'from 1s to 1d'],
    [withNode('sensors: [{ type: adc, pin: 18 }]'), 'D18 is wired to the radio'],
    [withNode('sensors: [{ type: adc, pin: 4 }]'), 'D4 is not an analogue input'],
    [withNode('sensors: [{ type: adc, pin: 34 }, { type: adc, pin: D34 }]'), 'D34 is already used by "adc"'],
    [`${PAIR}simulation: { links: [{ between: [1, shad], delivery: 1 }] }`, 'Did you mean "shed"?'],
    [`${PAIR}simulation: { links: [{ between: [1, 1], delivery: 1 }] }`, 'to itself'],
    [`${PAIR}simulation: { links: [{ from: 1, delivery: 1 }] }`, 'exactly two ends'],
    [`${PAIR}simulation: { links: [{ between: [1, 2], delivery: 95 }] }`, 'such as 95%'],
    [`${PAIR}simulation: { links: [{ between: [1, 2], delivery: 0,95 }] }`, 'write a decimal point'],
    [`${PAIR}simulation: { links: absent.csv }`, ':4: links: Cannot use absent.csv'],
    [`${PAIR}simulation: { events: [{ at: 1h, powerOff: 9 }] }`, 'there is no node "9"'],
    [`${PAIR}simulation: { events: [{ at: 1h }] }`, 'exactly one thing'],
    [`${PAIR}radio:\n\tpower: 3`, ':5: This line is indented with a tab'],
    [`${PAIR}name: a\nName: b`, ':5: Map keys must be unique'],
    [`${PAIR}__proto__: { name: x }`, 'unknown key "__proto__"'],
    ['nodes: &a [*a]', 'no complete anchor'],
    [`nodes: ${'['.repeat(50)}${']'.repeat(50)}`, 'nested too deeply'],
    ['', 'not a network file'],
  ])('%j gives one line: %s', (text, part) => {
    expect(refusal(() => parseNetwork(text)).split('\n')).toEqual([expect.stringContaining(part)]);
  });

  test('malformed and contradictory values come together, in order of line', () => {
    const text = `nmae: x\n${PAIR}  - { id: 2, role: user }\n  - { id: 4, role: mains }`;
    expect(refusal(() => parseNetwork(text, 'a.yaml')).match(/^a\.yaml:\d+/gm)).toEqual([
      'a.yaml:1',
      'a.yaml:5',
      'a.yaml:6',
    ]);
  });

  test('aliases that multiply are refused', () => {
    const levels = Array.from(
      { length: 12 },
      (_, at) => `k${at + 1}: &a${at + 1} [${`*a${at}, `.repeat(9)}]`,
    );
    expect(refusal(() => parseNetwork(`k0: &a0 [x]\n${levels.join('\n')}`))).toContain('cannot be expanded');
  });

  test('a damaged file is read or refused, and never crashes', () => {
    const text = `${withNode('sensors: [{ type: adc }]')}\nsimulation:\n  links: [{ between: [1, 2], delivery: 1 }]`;
    const junk = fc.string({ unit: fc.constantFrom(...'[]{}:,-&*!?#|"\n 1a'), maxLength: 3 });
    const property = fc.property(fc.nat(text.length), fc.nat(12), junk, (at, cut, insert) => {
      try {
        parseNetwork(text.slice(0, at) + insert + text.slice(at + cut));
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        expect(error.message).toMatch(/^network\.yaml:\d+: /);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});

describe('files', () => {
  const text = `name: Café\n${PAIR}`;
  const load = (bytes) => {
    const path = join(scratchFolder(), 'network.yaml');
    writeFileSync(path, bytes);
    return loadNetwork(path);
  };

  test.each([
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
  ])('%s', (_name, bytes) =>
    expect(load(bytes)).toEqual({ ...parseNetwork(text), modulesFolder: expect.any(String) }),
  );

  test('Windows-1252 is not Latin-1', () => {
    expect(load(Buffer.from(`name: Jo\x92s\n${PAIR}`, 'latin1')).name).toBe('Jo’s');
  });

  test('refuses another code page, a huge file and a folder', () => {
    expect(refusal(() => load(Buffer.from(`${PAIR}name: \xc4\xe0\xf7\xe0`, 'latin1')))).toContain(
      ':4: the text is in an unknown',
    );
    expect(refusal(() => load('#'.repeat(2 ** 20 + 1)))).toContain('over the limit');
    expect(refusal(() => loadNetwork(scratchFolder()))).toContain('it is a folder');
  });
});
