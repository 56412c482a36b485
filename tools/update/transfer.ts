// Sends a package in windows of pieces. The node answers the last of each with how much it has, and the next starts there.
import { PIECE_HEADER_BYTES } from '../../firmware/update/messages.ts';
import type { Timer } from '../../hal/hal.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import type { Line } from './line.ts';
import { encodeOffer, encodePiece } from './messages.ts';
import type { Package } from './package.ts';

const LONGEST_WINDOW = 16;
const SHORTEST_WINDOW = 2;
/** What a board takes to pass a frame on, besides its time on air. */
const HANDLING_MS = 70;
/** A frame, its acknowledgement and the wait for a clear channel, in frames. */
const HOP_FRAMES = 1.5;
/** A piece that is this many hops ahead does not disturb the next. */
const HOPS_IN_EARSHOT = 3;
/** Where every node repeats a packet. */
const BROADCAST_HOPS = 6;
const SLOWER = 1.3;
const FASTER = 0.9;
const SLOWEST = 4;
/** A node or relay that sleeps stops listening after a longer gap, in hops' times. */
const LONGEST_GAP = 12;
const BUSY_RETRY_MS = 25;
const SHORTEST_ANSWER_MS = 1500;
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
  private restUntilMs = 0;
  private timer: Timer = 0;

  constructor(
    private readonly line: Line,
    private readonly way: Way,
    readonly offered: Package,
    /** The node no longer answers, or gets no further. */
    private readonly onStall: () => void,
  ) {}

  /** At the pace of the way, or of this share of the air if that is slower. */
  wholeMs(allowance: number): number {
    const pieces = Math.ceil(this.offered.bytes.length / this.pieceBytes);
    return pieces * Math.max(this.gapMs, this.way.hops && this.pieceAirtimeMs / allowance);
  }

  leftMs(allowance: number): number {
    return this.wholeMs(allowance) * (1 - this.received / this.offered.bytes.length);
  }

  start(): void {
    this.silences = this.fruitless = 0;
    this.offer();
  }

  stop(): void {
    this.line.clock.cancel(this.timer);
    this.isOpen = this.isSendingWindow = false;
  }

  onProgress(received: number): void {
    const hasGained = received > this.received;
    this.received = received;
    this.silences = 0;
    if (received >= this.offered.bytes.length) return this.stop();
    if (this.isSendingWindow) return;
    if (this.isOpen) this.adapt(hasGained, received >= this.sent);
    if (this.fruitless >= MOST_FRUITLESS) return this.stall();
    this.isOpen = true;
    this.sent = received;
    this.sendWindow();
  }

  private adapt(hasGained: boolean, hasAll: boolean): void {
    this.fruitless = hasGained ? 0 : this.fruitless + 1;
    this.isShort ||=
      this.fruitless >= FRUITLESS_BEFORE_SHORT && this.received < this.line.medium.messageBytes;
    this.caution = Math.min(SLOWEST, Math.max(1, this.caution * (hasAll ? FASTER : SLOWER)));
    this.window = Math.min(
      LONGEST_WINDOW,
      Math.max(SHORTEST_WINDOW, hasAll ? this.window + 2 : this.window >> 1),
    );
  }

  private get pieceBytes(): number {
    return (this.isShort ? MAX_MESSAGE_BYTES : this.line.medium.messageBytes) - PIECE_HEADER_BYTES;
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
    return this.caution * hops * this.hopMs;
  }

  private after(delayMs: number, next: () => void): void {
    this.line.clock.cancel(this.timer);
    this.timer = this.line.clock.after(Math.ceil(delayMs), next);
  }

  private offer(): void {
    this.isSendingWindow = false;
    this.line.send(this.way.node, encodeOffer(this.offered));
    this.awaitAnswer();
  }

  private awaitAnswer(): void {
    const thereAndBackMs = 2 * Math.max(this.gapMs, this.way.hops * this.hopMs);
    this.after((SHORTEST_ANSWER_MS + thereAndBackMs) * (1 + this.silences / 2), () =>
      ++this.silences < MOST_SILENCES ? this.offer() : this.stall(),
    );
  }

  private stall(): void {
    this.stop();
    this.onStall();
  }

  private sendWindow(): void {
    const restMs = this.restUntilMs - this.line.clock.now();
    this.isSendingWindow = true;
    if (restMs <= LONGEST_GAP * this.hopMs)
      return this.after(Math.max(0, restMs), () => this.sendPiece(this.window));
    // The updater will have left the node's RAM by then.
    this.isOpen = false;
    this.after(restMs, () => this.offer());
  }

  private sendPiece(leftInWindow: number): void {
    const { line, way } = this;
    const piece = this.offered.bytes.subarray(this.sent, this.sent + this.pieceBytes);
    const nowMs = line.clock.now();
    const dueMs = way.hops && this.pieceAirtimeMs / Math.max(line.allowance, line.lastingAllowance / 2);
    const restUntilMs = Math.max(this.restUntilMs, nowMs) + dueMs;
    const isLast = leftInWindow === 1 || this.sent + piece.length >= this.offered.bytes.length;
    if (line.isBusy || !line.trySend(way.node, encodePiece(this.sent, piece, isLast)))
      return this.after(BUSY_RETRY_MS, () => this.sendPiece(leftInWindow));
    this.sent += piece.length;
    this.restUntilMs = restUntilMs;
    this.isSendingWindow = !isLast;
    if (isLast) this.awaitAnswer();
    else
      this.after(Math.max(this.gapMs, Math.min(dueMs, LONGEST_GAP * this.hopMs)), () =>
        this.sendPiece(leftInWindow - 1),
      );
  }
}
