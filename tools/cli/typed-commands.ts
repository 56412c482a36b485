// What can be typed while `up --virtual` runs.
import {
  COMMANDS,
  LONGEST_INTERVAL_SECONDS,
  type NodeCommand,
  PLAIN_COMMANDS,
  type PlainCommandName,
} from '../../firmware/commands/manifest.ts';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { lifetimeFor } from '../network/command-lifetime.ts';
import { isActiveLow } from '../network/device.ts';
import { type Action, PRESS_MS } from '../network/events.ts';
import { nodeFinder } from '../network/file/nodes.ts';
import { findDevice, listDevices, type NamedDevice } from '../network/find-device.ts';
import { type Network, takesReadings } from '../network/model.ts';
import { levelForm, readLevel } from '../network/output-levels.ts';
import { DURATION_FORM, readDuration } from '../network/text/duration.ts';
import { quote, suggestion } from '../network/text/problems.ts';
import { namesOf } from '../network/text/values.ts';
import { UserError } from '../user-error.ts';

interface Verb {
  /** What it acts on, whose name may hold spaces, and perhaps a value of one word. */
  operands: [target: string, value?: string];
  purpose: string;
  parse(network: Network, target: string, value: string): Action;
}

function refuse(message: string): never {
  throw new UserError(message[0].toUpperCase() + message.slice(1));
}

function device(network: Network, kind: 'input' | 'output', reference: string): NamedDevice {
  const found = findDevice(network.nodes, kind, reference);
  return typeof found === 'string' ? refuse(found) : found;
}

function toNode(network: Network, reference: string, command: NodeCommand): Action {
  const node = nodeFinder(network.nodes)(reference, [], (_, message) => refuse(message))!;
  if (!network.nodes.some((each) => each.id === node && takesReadings(each)))
    refuse('the coordinator takes no commands. Name another node.');
  return { kind: 'command', node, command, lifetimeSeconds: lifetimeFor(network, node) };
}

function plain(type: PlainCommandName): [string, Verb] {
  const { verb, purpose } = COMMANDS[type];
  return [
    verb,
    { operands: ['NODE'], purpose, parse: (network, target) => toNode(network, target, { type }) },
  ];
}

function moveContact(isOpen: boolean): Verb {
  return {
    operands: ['NODE.CONTACT'],
    purpose: isOpen
      ? 'open a virtual contact, start motion, or wet a leak sensor'
      : 'close a virtual contact, end motion, or dry a leak sensor',
    parse(network, target) {
      const { node, device: contact, fullName } = device(network, 'input', target);
      if (DEVICE_TYPES[contact.type].kind !== 'binary')
        refuse(`that is a ${contact.type}. Type "press ${fullName}".`);
      return { kind: 'setInput', node: node.id, pin: contact.pin, high: isOpen !== isActiveLow(contact) };
    },
  };
}

const VERBS: Record<string, Verb> = {
  [COMMANDS.setOutput.verb]: {
    operands: ['NODE.OUTPUT', 'on|off|LEVEL'],
    purpose: COMMANDS.setOutput.purpose,
    parse(network, target, word) {
      const { node, channel, device: output } = device(network, 'output', target);
      const value =
        readLevel(output, word) ??
        refuse(`${quote(word)} is no state for this output. Type ${levelForm(output)}.`);
      return toNode(network, `${node.id}`, { type: 'setOutput', channel, value });
    },
  },
  [COMMANDS.setInterval.verb]: {
    operands: ['NODE', 'DURATION'],
    purpose: COMMANDS.setInterval.purpose,
    parse(network, target, word) {
      const seconds = Math.round((readDuration(word) ?? 0) / 1000);
      if (seconds < 1 || seconds > LONGEST_INTERVAL_SECONDS)
        refuse(`${quote(word)} is no interval. Type ${DURATION_FORM}, without spaces, from 1s to 1d.`);
      return toNode(network, target, { type: 'setInterval', seconds });
    },
  },
  ...Object.fromEntries(PLAIN_COMMANDS.map(plain)),
  press: {
    operands: ['NODE.BUTTON'],
    purpose: 'press a virtual button',
    parse(network, target) {
      const { node, device: input } = device(network, 'input', target);
      return { kind: 'press', node: node.id, pin: input.pin, forMs: PRESS_MS };
    },
  },
  open: moveContact(true),
  close: moveContact(false),
};

const usage = (name: string): string => [name, ...VERBS[name].operands].join(' ');

function help({ nodes }: Network): string {
  const list = (kind: 'input' | 'output'): string =>
    listDevices(nodes, kind)
      .map(({ fullName }) => fullName)
      .join(', ') || 'none';
  return [
    ...Object.entries(VERBS).map(([name, { purpose }]) => `  ${usage(name).padEnd(32)}${purpose}`),
    `Nodes: ${nodes.map(({ name }) => name).join(', ')}`,
    `Inputs: ${list('input')}`,
    `Outputs: ${list('output')}`,
  ].join('\n');
}

/** Gives what to do, or text to show, or nothing for a blank line. Throws a UserError for a mistake. */
export function parseTypedCommand(line: string, network: Network): Action | string | undefined {
  const [first, ...words] = line.trim().split(/\s+/);
  const name = first.toLowerCase();
  if (!name) return undefined;
  if (name === 'help' || name === '?') return help(network);
  if (!Object.hasOwn(VERBS, name))
    refuse(`there is no command ${quote(first)}. ${suggestion(name, namesOf(VERBS))}Type "help" for a list.`);
  const verb = VERBS[name];
  if (words.length < verb.operands.length) refuse(`something is missing. Type "${usage(name)}".`);
  const value = verb.operands.length > 1 ? words.pop()! : '';
  return verb.parse(network, words.join(' '), value);
}
