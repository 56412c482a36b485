// The way to the nodes' updaters, and how much of the air they may have.
import type { Air } from '../../firmware/settings.ts';
import type { Clock, Timer } from '../../hal/hal.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import type { HostLink } from '../host-link/host-link.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const RETRY_MS = 20;
/** Whoever sent a message has asked again by then. */
const STALE_MS = 5000;
/** A command and its answer have the air for this long, or longer where frames are slow. */
const COMMAND_MS = 2500;
const COMMAND_FRAMES = 16;
/**
 * Nodes hold back readings once a minute has had a sixteenth of the five sixths of the duty cycle that they may use.
 * Updates stay below that, with room for a relay's acknowledgements and retries.
 */
const SHARE_OF_DUTY_CYCLE = 0.7;
const MINUTES_IN_HAND = 18;
/** Roughly, for the bytes of a frame that are not its message. */
const OVERHEAD_BYTES = 30;

export class Line {
  readonly clock: Clock;
  private readonly queue: { node: number; message: Uint8Array; atMs: number }[] = [];
  private readonly spent: { atMs: number; airtimeMs: number }[] = [];
  private timer: Timer = 0;
  /** As last heard, so that it outlasts the coordinator's restart. */
  private air: Air = [0, MAX_MESSAGE_BYTES, 0, 0, 0];

  constructor(
    public link: HostLink,
    private readonly coordinator: () => number,
  ) {
    this.clock = {
      now: () => this.link.clock.now(),
      after: (ms, next) => this.link.clock.after(ms, next),
      cancel: (timer) => this.link.clock.cancel(timer),
    };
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

  /** The share of the time that updates may be on the air at present. */
  get allowance(): number {
    const nowMs = this.clock.now();
    while (this.spent[0]?.atMs < nowMs - HOUR_MS) this.spent.shift();
    const spentMs = this.spent.reduce((sum, { airtimeMs }) => sum + airtimeMs, 0);
    const leftMs = SHARE_OF_DUTY_CYCLE * this.medium.airtimePerHourMs - spentMs;
    return Math.max(0, leftMs / MINUTES_IN_HAND / MINUTE_MS);
  }

  /** The same after an hour without any. */
  get fullAllowance(): number {
    return (SHARE_OF_DUTY_CYCLE * this.medium.airtimePerHourMs) / MINUTES_IN_HAND / MINUTE_MS;
  }

  /** The same when they go on for hours. */
  get lastingAllowance(): number {
    return (this.fullAllowance * MINUTES_IN_HAND) / (MINUTES_IN_HAND + HOUR_MS / MINUTE_MS);
  }

  airtimeMs(messageBytes: number): number {
    const { frameMs, messageBytes: longest } = this.medium;
    return (frameMs * (messageBytes + OVERHEAD_BYTES)) / (longest + OVERHEAD_BYTES);
  }

  /** One attempt, as soon as the line is free. */
  send(node: number, message: Uint8Array): void {
    this.queue.push({ node, message, atMs: this.clock.now() });
    this.flush();
  }

  /** False if it cannot go now. */
  trySend(node: number, message: Uint8Array): boolean {
    if (!this.link.sendUpdate(node, message)) return false;
    if (node !== this.coordinator())
      this.spent.push({ atMs: this.clock.now(), airtimeMs: this.airtimeMs(message.length) });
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
