// Sends a package in windows of pieces. The node answers the last of each with how much it has, and the next starts there.
import { PIECE_HEADER_BYTES } from '../../firmware/update/messages.ts';
import type { Timer } from '../../hal/hal.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import type { Line } from './line.ts';
import { encodeOffer, encodePiece } from './messages.ts';
import type { Package } from './package.ts';

const LONGEST_WINDOW = 24;
const SHORTEST_WINDOW = 2;
/** What a board takes to pass a frame on, besides its time on air. */
const HANDLING_MS = 70;
/** A frame, its acknowledgement and the wait for a clear channel, in frames. */
const HOP_FRAMES = 1.5;
/** Room for a retry, without which pieces catch up with each other and collide. */
const SLACK_HOPS = 0.7;
/** A piece that is this many hops ahead does not disturb the next. */
const HOPS_IN_EARSHOT = 3;
/** Where every node repeats a packet. */
const BROADCAST_HOPS = 6;
const SLOWER = 1.3;
const FASTER = 0.9;
const SLOWEST = 4;
/** Without acknowledgements, pieces get lost on a quiet channel too. */
const SLOWEST_BROADCAST = 1.3;
/** In gaps. The coordinator says nothing of a piece that it drops. */
const LONGEST_LEAVING = 4;
const BUSY_RETRY_MS = 25;
const SHORTEST_ANSWER_MS = 2000;
const MOST_SILENCES = 5;
/** Released relays drop long messages. */
const FRUITLESS_BEFORE_SHORT = 4;
const MOST_FRUITLESS = 12;

export interface Way {
  node: number;
  /** 0 for the coordinator. */
  hops: number;
}

export class Transfer {
  /** As the node last said. */
  received = 0;
  private sent = 0;
  private window = LONGEST_WINDOW / 2;
  /** Grows while pieces get lost. */
  private caution = 1;
  private silences = 0;
  private fruitless = 0;
  private isShort = false;
  private isOpen = false;
  private isSendingWindow = false;
  private askedAtMs = 0;
  private whenLeft: (() => void) | undefined;
  private timer: Timer = 0;

  constructor(
    private readonly line: Line,
    private readonly way: Way,
    readonly offered: Package,
    /** The node no longer answers, or gets no further. */
    private readonly onStall: () => void,
  ) {}

  get leftShare(): number {
    return 1 - this.received / this.offered.bytes.length;
  }

  // These two are for the whole package.
  get durationMs(): number {
    return this.pieces * this.gapMs;
  }

  get airtimeMs(): number {
    return this.way.hops && this.pieces * this.pieceAirtimeMs;
  }

  start(): void {
    this.silences = this.fruitless = 0;
    this.offer();
  }

  stop(): void {
    this.line.clock.cancel(this.timer);
    this.isOpen = this.isSendingWindow = false;
    this.whenLeft = undefined;
  }

  onPieceLeft(): void {
    this.whenLeft?.();
  }

  onProgress(received: number): void {
    const hasGained = received > this.received;
    this.received = received;
    this.silences = 0;
    if (received >= this.offered.bytes.length) return this.stop();
    if (this.isSendingWindow) return;
    const waitedMs = this.line.clock.now() - this.askedAtMs;
    // Too early to be the answer, so it is a copy of an earlier one.
    if (this.isOpen && received < this.sent && waitedMs < this.way.hops * this.hopMs) return;
    if (this.isOpen) this.adapt(hasGained, received >= this.sent, waitedMs);
    if (this.fruitless >= MOST_FRUITLESS) return this.stall();
    this.isOpen = true;
    this.sent = received;
    this.sendPiece(this.window);
  }

  private adapt(hasGained: boolean, hasAll: boolean, waitedMs: number): void {
    this.fruitless = hasGained ? 0 : this.fruitless + 1;
    this.isShort ||=
      this.fruitless >= FRUITLESS_BEFORE_SHORT && this.received < this.line.medium.messageBytes;
    const isCrowded = !hasAll || waitedMs > this.thereAndBackMs + 2 * this.gapMs;
    this.caution = Math.min(
      this.line.medium.broadcasts ? SLOWEST_BROADCAST : SLOWEST,
      Math.max(1, this.caution * (isCrowded ? SLOWER : FASTER)),
    );
    this.window = Math.min(
      LONGEST_WINDOW,
      Math.max(SHORTEST_WINDOW, hasAll ? this.window + 2 : this.window >> 1),
    );
  }

  private get pieceBytes(): number {
    return (this.isShort ? MAX_MESSAGE_BYTES : this.line.medium.messageBytes) - PIECE_HEADER_BYTES;
  }

  private get pieces(): number {
    return Math.ceil(this.offered.bytes.length / this.pieceBytes);
  }

  private get pieceAirtimeMs(): number {
    return this.line.airtimeMs(this.pieceBytes + PIECE_HEADER_BYTES);
  }

  private get hopMs(): number {
    return HOP_FRAMES * this.pieceAirtimeMs + HANDLING_MS;
  }

  private get gapMs(): number {
    if (this.way.hops === 0) return HANDLING_MS;
    const hops = this.line.medium.broadcasts ? BROADCAST_HOPS : Math.min(this.way.hops, HOPS_IN_EARSHOT);
    return this.caution * (hops + SLACK_HOPS) * this.hopMs;
  }

  private get thereAndBackMs(): number {
    return 2 * Math.max(this.gapMs, this.way.hops * this.hopMs);
  }

  private after(delayMs: number, next: () => void): void {
    this.line.clock.cancel(this.timer);
    this.timer = this.line.clock.after(Math.ceil(delayMs), next);
  }

  private offer(): void {
    this.isSendingWindow = false;
    this.whenLeft = undefined;
    this.line.send(this.way.node, encodeOffer(this.offered));
    this.awaitAnswer();
  }

  private awaitAnswer(): void {
    this.askedAtMs = this.line.clock.now();
    this.after((SHORTEST_ANSWER_MS + 2 * this.thereAndBackMs) * (1 + this.silences / 2), () =>
      ++this.silences < MOST_SILENCES ? this.offer() : this.stall(),
    );
  }

  private stall(): void {
    this.stop();
    this.onStall();
  }

  private sendPiece(leftInWindow: number): void {
    const { line, way } = this;
    const piece = this.offered.bytes.subarray(this.sent, this.sent + this.pieceBytes);
    const isLast = leftInWindow === 1 || this.sent + piece.length >= this.offered.bytes.length;
    this.isSendingWindow = true;
    if (line.isBusy || !line.trySend(way.node, encodePiece(this.sent, piece, isLast)))
      return this.after(BUSY_RETRY_MS, () => this.sendPiece(leftInWindow));
    this.sent += piece.length;
    this.isSendingWindow = !isLast;
    if (isLast) this.awaitAnswer();
    else this.awaitLeaving(() => this.sendPiece(leftInWindow - 1));
  }

  private awaitLeaving(next: () => void): void {
    const { clock } = this.line;
    const dueMs = clock.now() + this.gapMs;
    const goOn = (): void => {
      this.whenLeft = undefined;
      next();
    };
    this.after(this.way.hops ? LONGEST_LEAVING * this.gapMs : this.gapMs, goOn);
    this.whenLeft = () => this.after(Math.max(dueMs - clock.now(), this.gapMs - this.hopMs), goOn);
  }
}
