import { COMMANDS, type NodeCommand } from '../../firmware/commands/manifest.ts';
import type { CommandOrder } from '../../firmware/host-bodies.ts';
import type { Bytes } from '../../protocols/bytes.ts';
import { APPLIED, NO_SUCH_OUTPUT, NOT_SENT, REFUSED, relaysOf } from '../../protocols/delivery/command.ts';
import { detailOf } from '../../protocols/delivery/messages.ts';
import { LONGEST_LIFETIME_SECONDS } from '../network/command-lifetime.ts';
import { wholeWithin } from '../network/text/problems.ts';

export interface CommandResult {
  /** `unconfirmed`: it may have been applied, but will not be from now on. The other failures never were. */
  status: 'applied' | 'refused' | 'notSent' | 'unconfirmed';
  /** For a ping, the relays that its answer came through, from the node's end. */
  relays: number[];
  /** Present if the host ended it: for a newer level, or because the board has no such output yet. */
  cause?: 'replaced' | 'needsFlashing';
}

const STATUSES: Record<number, CommandResult['status']> = {
  [APPLIED]: 'applied',
  [REFUSED]: 'refused',
  [NO_SUCH_OUTPUT]: 'refused',
  [NOT_SENT]: 'notSent',
};

/** Throws a UserError for anything that cannot travel. */
export function orderFor(
  node: number,
  command: NodeCommand,
  givenAtMs: number,
  lifetimeSeconds: number,
): CommandOrder {
  const { operation, operands } = COMMANDS[command.type];
  return {
    node: wholeWithin('A node id', node, 1, 254),
    operation,
    ...(operands?.(command) ?? { channel: 0, value: 0 }),
    givenAtMs,
    lifetimeSeconds: wholeWithin(
      "A command's lifetime in seconds",
      lifetimeSeconds,
      1,
      LONGEST_LIFETIME_SECONDS,
    ),
  };
}

export const statusOf = (code: number): CommandResult['status'] => STATUSES[code] ?? 'unconfirmed';

export function decodeResult(result: Bytes): CommandResult {
  return { status: statusOf(detailOf(result)), relays: relaysOf(result) };
}
