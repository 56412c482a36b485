import { EventEmitter } from 'node:events';
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import {
  bodyKindOf,
  COMMAND_TAKEN,
  decodeCommandTaken,
  decodeFromNode,
  decodeProgram,
  encodeLedgerRow,
  encodeSendUpdate,
  FROM_NODE,
  PIECE_LEFT,
  PROGRAM,
  READY,
  SEND_UPDATE,
} from '../../firmware/host-bodies.ts';
import { type Channel, type ChannelLine, createChannel } from '../../firmware/serial-channel.ts';
import { decodeLine, encodeLine, LINE_MARK } from '../../firmware/serial-line.ts';
import type { Air } from '../../firmware/settings.ts';
import type { Clock, Timer } from '../../hal/hal.ts';
import { ahead16 } from '../../protocols/bytes.ts';
import {
  admit,
  createLedger,
  DUPLICATE,
  type LedgerRow,
  remainsOf,
} from '../../protocols/delivery/ledger.ts';
import { HEALTH, isRecord, kindOf, RESULT, UPDATE_REPLY } from '../../protocols/delivery/messages.ts';
import { epochOf, heldBefore, isMarked, sequenceOf } from '../../protocols/delivery/record.ts';
import { checksum } from '../checksum.ts';
import { DEFAULT_LIFETIME_SECONDS } from '../network/command-lifetime.ts';
import { UserError } from '../user-error.ts';
import { CommandQueue, type CommandTracking } from './command-queue.ts';
import { type CommandResult, orderFor } from './commands.ts';
import { ErrorTexts } from './error-texts.ts';
import { decodeHealth, decodeRecord, type HostMessage } from './host-messages.ts';

/** Text that never ends in a line break is cut to this. */
const LONGEST_LINE = 4096;
/** A longer array is the health report of a board that is no coordinator. */
export const CHANNEL_LINE_LENGTH = 6;

/** A node's ledger row with a record entered. Store it in the same transaction as the record. */
export interface StoredRow {
  node: number;
  words: number[];
}

/** Where a record stands in its node's stream. */
export interface RecordPlace {
  epoch: number;
  sequence: number;
}

export interface RecordArrival extends RecordPlace {
  /** Whether its sender says which layout it runs, if this record tells. */
  isMarked?: boolean;
  /** On the first record of a stream that follows another. */
  sinceLastStream?: {
    /** The last stream's records that never came. */
    missing: number;
    /** The numbers between its end and this one's start, which mean something only if the board is the same. */
    skipped: number;
  };
}

function arrivalOf(record: number[], rowBefore: LedgerRow): RecordArrival {
  const arrival = { epoch: epochOf(record), sequence: sequenceOf(record), isMarked: isMarked(record) };
  const last = remainsOf(rowBefore);
  if (!last || last.epoch === arrival.epoch) return arrival;
  const skipped = Math.max(0, ahead16(arrival.sequence - heldBefore(record), last.end));
  return { ...arrival, sinceLastStream: { missing: last.missing, skipped } };
}

/** Thrown by a `message` listener that cannot store a record now. The coordinator offers it again. */
export class RecordDeclined extends Error {}

/**
 * The host's end of the coordinator's serial link. A record is acknowledged once the listeners of `message`
 * have returned. The host keeps a copy of the ledger, which a coordinator gets back after each reboot.
 */
export class HostLink extends EventEmitter<{
  message: [message: HostMessage, row?: StoredRow, place?: RecordArrival];
  /** The coordinator has written a whole line, be it only an acknowledgement. */
  line: [];
  pieceLeft: [];
  updateReply: [node: number, reply: number[]];
}> {
  /** What the coordinator has said of its network. Undefined until then, and for one of release 0.1.0. */
  running: { keyPrint: number; air: Air } | undefined;
  /** When a command was last given. */
  commandedAtMs = -Infinity;
  private readonly rowOf = createLedger(254);
  private readonly nodes = new Set<number>();
  private readonly errorTexts = new ErrorTexts();
  private commands: CommandQueue | undefined;
  private channelTimer: Timer | undefined;
  private channel: Channel | undefined;
  private isConnected = false;
  private partialLine = '';

  /** The clock's time must differ from one start to the next, as a date does. */
  constructor(
    private readonly sendLine: (line: string) => void,
    readonly clock: Clock,
  ) {
    super();
  }

  /** `rows` are the latest that an earlier host stored for each node. */
  start(rows: Iterable<StoredRow> = []): void {
    for (const { node, words } of rows) {
      if (!Number.isInteger(node) || node < 1 || node > 254 || words.length !== this.row(node).length)
        throw new UserError(`The stored ledger row of node ${node} is damaged.`);
      this.row(node).set(words);
    }
    const { clock } = this;
    const session = clock.now() + 1;
    this.channel = createChannel({
      // The channel has one timer at a time, which `stop` must find.
      clock: {
        now: () => clock.now(),
        after: (delayMs, action) => (this.channelTimer = clock.after(delayMs, action)),
        cancel: (timer) => clock.cancel(timer),
      },
      session,
      write: (line) => this.sendLine(encodeLine(checksum, line)),
      onPeer: () => this.onCoordinatorStarted(),
      onBody: (body, offsetMs) => this.onBody(body, offsetMs),
    });
    // Tickets start there too, so that an answer to an earlier host matches none of ours.
    this.commands = new CommandQueue(this.channel, clock, session);
  }

  /** Cancels all timers and ends open commands. One that is `unconfirmed` can still apply within its lifetime. */
  stop(): void {
    this.isConnected = false;
    this.channel = undefined;
    if (this.channelTimer) this.clock.cancel(this.channelTimer);
    this.commands?.stop();
  }

  /** Takes raw text from the UART, in pieces of any size. */
  receive(text: string): void {
    const lines = (this.partialLine + text).split(/\r*\n/);
    this.partialLine = lines.pop()!.slice(-LONGEST_LINE);
    for (const line of lines) {
      const value = decodeLine(checksum, line);
      if (Array.isArray(value) && value.length <= CHANNEL_LINE_LENGTH) this.receiveLine(value as ChannelLine);
      else if (typeof value === 'string') this.emit('message', { type: 'log', text: value });
      else if (line.trim() && !line.includes(LINE_MARK)) this.emit('message', { type: 'log', text: line });
    }
  }

  /** Calls `done` exactly once. Commands for one node are applied in the order given, but a level replaces those that wait. */
  command(
    node: number,
    command: NodeCommand,
    done: (result: CommandResult) => void,
    lifetimeSeconds: number = DEFAULT_LIFETIME_SECONDS,
    tracking?: CommandTracking,
  ): void {
    this.commandedAtMs = this.clock.now();
    if (this.isConnected) return this.commands!.add(node, command, done, lifetimeSeconds, tracking);
    // Bad input is an error with or without a coordinator.
    orderFor(node, command, this.clock.now(), lifetimeSeconds);
    done({ status: 'notSent', relays: [] });
  }

  /** One attempt, and only if the line is free: a command must never wait behind several of these. */
  sendUpdate(node: number, message: Uint8Array): boolean {
    if (!this.isConnected || !this.running || this.channel!.queue.length > 0) return false;
    this.channel!.send(encodeSendUpdate(node, Buffer.from(message).toString('base64')));
    return true;
  }

  /** Makes the coordinator write a line. To hear once more that it has the ledger changes nothing for it. */
  prompt(): void {
    if (this.isConnected && this.channel!.queue.length === 0) this.channel!.send([READY]);
  }

  private receiveLine(line: ChannelLine): void {
    try {
      this.channel?.receive(line);
    } catch (error) {
      if (!(error instanceof RecordDeclined)) throw error;
    }
    if (this.channel) this.emit('line');
  }

  private onCoordinatorStarted(): void {
    const channel = this.channel!;
    // Only the first in the queue can have reached it.
    const unwritten = channel.queue
      .splice(0)
      .slice(1)
      .map(({ body }) => body)
      .filter((body) => bodyKindOf(body) !== SEND_UPDATE);
    this.running = undefined;
    for (const node of this.nodes) channel.send(encodeLedgerRow(node, this.row(node)));
    channel.send([READY]);
    this.isConnected = true;
    this.commands!.onCoordinatorStarted(unwritten);
    this.emit('message', { type: 'connected' });
  }

  private row(node: number): LedgerRow {
    this.nodes.add(node);
    return this.rowOf(node)!;
  }

  private onBody(body: number[], offsetMs: number): void {
    if (bodyKindOf(body) === COMMAND_TAKEN) {
      const { ticket, id, exchangeMs } = decodeCommandTaken(body);
      return this.commands!.onTaken(ticket, id, exchangeMs);
    }
    if (bodyKindOf(body) === PROGRAM) {
      const { program, takesScenes, keyPrint, air } = decodeProgram(body);
      this.running = air.length > 0 ? { keyPrint, air } : undefined;
      this.commands!.takesScenes = takesScenes;
      return void this.emit('message', { type: 'program', program });
    }
    if (bodyKindOf(body) === PIECE_LEFT) this.emit('pieceLeft');
    if (bodyKindOf(body) !== FROM_NODE) return;
    const { source: node, bornAtMs, lostBefore: lost, message } = decodeFromNode(body);
    if (kindOf(message) === RESULT) this.commands!.onResult(node, message);
    else if (kindOf(message) === UPDATE_REPLY) this.emit('updateReply', node, message);
    else if (kindOf(message) === HEALTH) this.emit('message', decodeHealth(node, message));
    else if (isRecord(message)) {
      // On a copy, so that a listener that throws leaves the record to be offered again.
      const row = this.row(node).slice();
      if (admit(row, message) === DUPLICATE) return void this.emit('message', { type: 'repeat', node });
      if (lost) this.emit('message', { type: 'lost', node, records: lost });
      const place = arrivalOf(message, this.row(node));
      const record = decodeRecord(node, bornAtMs + offsetMs, message);
      this.emit('message', record, { node, words: [...row] }, place);
      this.row(node).set(row);
      const text = record.type === 'errorPiece' && this.errorTexts.add(record, place);
      if (text) this.emit('message', { type: 'error', node, takenAtMs: record.takenAtMs, text });
    }
  }
}
