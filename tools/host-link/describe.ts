import { COMMANDS, type NodeCommand } from '../../firmware/commands/manifest.ts';
import { FIRST_DEVICE_CHANNEL } from '../network/channels.ts';
import { decodeChannels, entitiesOf, formatValue } from '../network/entities.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import type { CommandResult } from './commands.ts';
import type { HealthMessage, HostMessage, Value } from './host-messages.ts';

function describeValues(node: NetworkNode | undefined, firstChannel: number, values: Value[]): string[] {
  const known = decodeChannels(node ? entitiesOf(node) : [], firstChannel, values);
  if (known.length > 0) return known.map(([entity, value]) => `${entity.name} ${formatValue(entity, value)}`);
  return values.map((value, index) => `channel ${firstChannel + index} ${value ?? 'failed'}`);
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

export function describeNews(
  message: Extract<HostMessage, { node: number }>,
  node: NetworkNode | undefined,
): string {
  switch (message.type) {
    case 'reading': {
      const { supplyMillivolts, values } = message;
      const supply = supplyMillivolts === null ? 'failed' : `${(supplyMillivolts / 1000).toFixed(2)} V`;
      return [...describeValues(node, FIRST_DEVICE_CHANNEL, values), `supply ${supply}`].join(', ');
    }
    case 'values':
      return describeValues(node, message.firstChannel, message.values).join(', ');
    case 'event':
      return `event: ${describeValues(node, message.channel, [message.value])[0]}`;
    case 'lost':
      return `${message.records} records were lost: its buffer overflowed`;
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

function describeCommand(command: NodeCommand, node: NetworkNode | undefined): string {
  return COMMANDS[command.type].describe(command, (channel, value) =>
    value === 'toggle'
      ? describeValues(node, channel, [null])[0].replace(/failed$/, value)
      : describeValues(node, channel, [value])[0],
  );
}

const nodeOf = (id: number, network: Network): NetworkNode | undefined =>
  network.nodes.find((node) => node.id === id);
const nameOf = (id: number, network: Network): string =>
  `${nodeOf(id, network)?.name ?? 'unlisted node'} (${id})`;

export function describeResult(
  id: number,
  command: NodeCommand,
  { status, relays }: CommandResult,
  network: Network,
): string {
  const path = [id, ...relays, network.coordinator].map((hop) => nameOf(hop, network)).join(' > ');
  const outcome =
    command.type === 'ping' && status === 'applied' ? `answered by way of ${path}` : OUTCOMES[status];
  return `${nameOf(id, network)}: ${describeCommand(command, nodeOf(id, network))}: ${outcome}`;
}

/** One line for a person. */
export function describeMessage(message: HostMessage, network: Network): string {
  if (message.type === 'connected') return 'coordinator: connected';
  // A board's text must not steer the terminal.
  if (message.type === 'log') return `coordinator: ${message.text.replace(/\p{Cc}/gu, ' ')}`;
  return `${nameOf(message.node, network)}: ${describeNews(message, nodeOf(message.node, network))}`;
}
