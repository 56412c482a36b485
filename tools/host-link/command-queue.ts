import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import { type CommandOrder, encodeSendCommand } from '../../firmware/host-bodies.ts';
import type { Channel } from '../../firmware/serial-channel.ts';
import type { Clock, Timer } from '../../hal/hal.ts';
import { type Bytes, remove } from '../../protocols/bytes.ts';
import { answers } from '../../protocols/delivery/command.ts';
import {
  EXPIRY_MARGIN_MS,
  FIRST_RETRY_EXCHANGES,
  MAX_COMMANDS,
  RETRIES_PER_LIFETIME,
} from '../../protocols/delivery/commander.ts';
import { type CommandResult, decodeResult, orderFor } from './commands.ts';

/** Attempts under way at once, so that a scene does not fill the coordinator's router. Repeats leave one free. */
const MOST_ATTEMPTS = 3;
/** An unanswered attempt makes way for another after this long. */
const ATTEMPT_EXCHANGES = 6;

/** Lets a host that restarts carry on with a command, under the id that keeps it from being applied twice. */
export interface CommandTracking {
  /** 0 for a new command. */
  id: number;
  ageMs: number;
  onId(id: number): void;
}

interface OpenCommand {
  node: number;
  ticket: number;
  order: CommandOrder;
  lifetimeMs: number;
  expiresAtMs: number;
  /** 0 until the coordinator has named it. */
  id: number;
  /** `offered`: with the serial channel. `resting`: between attempts. */
  state: 'due' | 'offered' | 'underWay' | 'resting';
  body?: number[];
  retryMs: number;
  stepTimer?: Timer;
  lastTimer: Timer;
  done: (result: CommandResult) => void;
  tracking?: CommandTracking;
}

/** Holds and repeats commands, one at a time for each node, so that the coordinator need hold none. */
export class CommandQueue {
  private readonly open: OpenCommand[] = [];

  /** Tickets follow `lastTicket`. */
  constructor(
    private readonly channel: Channel,
    private readonly clock: Clock,
    private lastTicket: number,
  ) {}

  add(
    node: number,
    command: NodeCommand,
    done: OpenCommand['done'],
    lifetimeSeconds: number,
    tracking?: CommandTracking,
  ): void {
    const givenAtMs = this.clock.now() - (tracking?.ageMs ?? 0);
    const order = orderFor(node, command, givenAtMs, lifetimeSeconds);
    if (this.open.filter((other) => other.node === node).length >= MAX_COMMANDS)
      return done({ status: 'notSent', relays: [] });
    const lifetimeMs = lifetimeSeconds * 1000;
    const added: OpenCommand = {
      node,
      ticket: ++this.lastTicket,
      order,
      lifetimeMs,
      expiresAtMs: givenAtMs + lifetimeMs,
      id: tracking?.id ?? 0,
      state: 'due',
      retryMs: 0,
      // For when the cable is out, or an earlier command outlives this one.
      lastTimer: this.clock.after(lifetimeMs + 2 * EXPIRY_MARGIN_MS, () => this.giveUp(added)),
      done,
      tracking,
    };
    this.open.push(added);
    this.offer();
  }

  /** The coordinator has made an attempt, or gives no id because the command had expired. */
  onTaken(ticket: number, id: number, exchangeMs: number): void {
    const command = this.open.find((each) => each.ticket === ticket);
    if (!command) return;
    if (!id) return this.finish(command, { status: 'notSent', relays: [] });
    if (!command.id) command.tracking?.onId(id);
    command.id = id;
    command.state = 'underWay';
    command.retryMs = Math.max(
      command.retryMs || FIRST_RETRY_EXCHANGES * exchangeMs,
      Math.min(2 * command.retryMs, command.lifetimeMs / RETRIES_PER_LIFETIME),
    );
    const attemptMs = ATTEMPT_EXCHANGES * exchangeMs;
    this.step(command, attemptMs, () => {
      this.rest(command, command.retryMs - attemptMs);
      this.offer();
    });
  }

  onResult(node: number, result: Bytes): void {
    const command = this.open.find((each) => each.node === node);
    if (command?.id && answers(result, command.id)) this.finish(command, decodeResult(result));
  }

  /** `unwritten` are the bodies that cannot have reached the coordinator before it restarted. */
  onCoordinatorStarted(unwritten: number[][]): void {
    for (const command of this.open) {
      if (command.state !== 'offered') continue;
      if (unwritten.includes(command.body!)) command.body = undefined;
      // One that may be in the mesh under an unknown id is not sent again: that could apply it twice.
      command.state = command.id || !command.body ? 'due' : 'resting';
    }
    this.offer();
  }

  /** Ends every command, and with it every timer. */
  stop(): void {
    for (const command of this.open.splice(0)) this.giveUp(command);
  }

  private step(command: OpenCommand, delayMs: number, action: () => void): void {
    if (command.stepTimer) this.clock.cancel(command.stepTimer);
    command.stepTimer = this.clock.after(Math.max(0, delayMs), action);
  }

  private rest(command: OpenCommand, delayMs: number): void {
    const leftMs = command.expiresAtMs - this.clock.now();
    command.state = 'resting';
    if (leftMs <= delayMs) return this.step(command, leftMs + EXPIRY_MARGIN_MS, () => this.giveUp(command));
    this.step(command, delayMs, () => {
      command.state = 'due';
      this.offer();
    });
  }

  /** Gives free places to new commands first, and then to the repeats that expire soonest. */
  private offer(): void {
    const firsts = new Map<number, OpenCommand>();
    for (const command of this.open) if (!firsts.has(command.node)) firsts.set(command.node, command);
    let attempts = this.open.filter(({ state }) => state === 'offered' || state === 'underWay').length;
    const due = [...firsts.values()]
      .filter(({ state }) => state === 'due')
      .sort((a, b) => Math.sign(a.id) - Math.sign(b.id) || a.expiresAtMs - b.expiresAtMs);
    for (const command of due) {
      if (command.expiresAtMs <= this.clock.now()) {
        if (!command.id) return this.giveUp(command);
        this.rest(command, 0);
      } else if (attempts < MOST_ATTEMPTS - Math.sign(command.id)) {
        attempts++;
        command.state = 'offered';
        command.body = encodeSendCommand(command.ticket, command.order, command.id);
        this.channel.send(command.body);
      }
    }
  }

  private giveUp(command: OpenCommand): void {
    const wasWritten = !this.withdraw(command) && command.body;
    this.finish(command, { status: command.id || wasWritten ? 'unconfirmed' : 'notSent', relays: [] });
  }

  /** Takes back an attempt that has not been written yet: only the first in the channel's queue has. */
  private withdraw({ body }: OpenCommand): boolean {
    const place = this.channel.queue.findIndex((entry) => entry.body === body);
    if (place > 0) this.channel.queue.splice(place, 1);
    return place > 0;
  }

  private finish(command: OpenCommand, result: CommandResult): void {
    this.withdraw(command);
    if (this.open.includes(command)) remove(this.open, command);
    this.clock.cancel(command.lastTimer);
    if (command.stepTimer) this.clock.cancel(command.stepTimer);
    try {
      command.done(result);
    } finally {
      this.offer();
    }
  }
}
