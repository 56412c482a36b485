import { COMMANDS, type NodeCommand } from '../../firmware/commands/manifest.ts';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { ABSENT_VALUE } from '../../protocols/delivery/record.ts';
import { FIRST_DEVICE_CHANNEL } from '../network/channels.ts';
import { decodeChannels, entitiesOf, type Entity, formatValue } from '../network/entities.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { type CommandResult, statusOf } from './commands.ts';
import type { HealthMessage, HostMessage, Value } from './host-messages.ts';

export const describeProgram = (program: number): string =>
  `runs program ${program.toString(16).padStart(6, '0')}`;

function describeValues(entities: Entity[], firstChannel: number, values: Value[]): string[] {
  const known = decodeChannels(entities, firstChannel, values);
  if (known.length > 0) return known.map(([entity, value]) => `${entity.name} ${formatValue(entity, value)}`);
  return values.flatMap((value, index) =>
    value === ABSENT_VALUE ? [] : `channel ${firstChannel + index} ${value ?? 'failed'}`,
  );
}

function describeHealth(health: HealthMessage): string {
  const route = health.nextHop
    ? `next hop ${health.nextHop} (${health.transmissions?.toFixed(1)} tries a frame), `
    : '';
  return (
    `health: ${route}${health.retries} retries, ${health.rejected} rejected, ${health.drops} dropped, ` +
    `${health.radioResets} radio resets, ${health.errors} errors, boot ${health.boots} (${health.resetCause})`
  );
}

export function describeNews(message: Extract<HostMessage, { node: number }>, entities: Entity[]): string {
  switch (message.type) {
    case 'reading': {
      const { supplyMillivolts, values } = message;
      const supply = supplyMillivolts === null ? 'failed' : `${(supplyMillivolts / 1000).toFixed(2)} V`;
      return [...describeValues(entities, FIRST_DEVICE_CHANNEL, values), `supply ${supply}`].join(', ');
    }
    case 'values':
      return describeValues(entities, message.firstChannel, message.values).join(', ');
    case 'event':
      return `event: ${describeValues(entities, message.channel, [message.value])[0]}`;
    case 'lost':
      return message.cause === 'restart'
        ? `at least ${message.records} records were lost: it restarted before they got through`
        : `${message.records} records were lost: its buffer overflowed`;
    case 'identity':
      return `${describeProgram(message.program)}, boot ${message.boots}`;
    case 'device':
      return `has a device at channel ${message.channel}`;
    case 'bindingFailed': {
      const input =
        entities.find(({ channel }) => channel === message.channel)?.name ?? `channel ${message.channel}`;
      return `the binding from ${input} to node ${message.target}: ${OUTCOMES[statusOf(message.status)]}`;
    }
    case 'errorPiece':
      return `part ${message.place + 1} of ${message.place + message.following + 1} of an error's text`;
    case 'error':
      return message.text;
    case 'unknownNote':
      return 'sent a record that only a newer gateway can read';
    case 'repeat':
      return 'a record came twice';
    case 'health':
      return describeHealth(message);
  }
}

export const OUTCOMES: Record<CommandResult['status'], string> = {
  applied: 'confirmed',
  refused: 'refused by the node',
  notSent: 'failed, it was never sent',
  unconfirmed: 'no answer in time, it may or may not have been applied',
};

const CAUSES: Record<NonNullable<CommandResult['cause']>, string> = {
  replaced: 'replaced by a newer level',
  needsFlashing: 'refused, as the node needs flashing',
};

export const outcomeOf = ({ status, cause }: Pick<CommandResult, 'status' | 'cause'>): string =>
  cause ? CAUSES[cause] : OUTCOMES[status];

function describeCommand(command: NodeCommand, node: NetworkNode | undefined): string {
  const entities = node ? entitiesOf(node) : [];
  return COMMANDS[command.type].describe(command, (channel, value) => {
    const output = entities.find((entity) => entity.channel === channel);
    const word = (output && DEVICE_TYPES[output.device.type].commands?.wordOf(value)) ?? value;
    return typeof word === 'string'
      ? `${output?.name ?? `channel ${channel}`} ${word}`
      : describeValues(entities, channel, [word])[0];
  });
}

const nodeOf = (id: number, network: Network): NetworkNode | undefined =>
  network.nodes.find((node) => node.id === id);
export const nameOf = (id: number, network: Network): string =>
  `${nodeOf(id, network)?.name ?? 'unlisted node'} (${id})`;

export function describeResult(
  id: number,
  command: NodeCommand,
  result: CommandResult,
  network: Network,
): string {
  const path = [id, ...result.relays, network.coordinator].map((hop) => nameOf(hop, network)).join(' > ');
  const outcome =
    command.type === 'ping' && result.status === 'applied' ? `answered by way of ${path}` : outcomeOf(result);
  return `${nameOf(id, network)}: ${describeCommand(command, nodeOf(id, network))}: ${outcome}`;
}

/** One line for a person. `entitiesOn` gives a node's entities at the channels that its board has them on. */
export function describeMessage(
  message: HostMessage,
  network: Network,
  entitiesOn: (node: number) => Entity[],
): string {
  if (message.type === 'program') return `coordinator: ${describeProgram(message.program)}`;
  if (message.type === 'connected') return 'coordinator: connected';
  // A board's text must not steer the terminal.
  if (message.type === 'log') return `coordinator: ${message.text.replace(/\p{Cc}/gu, ' ')}`;
  return `${nameOf(message.node, network)}: ${describeNews(message, entitiesOn(message.node))}`;
}
