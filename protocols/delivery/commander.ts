import { remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import type { Router } from '../router.ts';
import { answers, encodeCommand, NOT_SENT, UNCONFIRMED } from './command.ts';
import { detailOf } from './messages.ts';

export const MAX_COMMANDS = 16;
/** Ages lose up to a few seconds a hop, so a command is given up this long after its lifetime. */
export const EXPIRY_MARGIN_MS = 15000;
export const FIRST_RETRY_EXCHANGES = 16;
export const RETRIES_PER_LIFETIME = 8;

export interface Command {
  node: number;
  operation: number;
  channel: number;
  value: number;
  bornAtMs: number;
  lifetimeSeconds: number;
  /** Called once. */
  done(status: number): void;
}

interface Pending extends Command {
  /** Present from the first attempt on. */
  id?: number;
  timer?: number;
  inRouter?: boolean;
}

export interface Commander {
  /** When the queue is full the newcomer fails as NOT_SENT. */
  send(command: Command): void;
  onResult(source: number, result: Uint8Array): void;
}

/** Sends each node one command at a time, again and again until it answers or the command expires. */
export function createCommander(context: Context, link: Link, router: Router): Commander {
  const clock = context.hal.clock;
  const queue: Pending[] = [];

  const firstFor = (node: number): Pending | undefined => queue.find((command) => command.node === node);

  function start(command: Pending | undefined): void {
    if (command) attempt(command, FIRST_RETRY_EXCHANGES * link.exchangeMs());
  }

  function finish(command: Pending, status: number): void {
    clock.cancel(command.timer || 0);
    remove(queue, command);
    command.done(status);
    start(firstFor(command.node));
  }

  function attempt(command: Pending, retryMs: number): void {
    const lifetime = command.lifetimeSeconds;
    const leftMs = command.bornAtMs + lifetime * 1000 - clock.now();
    if (leftMs <= 0) {
      const wasSent = command.id;
      command.timer = clock.after(wasSent ? EXPIRY_MARGIN_MS : 0, () =>
        finish(command, wasSent ? UNCONFIRMED : NOT_SENT),
      );
      return;
    }
    command.id = command.id || link.nextCounter();
    const message = encodeCommand(command.operation, command.id, command.channel, command.value, lifetime);
    const nextRetryMs = Math.max(retryMs, Math.min(2 * retryMs, (lifetime * 1000) / RETRIES_PER_LIFETIME));
    command.timer = clock.after(Math.min(retryMs, leftMs), () => attempt(command, nextRetryMs));
    command.inRouter =
      command.inRouter ||
      router.send(command.node, message, command.bornAtMs, () => (command.inRouter = false));
  }

  return {
    send(command) {
      if (queue.length >= MAX_COMMANDS) return command.done(NOT_SENT);
      queue.push(command);
      if (firstFor(command.node) === command) start(command);
    },
    onResult(source, result) {
      const command = firstFor(source);
      if (command && command.id && answers(result, command.id)) finish(command, detailOf(result));
    },
  };
}
