import type { Context } from '../context.ts';
import { BOOTS, LAST_COMMANDS, LAST_ID, LAST_STATUS } from '../memory.ts';
import type { MessageHandler, Router } from '../router.ts';
import {
  APPLIED,
  channelOf,
  commandIdOf,
  commandValueOf,
  encodeResult,
  lifetimeSecondsOf,
  REFUSED,
  UNCONFIRMED,
} from './command.ts';
import { EXPIRY_MARGIN_MS } from './commander.ts';
import { detailOf } from './messages.ts';

/** Returns false for a command that this node cannot carry out. */
export type Apply = (operation: number, channel: number, value: number) => boolean;

/** Applies each command once, never after a later one from the same sender, and never past its lifetime. */
export function createCommandReceiver(context: Context, router: Router, apply: Apply): MessageHandler {
  const clock = context.hal.clock;
  const lastBySender = context.memory.values[LAST_COMMANDS];

  return (source, command, bornAtMs) => {
    const id = commandIdOf(command);
    const operation = detailOf(command);
    let last = lastBySender[source] || [0, 0];
    if (id < last[LAST_ID]) return;
    if (id > last[LAST_ID]) {
      // A command is older than its age says, by the time that its frames spent in retries.
      const lifetimeMs = lifetimeSecondsOf(command) * 1000;
      if (clock.now() - bornAtMs > Math.max(lifetimeMs / 2, lifetimeMs - EXPIRY_MARGIN_MS)) return;
      // The board that this one replaces may have applied it.
      if (bornAtMs < EXPIRY_MARGIN_MS && context.memory.values[BOOTS] === 1) return;
      // Saved before it is applied, so that no power cut makes it happen twice.
      last = lastBySender[source] = [id, UNCONFIRMED];
      context.memory.save();
      last[LAST_STATUS] = apply(operation, channelOf(command), commandValueOf(command)) ? APPLIED : REFUSED;
      context.memory.save();
    }
    router.send(source, encodeResult(operation, id, last[LAST_STATUS]), clock.now());
  };
}
