import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { classWarnings } from '../../../../tools/forecast/class-warnings.ts';
import { keyedEntities } from '../../../../tools/gateway/keys.ts';
import { discoveryMessages } from '../../../../tools/gateway/mqtt/discovery.ts';
import { statePayload } from '../../../../tools/gateway/mqtt/payloads.ts';
import { nodeTopic } from '../../../../tools/gateway/mqtt/topics.ts';
import { blankState, viewOf } from '../../../../tools/gateway/node-state.ts';
import { loadNetwork, parseNetwork } from '../../../../tools/network/load.ts';
import { AWKWARD_NAMES, networkOf } from '../rig.ts';

// The keys that we use of the schemas in Home Assistant's components/mqtt. Strict, as it drops others in silence.
const text = z.string().min(1);
const topic = z.string().regex(/^[^+#]+$/);
const common = z.strictObject({
  name: text,
  unique_id: text,
  state_topic: topic,
  availability: z.array(z.strictObject({ topic })),
  availability_mode: z.enum(['all', 'any', 'latest']),
  origin: z.strictObject({ name: text }),
  device: z.strictObject({
    identifiers: z.array(text).min(1),
    name: text,
    manufacturer: text,
    model: text,
    via_device: text.optional(),
  }),
  entity_category: z.enum(['diagnostic', 'config']).optional(),
  icon: z.string().includes(':').optional(),
});
const SCHEMAS = {
  sensor: common.extend({
    value_template: text,
    device_class: text.optional(),
    unit_of_measurement: text.optional(),
    state_class: z.enum(['measurement', 'measurement_angle', 'total', 'total_increasing']).optional(),
    suggested_display_precision: z.int().min(0).optional(),
  }),
  binary_sensor: common.extend({ value_template: text, device_class: text }),
  switch: common.extend({ value_template: text, command_topic: topic }),
  event: common.extend({ device_class: z.literal('button'), event_types: z.array(text) }),
  button: common
    .omit({ state_topic: true })
    .extend({ command_topic: topic, device_class: z.literal('restart').optional() }),
  cover: common.extend({
    command_topic: topic,
    set_position_topic: topic,
    position_topic: topic,
    position_template: text,
    value_template: text,
    device_class: text.optional(),
  }),
  number: common.extend({
    value_template: text,
    command_topic: topic,
    min: z.number(),
    max: z.number(),
    mode: z.literal('box').optional(),
    device_class: z.literal('duration').optional(),
    unit_of_measurement: text.optional(),
  }),
  light: common.extend({
    schema: z.literal('template'),
    command_topic: topic,
    command_on_template: text,
    command_off_template: text,
    state_template: text,
    brightness_template: text,
  }),
};

const house = loadNetwork('examples/house.yaml');
const fitted = parseNetwork(
  JSON.stringify({
    name: 'fitted',
    nodes: [
      {
        id: 1,
        role: 'coordinator',
        outputs: [{ type: 'momentary' }, { type: 'cover', travelTime: '9s', class: 'blind' }],
      },
      {
        id: 2,
        role: 'fixed',
        sensors: [{ type: 'pulse', unit: 'kWh', rate: 'W' }],
        outputs: [1, 255].map((max) => ({ type: 'custom', file: 'examples/sensors/thermistor.ts', max })),
      },
    ],
  }),
);
const awkward = networkOf(
  AWKWARD_NAMES.map((name, index) => ({
    id: index + 2,
    name,
    role: 'fixed',
    outputs: [{ type: 'dimmer', name: `${name}'] }}` }],
  })),
  '{{ дом }}',
);

test.each([house, awkward, fitted])(
  'the payloads of $name fit, and read only what the state holds',
  (network) => {
    const states = new Map(
      network.nodes.map((node) => {
        const entities = keyedEntities(node);
        return [
          nodeTopic(network, node.id),
          statePayload(viewOf(node, entities, blankState(), {}), entities),
        ];
      }),
    );
    const messages = [...discoveryMessages(network, 'homeassistant')];
    for (const [configTopic, config] of messages) {
      const [, platform] = /^homeassistant\/(\w+)\/[\w-]+\/[\w-]+\/config$/.exec(configTopic);
      SCHEMAS[platform].parse(config);
      for (const [, key] of JSON.stringify(config).matchAll(/value_json\['(.*?)'\]/g))
        expect(states.get(config.state_topic)).toHaveProperty([key]);
    }
    expect(new Set(messages.map(([, config]) => config.unique_id)).size).toBe(messages.length);
  },
);

test('entities have their classes and units', () => {
  const configs = [...discoveryMessages(house, 'homeassistant').values()];
  const find = (end) => configs.find((config) => config.unique_id.endsWith(end));
  expect(find('_3_air_temperature')).toMatchObject({
    device_class: 'temperature',
    unit_of_measurement: '°C',
  });
  expect(find('_12_meter')).toMatchObject({ device_class: 'energy', state_class: 'total_increasing' });
  expect(find('_5_door')).toMatchObject({ device_class: 'door' });
  expect(find('_5_battery')).toMatchObject({ device_class: 'battery', entity_category: 'diagnostic' });
  expect(find('_2_battery')).toBeUndefined();
});

function announced(sensor) {
  const network = networkOf([{ id: 2, role: 'fixed', sensors: [{ name: 'it', ...sensor }] }]);
  const config = [...discoveryMessages(network, 'homeassistant').values()].find(({ name }) => name === 'it');
  return [config.device_class, config.state_class, ...classWarnings(network)];
}

test.each([
  [{ type: 'adc', class: 'volume', unit: 'L' }, 'volume_storage', 'measurement'],
  [{ type: 'adc', class: 'water', unit: 'L' }, 'volume_storage', 'measurement'],
  [{ type: 'adc', class: 'volume', unit: 'L', stateClass: 'total' }, 'volume', 'total'],
  [{ type: 'adc', class: 'wind_speed', unit: 'm/s' }, 'wind_speed', 'measurement'],
  [{ type: 'adc', class: 'wind_direction', unit: '°' }, 'wind_direction', 'measurement_angle'],
  [{ type: 'adc', class: 'pm25', unit: '\u00b5g/m³' }, 'pm25', 'measurement'],
  [{ type: 'adc', class: 'ph' }, 'ph', 'measurement'],
  [{ type: 'pulse', class: 'volume', unit: 'L' }, 'volume', 'total_increasing'],
  [{ type: 'pulse', class: 'precipitation', unit: 'mm' }, 'precipitation', 'total_increasing'],
  [{ type: 'pulse', class: 'monetary', unit: 'EUR' }, 'monetary', 'total'],
  [{ type: 'pulse', stateClass: 'measurement' }, undefined, 'measurement'],
  [{ type: 'contact', class: 'garage_door' }, 'garage_door', undefined],
])('%j is announced as %s, %s', (sensor, ...classes) => expect(announced(sensor)).toEqual(classes));

test.each([
  [{ type: 'adc', class: 'temprature', unit: '°C' }, undefined, 'Did you mean "temperature"'],
  [{ type: 'adc', class: 'temperature', unit: 'C' }, undefined, '°C, °F, K'],
  [{ type: 'adc', class: 'moisture' }, undefined, 'not with no unit'],
  [{ type: 'adc', class: 'door' }, undefined, 'no class "door" for a number'],
  [{ type: 'adc', class: 'constructor' }, undefined, 'no class'],
  [{ type: 'adc', class: 'power', unit: 'W', stateClass: 'total' }, undefined, 'stateClass measurement'],
  [{ type: 'pulse', class: 'wind_speed', unit: 'm/s' }, undefined, 'running total'],
  [{ type: 'contact', class: 'gate' }, 'opening', 'for a contact'],
])('%j is announced as %s, with a warning', (sensor, deviceClass, warning) => {
  const [announcedClass, , ...warnings] = announced(sensor);
  expect([announcedClass, warnings]).toEqual([deviceClass, [expect.stringContaining(warning)]]);
});

const RENDER = `
import json, sys
from jinja2 import StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment
environment = ImmutableSandboxedEnvironment(undefined=StrictUndefined)
print(json.dumps([environment.from_string(text).render(names) for text, names in json.loads(sys.stdin.buffer.read())]))`;
const python = ['python3', '/usr/bin/python3'].find(
  (path) => spawnSync(path, ['-c', 'import jinja2']).status === 0,
);
const render = (jobs) =>
  JSON.parse(spawnSync(python, ['-c', RENDER], { input: JSON.stringify(jobs) }).stdout);

/** A node never heard, one whose sensors have failed, and one with every value at 0, at 1 and high. */
function statesOf(node) {
  const entities = keyedEntities(node);
  const heard = (value) => ({
    ...blankState(),
    lastSeenMs: Date.UTC(2027, 0),
    health: { linkQuality: value && 90, nextHop: value && 1 },
    values: Object.fromEntries(
      [...entities, { key: 'supply' }].map(({ key, kind }) => [
        key,
        { value: kind === 'movement' && value > 1 ? 2 : value, atMs: 0 },
      ]),
    ),
  });
  return [blankState(), ...[null, 0, 1, 255].map(heard)].map((state) =>
    statePayload(viewOf(node, entities, state, {}), entities),
  );
}

/** What each platform takes from a template. It reads "None" as unknown. */
function isTaken(platform, key, config, text) {
  if (key === 'brightness_template') return /^\d+$/.test(text) && text <= 255;
  if (key === 'position_template') return /^\d*$/.test(text);
  if (text === 'None') return true;
  if (platform === 'cover') return ['open', 'opening', 'closed', 'closing'].includes(text);
  if (platform === 'light') return ['on', 'off'].includes(text);
  if (['switch', 'binary_sensor'].includes(platform)) return ['ON', 'OFF'].includes(text);
  if (config.device_class === 'timestamp') return /^\d{4}-.*Z$/.test(text);
  return /^-?[\d.]+$/.test(text) && !(text < config.min || text > config.max);
}

test.skipIf(!python).each([house, awkward, fitted])(
  'every template of $name renders every state (needs Jinja2)',
  (network) => {
    const cases = [...discoveryMessages(network, 'homeassistant')].flatMap(([configTopic, config]) => {
      const node = network.nodes.find(({ id }) => nodeTopic(network, id) === config.state_topic);
      const keys = Object.keys(config).filter((key) => /^(?!command).*_template$/.test(key));
      return keys.flatMap((key) =>
        statesOf(node).map((state) => ({ platform: configTopic.split('/')[1], key, config, state })),
      );
    });
    const texts = render(cases.map(({ config, key, state }) => [config[key], { value_json: state }]));
    const refused = cases.filter(
      ({ platform, key, config }, index) => !isTaken(platform, key, config, texts[index]),
    );
    expect(refused).toEqual([]);
    expect(texts).toEqual(
      expect.arrayContaining([
        'None',
        'OFF',
        '255',
        ...(network === fitted ? ['opening', 'closed'] : ['on', 'off']),
      ]),
    );
  },
);

test.skipIf(!python)("a light's commands render as levels that it takes (needs Jinja2)", () => {
  const light = [...discoveryMessages(awkward, 'homeassistant').values()].find(({ schema }) => schema);
  const jobs = [{}, { brightness: 1 }, { brightness: 255 }].map((names) => [
    light.command_on_template,
    names,
  ]);
  expect(render([...jobs, [light.command_off_template, {}]])).toEqual(['ON', '2', '255', 'OFF']);
});
