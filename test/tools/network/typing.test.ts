// Files as people type them: what was meant is read, or the cause is named.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseNetwork } from '../../../tools/network/load.ts';
import { parseYaml } from '../../../tools/network/text/yaml-source.ts';
import { refusal, scratchFolder } from './helpers.ts';

const HUB = 'nodes:\n  - { id: 1, role: coordinator }\n';
/** A second node in block style, whose own keys start on line 5. */
const node = (...lines) =>
  `${HUB}  - id: 2\n    role: fixed\n${lines.map((line) => `    ${line}\n`).join('')}`;
const device = (list, type, ...lines) =>
  node(`${list}:`, `  - type: ${type}`, ...lines.map((line) => `    ${line}`));
const sensor = (...args) => device('sensors', ...args);
const output = (...args) => device('outputs', ...args);
const radio = (line) => `${HUB}radio:\n  ${line}`;
const second = (text) => parseNetwork(text).nodes[1];
const linesOf = (text) => refusal(() => parseNetwork(text)).split('\n');

function readsAlike(cases) {
  test.each(cases)('reads %j as %j', (typed, plain, file) => {
    expect(parseNetwork(file(typed))).toEqual(parseNetwork(file(plain)));
  });
}

function refuses(cases) {
  test.each(cases)('one line says: %s', (part, text) => {
    expect(linesOf(text)).toEqual([expect.stringContaining(part)]);
  });
}

function withTable(table) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'links.csv'), table);
  return parseNetwork(`${node('name: shed')}simulation: { links: links.csv }`, join(folder, 'home.yaml'));
}

describe('numbers', () => {
  const capacity = (text) => node(`batteryCapacity: ${text}`);
  const frequency = (text) => radio(`frequency: ${text}`);
  const perPulse = (text) => sensor('pulse', `perPulse: ${text}`);

  test.each(['10,000 mAh', '10,000', '10 000', "10'000", '10_000', '10,000.0', '10.000,0'])(
    'a capacity of %s is ten thousand',
    (text) => expect(second(capacity(text)).batteryMilliampHours).toBe(10_000),
  );

  readsAlike([
    ['2.500', '2500', capacity],
    ['869,525', '869.525', frequency],
    ['869,525 kHz', '869.525', frequency],
    ['869,525,000 Hz', '869.525', frequency],
    ['0,001', '0.001', perPulse],
    ['2,5', '2.5', perPulse],
    ['1.000', '1', perPulse],
    ['1,000.5', '1000.5', perPulse],
    ['14,000 dBm', '14', (text) => radio(`power: ${text}`)],
    ['62,500', '62.5', (text) => radio(`bandwidth: ${text}`)],
    ['[0,100]', '[0, 100]', (text) => sensor('adc', `range: ${text}`)],
    ['–0,5', '-0.5', (text) => sensor('ds18b20', `calibration: ${text}`)],
    ['100 mΩ', '0.1', (text) => sensor('ina219', `shunt: ${text}`)],
    ['1,5 h', '90m', (text) => node(`reportEvery: ${text}`)],
  ]);

  refuses([
    [':7: perPulse: "1,000" can be 1 or 1000.', perPulse('1,000')],
    ['"5,000" can be 5 or 5000.', sensor('adc', 'range:', '  - 0', '  - 5,000')],
    ['"-1,250" can be -1.25 or -1250.', sensor('adc', 'calibration: -1,250')],
    ['"1,500" can be 1.5 or 1500.', sensor('adc', 'reportOnChange: 1,500')],
    ['"10.000" can be 10 or 10000.', capacity('10.000')],
    ['"1,800" can be 1.8 or 1800.', node('reportEvery: 1,800 s')],
    ['a whole number from 1 to 64', sensor('adc', 'samples: 1,000')],
    ['a comma cuts "1,000" in two', node('sensors: [{ type: pulse, perPulse: 1,000 }]')],
    ['a comma cuts "10,000 mAh" in two', `${HUB}  - { id: 2, role: battery, batteryCapacity: 10,000 mAh }`],
    ['a comma cuts "-0,5" in two', sensor('sht3x', 'calibration: { temperature: -0,5 }')],
    ['a comma cuts "5,000" in two', sensor('adc', 'range: [0, 5,000]')],
    ['a comma cuts "4,000" in two', sensor('adc', 'range: [4,000]')],
    ['every comma ends a number', sensor('adc', 'range: [0, 3,3]')],
    ['a comma cuts "1,500" in two', sensor('custom', 'settings: { steps: [1,500, 2,500] }')],
    ['"1,5" would reach the driver as text', sensor('custom', 'settings:', '  gain: 1,5')],
    ['"-1" does not fit here. Write a pin', output('relay', 'pin: -1')],
  ]);

  test('a row of totals in a links table is no link', () => {
    expect(refusal(() => withTable('from,to,delivery\n1,2,1\nTotal,,1'))).toContain(
      ':3: this row lacks "from" or "to"',
    );
  });

  test('three decimals in a links table are decimals', () => {
    expect(withTable('from;to;delivery;rssi\n1;2;1,000;-80,500').simulation.links).toEqual([
      { from: 1, to: 2, delivery: 1, rssiDbm: -80.5 },
    ]);
  });
});

describe('text', () => {
  test.each([
    ['‘%’', '%'],
    ['“°C”', '°C'],
    ['„kWh“', 'kWh'],
    ['« L »', 'L'],
    ['»L«', 'L'],
    ['´%´', '%'],
    ['＂%＂', '%'],
    ['「℃」', '℃'],
    ['‘Jo’s’', 'Jo’s'],
    ['’t Hoekje', '’t Hoekje'],
    ['“A” or “B”', '“A” or “B”'],
    ['"‘%’"', '‘%’'],
    ['”', '”'],
    ['!!str 007', '007'],
    ['~', undefined],
    ['"null"', 'null'],
  ])('the unit %s is %s', (typed, unit) => {
    expect(second(sensor('adc', `unit: ${typed}`)).devices[0].quantities[0].unit).toBe(unit);
  });

  readsAlike([[', unit', '', (key) => node(`sensors: [{ type: adc${key} }]`)]]);

  test('typographic quotes come off keys, numbers and the cells of a table', () => {
    expect(second(node('“reportEvery”: “1m”')).reportEveryMs).toBe(60_000);
    expect(withTable('“from”,“to”,“delivery”\n“shed”,1,‘0.5’').simulation.links).toMatchObject([
      { from: 2, to: 1, delivery: 0.5 },
    ]);
  });

  refuses([
    [':5: The tag "!secret" is not supported. Write the value itself', node('name: !secret kitchen')],
    ['"!include" is not supported. A network is one file.', node('sensors: !include sensors.yaml')],
    ['"!lambda" is not supported', node('script: !lambda return 1;')],
    ['"!D4" is not supported', output('relay', 'pin: !D4')],
    ['"!!binary" is not supported', node('name: !!binary aGk=')],
    ['"!mine" is not supported', node('sensors: !mine []')],
    ['"“Room" ends early', node('name: “Room #2”')],
    ['YAML does not know typographic quotes', node('name: “Room: north”')],
    ['YAML does not know typographic quotes', node('name: "Room”', 'floor: 1')],
    [':5: Missing closing', node('name: "Room', 'floor: 1', 'sleep: no')],
    ['Substitutions are not supported', node('name: ${room} light')],
    ['start with %. Put the value in quotes, such as "%".', sensor('adc', 'unit: %')],
    ['Put the value in quotes', node('sensors: [{ type: adc, unit: % }]')],
    ['inverted: a value is missing', node('sensors: [{ type: contact, inverted }]')],
  ]);
});

describe('documents and anchors', () => {
  readsAlike([
    ['---\n', '', (end) => HUB + end],
    ['...\n---\n# The end.\n---', '', (end) => HUB + end],
    ['---\n# Home\n---\n', '', (start) => start + HUB],
  ]);

  test.each(['x-defaults', '.defaults'])('%s holds anchors', (key) => {
    const text = `${key}:\n  slow: &slow { reportEvery: 1h, role: user }\n${node('<<: *slow')}`;
    expect(second(text)).toMatchObject({ role: 'fixed', reportEveryMs: 3_600_000 });
  });

  test("a node's own key wins over a merged one, however each is spelt, and the first merge over the next", () => {
    const anchors = 'x-a: &a { report_every: 1h, name: a }\nx-b: &b { Name: b }\n';
    expect(second(anchors + node('reportEvery: 1m', '<<: [*a, *b]'))).toMatchObject({
      reportEveryMs: 60_000,
      name: 'a',
    });
  });

  refuses([
    ['belong to Markdown', `${HUB}\`\`\`\n`],
    [':3: The file holds more than one document', `${HUB}---\nname: b`],
    [':2: reportEvery: "soon"', `x-a: &a\n  reportEvery: soon\n${node('<<: *a')}`],
    ['"<<" merges "key: value" pairs', node('<<: defaults')],
    ['unknown key "x-note"', node('x-note: 1')],
    ['starts with "x-"', `defaults: &a { floor: 1 }\n${HUB}`],
  ]);
});

describe('from ESPHome', () => {
  const ROM = [0x28, 0x2a, 0xdd, 0x1e, 0x03, 0x00, 0x00, 0x1c];

  test.each(['0x1c0000031edd2a28', '0x282add1e0300001c', '28:2A:DD:1E:03:00:00:1C'])(
    'the address %s',
    (address) => {
      expect(second(sensor('ds18b20', `address: ${address}`)).devices[0].options.rom).toEqual(ROM);
    },
  );

  readsAlike([
    ['true', 'on', (text) => output('relay', `atPowerOn: ${text}`)],
    ['No', 'off', (text) => output('relay', `atPowerOn: ${text}`)],
    ['on', 'true', (text) => output('relay', `inverted: ${text}`)],
    ['switch', 'relay', output],
    ['dallas_temp', 'ds18b20', sensor],
    ['bme280_i2c', 'bme280', sensor],
    ['bmp280_i2c', 'bmp280', sensor],
  ]);

  refuses([
    ["is not a DS18B20's address", sensor('ds18b20', 'address: 0x1d0000031edd2a28')],
    ['"update_interval". Here that is "reportEvery".', node('update_interval: 60s')],
    ['"update_interval". Here that is "every".', sensor('adc', 'update_interval: 60s')],
    ['"device_class". Here that is "class".', sensor('contact', 'device_class: door')],
    ['"switch". List it under a node\'s "outputs"', node('switch: [{ platform: gpio }]')],
    ['"restore_mode". Write "atPowerOn"', output('relay', 'restore_mode: ALWAYS_ON')],
    ['"wifi". Take it out', `${HUB}wifi: { ssid: home }`],
    ['A wall switch is a contact or button', sensor('switch')],
    ['Move it to "outputs".', sensor('relay')],
    ['Write the number alone', sensor('contact', 'pin: { number: GPIO4, inverted: true }')],
  ]);

  test('"platform" points to "type", and the other keys of that sensor are not blamed', () => {
    expect(linesOf(node('sensors: [{ platform: dallas_temp, address: 0x1c0000031edd2a28 }]'))).toEqual([
      expect.stringContaining('type: a value is missing'),
      expect.stringContaining('"platform". Here that is "type".'),
    ]);
  });
});

describe('a hopeless file is not read to its end', () => {
  test.each([
    [':1: This is nested too deeply', '['.repeat(900_000)],
    [':1: Unexpected flow-seq-end', ']'.repeat(900_000)],
    [':1: Nested mappings are not allowed', 'a: b: c\n  d\n'.repeat(70_000)],
    [':1002: There are more than 1000 keys', 'a: 1\n'.repeat(150_000)],
  ])('%s', (part, text) => {
    expect(refusal(() => parseYaml(text, 'a.yaml')).split('\n')[0]).toContain(part);
  });

  test('a table of nothing but mistakes', () => {
    const lines = refusal(() => withTable(`from,to,delivery\n${'a,b,1\n'.repeat(5000)}`)).split('\n');
    expect(lines).toHaveLength(51);
    expect(lines.at(-1)).toContain('too many problems to list');
  });

  test('but a long and sound one is', () => {
    const links = '    - { between: [1, 2], delivery: "0.5" }\n'.repeat(1000);
    expect(parseNetwork(`${node()}simulation:\n  links:\n${links}`).simulation.links).toHaveLength(2);
  });
});
