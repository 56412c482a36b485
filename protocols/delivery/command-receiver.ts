import type { Context } from '../context.ts';
import { BOOTS, LAST_COMMANDS, LAST_ID, LAST_STATUS } from '../memory.ts';
import { commandIdOf, encodeResult, IDENTIFY, lifetimeSecondsOf, UNCONFIRMED } from './command.ts';
import { EXPIRY_MARGIN_MS } from './commander.ts';
import { detailOf } from './messages.ts';

/** Carries a command out, and gives its status. */
export type Apply = (source: number, command: Uint8Array) => number;

/** Gives the result to send back, if any. */
export type CommandReceiver = (source: number, command: Uint8Array, bornAtMs: number) => number[] | undefined;

/** Applies each command once, never after a later one from the same sender, and never past its lifetime. */
export function createCommandReceiver(context: Context, apply: Apply): CommandReceiver {
  const clock = context.hal.clock;
  const lastBySender = context.memory.values[LAST_COMMANDS];

  return (source, command, bornAtMs) => {
    const id = commandIdOf(command);
    const operation = detailOf(command);
    let last = lastBySender[source] || [0, 0];
    if (id < last[LAST_ID]) return undefined;
    if (id > last[LAST_ID]) {
      // A command is older than its age says, by the time that its frames spent in retries.
      const lifetimeMs = lifetimeSecondsOf(command) * 1000;
      if (clock.now() - bornAtMs > Math.max(lifetimeMs / 2, lifetimeMs - EXPIRY_MARGIN_MS)) return undefined;
      // The board that this one replaces may have applied it.
      if (bornAtMs < EXPIRY_MARGIN_MS && context.memory.values[BOOTS] === 1 && operation !== IDENTIFY)
        return undefined;
      // Saved before it is applied, so that no power cut makes it happen twice.
      last = lastBySender[source] = [id, UNCONFIRMED];
      context.memory.save();
      last[LAST_STATUS] = apply(source, command);
      context.memory.save();
    }
    return encodeResult(operation, id, last[LAST_STATUS]);
  };
}
