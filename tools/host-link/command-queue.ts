import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import {
  type CommandOrder,
  encodeSendCommand,
  encodeSendScene,
  type SceneEntry,
} from '../../firmware/host-bodies.ts';
import { SCENE_ANSWERS, SCENE_REST } from '../../firmware/outputs.ts';
import type { Channel } from '../../firmware/serial-channel.ts';
import type { Clock, Timer } from '../../hal/hal.ts';
import { type Bytes, remove } from '../../protocols/bytes.ts';
import { answers, HIGHEST_LEVEL, overrides, SHORT_TAG_MASK } from '../../protocols/delivery/command.ts';
import { EXPIRY_MARGIN_MS, MAX_COMMANDS } from '../../protocols/delivery/commander.ts';
import { type CommandResult, decodeResult, orderFor } from './commands.ts';
import { packScenes } from './scenes.ts';

/** Attempts under way at once, so that a scene does not fill the coordinator's router. Repeats leave one free. */
const MOST_ATTEMPTS = 3;
/** An unanswered attempt makes way for another after this long. */
const ATTEMPT_EXCHANGES = 6;
const FIRST_RETRY_EXCHANGES = 16;
const RETRIES_PER_LIFETIME = 8;
/** Lamps that have not answered a scene by then are sent their levels one by one. */
const SCENE_EXCHANGES = SCENE_REST + SCENE_ANSWERS + ATTEMPT_EXCHANGES;
/** Levels that come within this time of each other can share a scene. */
const GATHER_MS = 10;
/** A scene carries no age, so it must leave the coordinator soon, and with time to spare. */
const SCENE_DEADLINE_MS = 10_000;
const LEAST_SCENE_LIFETIME_MS = 30_000;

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
  /** Present if it sets an output to a level. */
  level?: { output: string; value: number };
  /** Present until it has been tried, if it may go in a scene. */
  sceneEntry?: SceneEntry;
  /** Of the scene that carried it, or 0 until the coordinator has named that. */
  sceneId?: number;
  /** A newer level waits behind it. */
  isReplaced?: boolean;
  /** When it stops holding up a newer level. */
  yieldsAtMs: number;
  lifetimeMs: number;
  expiresAtMs: number;
  /** 0 until the coordinator has named it. */
  id: number;
  /** `offered`: with the serial channel. `resting`: between attempts. `inDoubt`: it waits only to expire. */
  state: 'due' | 'offered' | 'underWay' | 'inScene' | 'resting' | 'inDoubt';
  body?: number[];
  retryMs: number;
  stepTimer?: Timer;
  lastTimer: Timer;
  done: (result: CommandResult) => void;
  tracking?: CommandTracking;
}

function levelFields(node: number, command: NodeCommand): Pick<OpenCommand, 'level' | 'sceneEntry'> {
  if (command.type !== 'setOutput' || command.value === 'toggle') return {};
  const { tag, channel, value, canGroup } = command;
  return {
    level: { output: tag === undefined ? `channel ${channel}` : `tag ${tag}`, value },
    sceneEntry:
      canGroup && tag !== undefined
        ? [node, tag & SHORT_TAG_MASK, Math.min(value, HIGHEST_LEVEL)]
        : undefined,
  };
}

const isOverriddenBy = ({ level: older }: OpenCommand, { level: newer }: OpenCommand): boolean =>
  !!older && newer?.output === older.output && overrides(newer.value, older.value);

/** Holds and repeats commands, one at a time for each node, so that the coordinator need hold none. */
export class CommandQueue {
  /** Whether the coordinator has said that it can send them. */
  takesScenes = false;
  private readonly open: OpenCommand[] = [];
  private gatherTimer: Timer | undefined;
  private isPaused = false;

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
    const lifetimeMs = lifetimeSeconds * 1000;
    const added: OpenCommand = {
      node,
      ticket: ++this.lastTicket,
      order,
      ...levelFields(node, command),
      yieldsAtMs: 0,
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
    const earlier = this.open.filter((other) => other.node === node);
    this.open.push(added);
    if (added.sceneEntry && this.takesScenes)
      this.gatherTimer ??= this.clock.after(GATHER_MS, () => {
        this.gatherTimer = undefined;
        this.offer();
      });
    this.inOneStep(() => {
      for (const older of earlier) if (isOverriddenBy(older, added)) this.replace(older);
      const waiting = earlier.filter((other) => this.open.includes(other));
      // The first may be in the mesh. Of the rest, a level is the last word on its output.
      if (waiting.length >= MAX_COMMANDS)
        this.giveUp(waiting.slice(1).find(({ level }) => !level) ?? waiting[1]);
    });
  }

  /** The coordinator has made an attempt, or gives no id because the command had expired. */
  onTaken(ticket: number, id: number, exchangeMs: number): void {
    this.inOneStep(() => {
      for (const command of this.open.filter((each) => each.ticket === ticket)) {
        command.yieldsAtMs = this.clock.now() + ATTEMPT_EXCHANGES * exchangeMs;
        if (command.state === 'inScene') this.onSceneTaken(command, id, exchangeMs);
        else if (id) this.onAttempt(command, id, exchangeMs);
        else this.finish(command, { status: command.sceneId ? 'unconfirmed' : 'notSent', relays: [] });
        if (command.isReplaced && this.open.includes(command)) this.replace(command);
      }
    });
  }

  private onSceneTaken(command: OpenCommand, id: number, exchangeMs: number): void {
    command.sceneId = id;
    command.body = undefined;
    command.ticket = ++this.lastTicket;
    this.step(command, id ? SCENE_EXCHANGES * exchangeMs : 0, () => {
      command.state = 'due';
      this.offer();
    });
  }

  private onAttempt(command: OpenCommand, id: number, exchangeMs: number): void {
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
    const answered = this.open.filter(
      (each) => each.node === node && [each.id, each.sceneId].some((id) => id && answers(result, id)),
    );
    this.inOneStep(() => answered.forEach((command) => this.finish(command, decodeResult(result))));
  }

  /** `unwritten` are the bodies that cannot have reached the coordinator before it restarted. */
  onCoordinatorStarted(unwritten: number[][]): void {
    this.takesScenes = false;
    for (const command of this.open) {
      // A level does no harm if it arrives twice.
      if (command.state === 'inScene' && command.body) this.onSceneTaken(command, 0, 0);
      if (command.state !== 'offered') continue;
      if (unwritten.includes(command.body!)) command.body = undefined;
      // One that may be in the mesh under an unknown id is not sent again: that could apply it twice.
      command.state = command.id || command.level || !command.body ? 'due' : 'inDoubt';
    }
    this.inOneStep(() =>
      this.open.filter(({ isReplaced }) => isReplaced).forEach((command) => this.replace(command)),
    );
  }

  /** Ends every command, and with it every timer. */
  stop(): void {
    if (this.gatherTimer) this.clock.cancel(this.gatherTimer);
    for (const command of this.open.splice(0)) this.giveUp(command);
  }

  /** Offers nothing until all of `change` is done. */
  private inOneStep(change: () => void): void {
    const wasPaused = this.isPaused;
    this.isPaused = true;
    try {
      change();
    } finally {
      this.isPaused = wasPaused;
      this.offer();
    }
  }

  /** One that has just left is given a moment, so that a dragged slider sends no faster than the mesh carries. */
  private replace(command: OpenCommand): void {
    command.isReplaced = true;
    const isWithCoordinator = command.state === 'offered' || (command.state === 'inScene' && command.body);
    const leftMs = command.yieldsAtMs - this.clock.now();
    if (isWithCoordinator) return;
    if (leftMs > 0) this.step(command, leftMs, () => this.giveUp(command));
    else this.giveUp(command);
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
    if (this.isPaused || this.gatherTimer) return;
    if (this.takesScenes) this.offerScenes();
    const firsts = new Map<number, OpenCommand>();
    // One in doubt holds up no other: their ids are higher, so the node would ignore it after them.
    for (const command of this.open)
      if (command.state !== 'inDoubt' && !firsts.has(command.node)) firsts.set(command.node, command);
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
        command.sceneEntry = undefined;
        command.body = encodeSendCommand(command.ticket, command.order, command.id);
        this.channel.send(command.body);
      }
    }
  }

  private offerScenes(): void {
    const nowMs = this.clock.now();
    const canGo = ({ state, sceneEntry, expiresAtMs }: OpenCommand): boolean =>
      state === 'due' && !!sceneEntry && expiresAtMs - nowMs >= LEAST_SCENE_LIFETIME_MS;
    const leading = [...new Set(this.open.map(({ node }) => node))].map((node) => {
      const commands = this.open.filter((command) => command.node === node);
      const end = commands.findIndex((command) => !canGo(command));
      return end < 0 ? commands : commands.slice(0, end);
    });
    for (const scene of packScenes(leading)) {
      const ticket = ++this.lastTicket;
      const body = encodeSendScene(
        ticket,
        nowMs + SCENE_DEADLINE_MS,
        scene.map(({ sceneEntry }) => sceneEntry!),
      );
      for (const command of scene)
        Object.assign(command, { state: 'inScene', sceneEntry: undefined, sceneId: 0, ticket, body });
      this.channel.send(body);
    }
  }

  private giveUp(command: OpenCommand): void {
    const wasWritten = !this.withdraw(command) && command.body;
    const mayHaveLeft = command.id || wasWritten || command.sceneId !== undefined;
    this.finish(command, {
      status: mayHaveLeft ? 'unconfirmed' : 'notSent',
      relays: [],
      ...(command.isReplaced && { cause: 'replaced' }),
    });
  }

  /** Takes back an attempt that has not been written yet: only the first in the channel's queue has. */
  private withdraw({ body, state }: OpenCommand): boolean {
    if (state === 'inScene') return false;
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
