// Home Assistant's MQTT discovery payloads.
import { LONGEST_INTERVAL_SECONDS } from '../../../firmware/commands/manifest.ts';
import { presentationOf } from '../../network/home-assistant-classes.ts';
import { type Network, type NetworkNode, takesReadings } from '../../network/model.ts';
import { highestLevelOf } from '../../network/output-levels.ts';
import { digestedSlug, type KeyedEntity, keyedEntities, SUPPLY_KEY } from '../keys.ts';
import { bridgeTopic, nodeTopic, updateTopic } from './topics.ts';

type Config = Record<string, unknown>;
type Component = [platform: string, key: string, config: Config];

const field = (key: string): string => `value_json['${key}']`;
const readFrom = (topic: string, key: string): Config => ({
  state_topic: topic,
  value_template: `{{ ${field(key)} }}`,
});

function describeLight(topic: string, key: string): Config {
  const level = field(key);
  return {
    schema: 'template',
    state_topic: topic,
    state_template: `{{ none if ${level} is none else 'on' if ${level} else 'off' }}`,
    brightness_template: `{{ ${level} or 0 }}`,
    command_topic: `${topic}/set/${key}`,
    // To a dimmer, 1 means the last brightness.
    command_on_template: "{{ [brightness, 2] | max if brightness is defined else 'ON' }}",
    command_off_template: 'OFF',
  };
}

function describeCover(topic: string, key: string, movementKey: string): Config {
  const [position, movement] = [field(key), field(movementKey)];
  return {
    command_topic: `${topic}/set/${key}`,
    set_position_topic: `${topic}/set/${key}`,
    position_topic: topic,
    // It passes over an empty position, and complains of any other that is no number.
    position_template: `{{ '' if ${position} is none else ${position} }}`,
    state_topic: topic,
    value_template: `{{ ${movement} if ${movement} in ('opening', 'closing') else none if ${position} is none else 'open' if ${position} else 'closed' }}`,
  };
}

/** `next` is the entity after it. */
function describeEntity(topic: string, entity: KeyedEntity, next: KeyedEntity | undefined): Component {
  const { key, name, kind } = entity;
  const { deviceClass, stateClass } = presentationOf(entity);
  switch (kind) {
    case 'switch':
      return ['switch', key, { name, ...readFrom(topic, key), command_topic: `${topic}/set/${key}` }];
    case 'light':
      return ['light', key, { name, ...describeLight(topic, key) }];
    case 'trigger':
      return ['button', key, { name, command_topic: `${topic}/set/${key}` }];
    case 'cover':
      return ['cover', key, { name, ...describeCover(topic, key, next!.key), device_class: deviceClass }];
    case 'number':
      return [
        'number',
        key,
        {
          name,
          ...readFrom(topic, key),
          command_topic: `${topic}/set/${key}`,
          min: 0,
          max: highestLevelOf(entity.device),
          unit_of_measurement: entity.unit,
        },
      ];
    case 'binary':
      return ['binary_sensor', key, { name, ...readFrom(topic, key), device_class: deviceClass }];
    case 'button':
      return [
        'event',
        key,
        { name, state_topic: `${topic}/event/${key}`, device_class: 'button', event_types: ['press'] },
      ];
  }
  const config = {
    name,
    ...readFrom(topic, key),
    device_class: deviceClass,
    unit_of_measurement: entity.unit,
    state_class: stateClass,
    suggested_display_precision: entity.decimals,
  };
  return ['sensor', key, config];
}

function describeDiagnostics(topic: string, { role }: NetworkNode, hasBindings: boolean): Component[] {
  const measured = (unit: string): Config => ({ unit_of_measurement: unit, state_class: 'measurement' });
  const diagnostics: Record<string, Config> = {
    last_seen: { name: 'Last seen', device_class: 'timestamp' },
    ...(role === 'battery' && { battery: { name: 'Battery', device_class: 'battery', ...measured('%') } }),
    ...(role !== 'coordinator' && {
      [SUPPLY_KEY]: {
        name: 'Supply',
        device_class: 'voltage',
        suggested_display_precision: 2,
        ...measured('V'),
      },
      linkquality: { name: 'Link quality', icon: 'mdi:signal', ...measured('%') },
      next_hop: { name: 'Next hop', icon: 'mdi:routes' },
      lost_records: { name: 'Lost records', state_class: 'total_increasing' },
    }),
    ...(hasBindings && { failed_bindings: { name: 'Failed bindings', state_class: 'total_increasing' } }),
    ...(role === 'battery' && { needs_mains: { name: 'Needs mains', device_class: 'problem' } }),
    needs_flashing: { name: 'Needs flashing', device_class: 'update' },
  };
  return Object.entries(diagnostics).map(([key, config]) => [
    key.startsWith('needs_') ? 'binary_sensor' : 'sensor',
    key,
    { ...config, ...readFrom(topic, key), entity_category: 'diagnostic' },
  ]);
}

function describeControls(topic: string, node: NetworkNode): Component[] {
  const { reportEveryMs } = node;
  if (!takesReadings(node)) return [];
  const control = (name: string, command: string): Config => ({
    name,
    command_topic: `${topic}/command/${command}`,
    entity_category: 'config',
  });
  const interval = {
    ...control('Report interval', 'interval'),
    ...readFrom(topic, 'report_interval'),
    // It refuses a state outside these, and the file may give one that no command can.
    min: Math.min(1, reportEveryMs / 1000),
    max: Math.max(LONGEST_INTERVAL_SECONDS, reportEveryMs / 1000),
    mode: 'box',
    device_class: 'duration',
    unit_of_measurement: 's',
  };
  return [
    ['button', 'reboot', { ...control('Reboot', 'reboot'), device_class: 'restart' }],
    ['button', 'read_now', { ...control('Read now', 'read'), icon: 'mdi:refresh' }],
    ['number', 'report_interval', interval],
  ];
}

function describeFirmware(network: Network, id: number, latestVersion: string): Component {
  const config = {
    name: 'Firmware',
    device_class: 'firmware',
    entity_category: 'config',
    state_topic: updateTopic(network, id),
    value_template: `{{ ${field('firmware')} | to_json }}`,
    command_topic: `${nodeTopic(network, id)}/command/update`,
    payload_install: latestVersion,
  };
  return ['update', 'firmware', config];
}

/** By topic. Ids follow a node's id, so a node that is renamed keeps its entities. `latestOf` adds `update` entities. */
export function discoveryMessages(
  network: Network,
  prefix: string,
  latestOf?: (id: number) => string,
): Map<string, Config> {
  const deviceId = (id: number): string => `hearthmesh_${digestedSlug(network.name)}_${id}`;
  const messages = new Map<string, Config>();
  // The coordinator first, as the others name it.
  const isCoordinator = ({ id }: NetworkNode): boolean => id === network.coordinator;
  for (const node of network.nodes.toSorted((a, b) => +isCoordinator(b) - +isCoordinator(a))) {
    const topic = nodeTopic(network, node.id);
    const shared = {
      availability: [{ topic: bridgeTopic(network) }, { topic: `${topic}/availability` }],
      availability_mode: 'all',
      origin: { name: 'Hearthmesh' },
      device: {
        identifiers: [deviceId(node.id)],
        name: node.name,
        manufacturer: 'Hearthmesh',
        model: node.profile.title,
        via_device: isCoordinator(node) ? undefined : deviceId(network.coordinator),
      },
    };
    const entities = keyedEntities(node).flatMap((entity, index, all) =>
      entity.kind === 'movement' ? [] : [describeEntity(topic, entity, all[index + 1])],
    );
    const hasBindings = network.bindings.some(({ from }) => from.node === node.id);
    const builtIn = [
      ...describeDiagnostics(topic, node, hasBindings),
      ...describeControls(topic, node),
    ].filter(([, key]) => !entities.some(([, taken]) => taken === key));
    // A unique id need only be so within its platform, which no device has.
    if (latestOf) builtIn.push(describeFirmware(network, node.id, latestOf(node.id)));
    for (const [platform, key, config] of [...entities, ...builtIn]) {
      const id = deviceId(node.id);
      messages.set(`${prefix}/${platform}/${id}/${key}/config`, {
        ...config,
        unique_id: `${id}_${key}`,
        ...shared,
      });
    }
  }
  return messages;
}
