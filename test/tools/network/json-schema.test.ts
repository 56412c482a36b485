import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { networkJsonSchema, schemaReference } from '../../../tools/network/file/json-schema.ts';

const validate = new Ajv({ allowUnionTypes: true }).compile(networkJsonSchema());
const faults = (text) =>
  validate(parse(text)) ? [] : validate.errors.map((error) => `${error.instancePath} ${error.keyword}`);

test.each(readdirSync('examples').filter((name) => name.endsWith('.yaml')))('accepts examples/%s', (name) => {
  expect(faults(readFileSync(`examples/${name}`, 'utf8'))).toEqual([]);
});

test('accepts flags, units, and one node in place of a list', () => {
  const text = `
nodes: [{ id: 1, role: coordinator }, { id: 2, role: battery, sleep: false, reportEvery: 5 min }]
simulation:
  events: [{ at: 1h, interference: all, for: 1m }, { at: 2h, partition: [2], for: 1m }]`;
  expect(faults(text)).toEqual([]);
});

test('accepts keys that hold anchors, a truth value for atPowerOn, and an address that is a number', () => {
  const text = `
x-defaults: { a: &role fixed }
.probe: &probe { type: ds18b20, address: 0x1c0000031edd2a28 }
nodes: [{ id: 1, role: *role, sensors: [*probe], outputs: [{ type: relay, atPowerOn: true }] }]`;
  expect(faults(text)).toEqual([]);
});

test.each([
  [
    'nodes: [{ id: 1, role: fixed, outputs: [{ type: relay, atPowerOn: 2 }] }]',
    '/nodes/0/outputs/0/atPowerOn enum',
  ],
  ['defaults: {}\nnodes: [{ id: 1, role: fixed }]', ' additionalProperties'],
  ['nodes: [{ id: 1, role: fixed, reportEvry: 5m }]', '/nodes/0 additionalProperties'],
  ['nodes: [{ id: 1, role: batery }]', '/nodes/0/role enum'],
  ['nodes: [{ id: 1 }]', '/nodes/0 required'],
  [
    'nodes: [{ id: 1, role: fixed, sensors: [{ type: adc, pn: 4 }] }]',
    '/nodes/0/sensors/0 additionalProperties',
  ],
  ['name: home', ' required'],
])('rejects %s', (text, fault) => {
  expect(faults(text)).toEqual([fault]);
});

test('describes every key of a node', () => {
  const keys = Object.entries(networkJsonSchema().properties.nodes.items.properties);
  expect(keys.length).toBeGreaterThan(10);
  expect(keys.filter(([, { description }]) => !description)).toEqual([]);
});

test('is named by a relative path inside its project, and by a URL outside', () => {
  const schema = '/my home/node_modules/hearthmesh/dist/network.schema.json';
  expect(schemaReference('/my home/nets/a.yaml', schema)).toBe(
    '../node_modules/hearthmesh/dist/network.schema.json',
  );
  expect(schemaReference('/my home 2/a.yaml', schema)).toBe(
    'file:///my%20home/node_modules/hearthmesh/dist/network.schema.json',
  );
});
