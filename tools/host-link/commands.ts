import {
  APPLIED,
  NOT_SENT,
  PING,
  READ_NOW,
  REBOOT,
  REFUSED,
  SET_INTERVAL,
  SET_OUTPUT,
  TOGGLE,
} from '../../protocols/delivery/messages.ts';
import { LONGEST_PERIOD_MS } from '../../protocols/psr/sleep/windows.ts';
import { expectedRoutes, type Topology } from '../network/routes.ts';
import { UserError } from '../user-error.ts';

export type NodeCommand =
  | { type: 'setOutput'; channel: number; value: number | 'toggle' }
  | { type: 'setInterval'; seconds: number }
  | { type: 'readNow' | 'ping' | 'reboot' };

export interface CommandResult {
  /** `unconfirmed`: it may have been applied, but will not be from now on. The other failures never were. */
  status: 'applied' | 'refused' | 'notSent' | 'unconfirmed';
  /** For a ping, the relays that its answer came through, from the node's end. */
  relays: number[];
}

export const DEFAULT_LIFETIME_SECONDS = 60;
const LONGEST_LIFETIME_SECONDS = 9 * 3600;
export const LONGEST_INTERVAL_SECONDS = 24 * 3600;

/** One wake to show the way down, one to fetch the command, and one to spare. */
const WAKES_PER_LIFETIME = 3;

/** In seconds: long enough for the node, and each sleeping relay expected on its route, to wake several times. */
export function lifetimeFor(network: Topology, node: number): number {
  const sleepers = network.nodes.filter(({ sleeps }) => sleeps);
  const route = (sleepers.length > 0 && expectedRoutes(network).get(node)) || [];
  let waitMs = 0;
  for (const { id, reportEveryMs } of sleepers) {
    if (id === node) waitMs += reportEveryMs;
    else if (route.some(({ to }) => to.id === id)) waitMs += Math.min(reportEveryMs, LONGEST_PERIOD_MS);
  }
  const seconds = DEFAULT_LIFETIME_SECONDS + Math.ceil((WAKES_PER_LIFETIME * waitMs) / 1000);
  return Math.min(seconds, LONGEST_LIFETIME_SECONDS);
}

const PLAIN_OPERATIONS = { readNow: READ_NOW, ping: PING, reboot: REBOOT };
const STATUSES: Record<number, CommandResult['status']> = {
  [APPLIED]: 'applied',
  [REFUSED]: 'refused',
  [NOT_SENT]: 'notSent',
};

function within(what: string, value: number, lowest: number, highest: number): number {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw new UserError(`${what} must be a whole number from ${lowest} to ${highest}, not ${value}.`);
}

function operands(command: NodeCommand): [operation: number, channel: number, value: number] {
  if (command.type === 'setOutput') {
    const value = command.value === 'toggle' ? TOGGLE : within("An output's value", command.value, 0, 0x7fff);
    return [SET_OUTPUT, within('A channel', command.channel, 1, 255), value];
  }
  if (command.type === 'setInterval') {
    const seconds = within('A report interval in seconds', command.seconds, 1, LONGEST_INTERVAL_SECONDS);
    return [SET_INTERVAL, seconds >> 16, seconds & 0xffff];
  }
  return [PLAIN_OPERATIONS[command.type], 0, 0];
}

/** What follows the ticket in a SEND_COMMAND body. */
export function encodeCommand(
  node: number,
  command: NodeCommand,
  nowMs: number,
  lifetimeSeconds: number,
): number[] {
  return [
    within('A node id', node, 1, 254),
    ...operands(command),
    nowMs,
    within("A command's lifetime in seconds", lifetimeSeconds, 1, LONGEST_LIFETIME_SECONDS),
  ];
}

export function decodeResult([status, ...relays]: number[]): CommandResult {
  return { status: STATUSES[status] ?? 'unconfirmed', relays };
}
