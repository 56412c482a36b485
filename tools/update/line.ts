// The way to the nodes' updaters.
import type { Air } from '../../firmware/settings.ts';
import type { Clock, Timer } from '../../hal/hal.ts';
import { BROADCAST } from '../../protocols/link/frame.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import type { HostLink } from '../host-link/host-link.ts';
import { Budget } from './budget.ts';

const RETRY_MS = 20;
const ECHO_MS = 400;
/** Whoever sent a message has asked again by then. */
const STALE_MS = 5000;
/** A command and its answer have the air for this long, or longer where frames are slow. */
const COMMAND_MS = 2500;
const COMMAND_FRAMES = 16;
/** Roughly, for the bytes of a frame that are not its message. */
const OVERHEAD_BYTES = 30;

export class Line {
  readonly clock: Clock;
  readonly budget = new Budget(
    () => this.clock.now(),
    () => this.medium.airtimePerHourMs,
  );
  private readonly queue: { node: number; message: Uint8Array; atMs: number }[] = [];
  private last = { text: '', atMs: 0 };
  private timer: Timer = 0;
  /** As last heard, so that it outlasts the coordinator's restart. */
  private air: Air = [0, MAX_MESSAGE_BYTES, 0, 0, 0];

  constructor(
    public link: HostLink,
    private readonly coordinator: () => number,
    private readonly relaysTo: (node: number) => number[],
  ) {
    this.clock = link.clock;
  }

  get medium(): { messageBytes: number; frameMs: number; airtimePerHourMs: number; broadcasts: boolean } {
    const [, messageBytes, frameMs, airtimePerHourMs, broadcasts] = (this.air =
      this.link.running?.air ?? this.air);
    return { messageBytes, frameMs, airtimePerHourMs, broadcasts: !!broadcasts };
  }

  /** Someone is waiting for a command, or the line has other work. */
  get isBusy(): boolean {
    const commandMs = Math.max(COMMAND_MS, COMMAND_FRAMES * this.medium.frameMs);
    return this.queue.length > 0 || this.clock.now() - this.link.commandedAtMs < commandMs;
  }

  /** Where packets are broadcast every node is one, and they all spend alike. */
  relaysOf(node: number): number[] {
    return this.medium.broadcasts ? [BROADCAST] : this.relaysTo(node);
  }

  airtimeMs(messageBytes: number): number {
    const { frameMs, messageBytes: longest } = this.medium;
    return (frameMs * (messageBytes + OVERHEAD_BYTES)) / (longest + OVERHEAD_BYTES);
  }

  /** One attempt, as soon as the line is free. */
  send(node: number, message: Uint8Array): void {
    const [text, nowMs] = [`${node}:${message.join()}`, this.clock.now()];
    // Replies often come in pairs, and one answer does for both.
    if (text === this.last.text && nowMs - this.last.atMs < ECHO_MS) return;
    this.last = { text, atMs: nowMs };
    this.queue.push({ node, message, atMs: nowMs });
    this.flush();
  }

  /** False if it cannot go now. */
  trySend(node: number, message: Uint8Array): boolean {
    if (!this.link.sendUpdate(node, message)) return false;
    if (node !== this.coordinator()) this.budget.spend(this.relaysOf(node), this.airtimeMs(message.length));
    return true;
  }

  stop(): void {
    this.clock.cancel(this.timer);
    this.queue.length = 0;
  }

  private flush(): void {
    const { queue, clock } = this;
    clock.cancel(this.timer);
    while (
      queue[0] &&
      (clock.now() - queue[0].atMs > STALE_MS || this.trySend(queue[0].node, queue[0].message))
    )
      queue.shift();
    if (queue.length > 0) this.timer = clock.after(RETRY_MS, () => this.flush());
  }
}
