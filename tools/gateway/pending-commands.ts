import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import { type CommandResult, orderFor } from '../host-link/commands.ts';
import type { HostLink } from '../host-link/host-link.ts';
import { isOutput } from '../network/device.ts';
import { levelForm, readLevel } from '../network/output-levels.ts';
import { quote } from '../network/text/problems.ts';
import { UserError } from '../user-error.ts';
import type { KeyedEntity } from './keys.ts';
import type { CommandView } from './node-state.ts';

/** Takes what `readLevel` does, or a boolean or a number. */
export function outputCommand({ name, device, channel, kind }: KeyedEntity, value: unknown): NodeCommand {
  if (!isOutput(device) || kind === 'movement') throw new UserError(`${quote(name)} is not an output.`);
  const word = typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  const level = readLevel(device, word);
  if (level !== undefined) return { type: 'setOutput', channel, value: level };
  throw new UserError(`${quote(name)} takes ${levelForm(device)}, not ${quote(word.trim().toLowerCase())}.`);
}

export interface StoredCommand {
  node: number;
  command: NodeCommand;
  givenAtMs: number;
  lifetimeSeconds: number;
  /** 0 until the coordinator has named it. */
  id: number;
}

/** Where open commands are written down. */
export interface CommandRows {
  entries(): [row: number, StoredCommand][];
  add(command: StoredCommand): number;
  put(row: number, command: StoredCommand): void;
  delete(row: number): void;
}

/** For a host that never starts again. */
export const forgetfulRows = (): CommandRows => ({ entries: () => [], add: () => 0, put() {}, delete() {} });

export interface CommandListener {
  /** The command as this board must be sent it. `wait` until its layout is known; `refuse` if it has no such output. */
  route(command: StoredCommand): NodeCommand | 'wait' | 'refuse';
  /** Without a result, the command has just been given or taken up again. */
  onChange(command: StoredCommand, result?: CommandResult): void;
  /** Runs a write that the command can do without. */
  tryWrite(write: () => void): void;
}

/** Undefined for a command that could not be written down. */
type Row = number | undefined;

interface Parked {
  row: Row;
  stored: StoredCommand;
  done(result: CommandResult): void;
}

/**
 * Commands that outlive the gateway. One whose id was stored is repeated under that id, which the node applies
 * at most once. One without may be in the mesh already, so it ends `unconfirmed`.
 */
export class PendingCommands {
  host: HostLink | undefined;
  private readonly outputs = new Map<string, { stored: StoredCommand; view: CommandView }>();
  private inherited: [row: number, StoredCommand][] = [];
  /** In the order given. A node's later commands wait with its first. */
  private parked: Parked[] = [];
  private readonly open = new Set<StoredCommand>();

  constructor(
    private readonly rows: CommandRows,
    private readonly nowMs: () => number,
    private readonly listener: CommandListener,
  ) {}

  get isIdle(): boolean {
    return this.open.size === 0;
  }

  /**
   * `tagged` adds the tag to a command that release 0.1.0 stored without one. A command whose age is not known
   * is not repeated: it may be days old.
   */
  load(tagged: (node: number, command: NodeCommand) => NodeCommand, areAgesKnown: boolean): void {
    this.inherited = this.rows.entries().map(([row, stored]) => {
      const id = areAgesKnown && stored.givenAtMs <= this.nowMs() ? stored.id : 0;
      return [row, { ...stored, id, command: tagged(stored.node, stored.command) }];
    });
    for (const [, stored] of this.inherited) this.begin(stored);
  }

  /** Keeps the commands' ages when the date moves. */
  onDateStep(stepMs: number): void {
    for (const stored of this.open) stored.givenAtMs += stepMs;
    for (const { view } of this.outputs.values()) view.atMs += stepMs;
  }

  /** Takes up an earlier gateway's commands once a coordinator answers, and until then only lets them expire. */
  resume(isConnected: boolean): void {
    for (const [row, stored] of this.inherited.splice(0)) {
      if (!stored.id || this.nowMs() >= stored.givenAtMs + stored.lifetimeSeconds * 1000)
        this.end(row, stored, { status: 'unconfirmed', relays: [] });
      else if (isConnected) this.send(row, stored, () => {});
      else this.inherited.push([row, stored]);
    }
  }

  /** `done` is called once, at the moment when it ends. */
  give(node: number, command: NodeCommand, lifetimeSeconds: number, done: Parked['done']): void {
    const stored = { node, command, givenAtMs: this.nowMs(), lifetimeSeconds, id: 0 };
    // Throws for bad input, before anything is stored.
    orderFor(node, command, stored.givenAtMs, lifetimeSeconds);
    let row: Row;
    this.listener.tryWrite(() => (row = this.rows.add(stored)));
    this.begin(stored);
    this.send(row, stored, done);
  }

  latestTo(node: number, tag: number): CommandView | undefined {
    return this.outputs.get(`${node}/${tag}`)?.view;
  }

  isWaitingFor(node: number): boolean {
    return this.parked.some(({ stored }) => stored.node === node);
  }

  /** Sends or ends the commands that need wait no longer. Those to `givenUp` fail if they still must. */
  release(givenUp?: number): void {
    for (const parked of this.parked.splice(0)) this.dispatch(parked, givenUp);
  }

  private begin(stored: StoredCommand): void {
    const { node, command, givenAtMs } = stored;
    this.open.add(stored);
    if (command.type === 'setOutput') {
      const view: CommandView = { status: 'pending', value: command.value, atMs: givenAtMs };
      this.outputs.set(`${node}/${command.tag}`, { stored, view });
    }
    this.listener.onChange(stored);
  }

  private send(row: Row, stored: StoredCommand, onResult: Parked['done']): void {
    const done = (result: CommandResult): void => {
      onResult(result);
      this.end(row, stored, result);
    };
    this.dispatch({ row, stored, done });
  }

  private dispatch(parked: Parked, givenUp?: number): void {
    const { row, stored, done } = parked;
    const ageMs = Math.max(0, this.nowMs() - stored.givenAtMs);
    const routed = this.isWaitingFor(stored.node) ? 'wait' : this.listener.route(stored);
    const isOver = stored.node === givenUp || ageMs >= stored.lifetimeSeconds * 1000;
    if (!this.host || (routed === 'wait' && isOver))
      done({ status: stored.id ? 'unconfirmed' : 'notSent', relays: [] });
    else if (routed === 'wait') this.parked.push(parked);
    else if (routed === 'refuse') done({ status: 'refused', relays: [], cause: 'needsFlashing' });
    else
      this.host.command(stored.node, routed, done, stored.lifetimeSeconds, {
        id: stored.id,
        ageMs,
        onId: (id) =>
          row !== undefined && this.listener.tryWrite(() => this.rows.put(row, { ...stored, id })),
      });
  }

  private end(row: Row, stored: StoredCommand, result: CommandResult): void {
    this.open.delete(stored);
    if (row !== undefined) this.listener.tryWrite(() => this.rows.delete(row));
    const output = [...this.outputs.values()].find((each) => each.stored === stored);
    if (output) {
      const ended = { value: output.view.value, atMs: this.nowMs() };
      output.view =
        result.status === 'applied'
          ? { ...ended, status: 'confirmed' }
          : {
              ...ended,
              status: 'failed',
              reason: result.status,
              ...(result.cause && { cause: result.cause }),
            };
    }
    this.listener.onChange(stored, result);
  }
}
