// A node that restarts forgets the ways down through it, and to find one again takes seconds. That is done now, so
// that no command has to wait for it.
import { isOutput } from '../network/device.ts';
import type { Line } from './line.ts';
import { type Home, isSlow, relayIdsOf } from './reach.ts';

const LIFETIME_SECONDS = 30;

export class WayMender {
  /** The first is being pinged. */
  private readonly queue: number[] = [];

  constructor(
    private readonly line: Line,
    private readonly home: Home,
  ) {}

  onRestarted(id: number): void {
    const { home, queue } = this;
    const { nodes, coordinator } = home.network;
    const wasIdle = queue.length === 0;
    for (const node of nodes) {
      const takesCommands = node.id !== coordinator && node.devices.some(isOutput) && !isSlow(home, node);
      const isBehind = id === coordinator || relayIdsOf(home, node.id).includes(id);
      if (takesCommands && isBehind && home.node(node.id).available && !queue.includes(node.id))
        queue.push(node.id);
    }
    if (wasIdle) this.pingNext();
  }

  stop(): void {
    this.queue.length = 0;
  }

  private pingNext(): void {
    if (this.queue.length === 0) return;
    const done = (): void => {
      this.queue.shift();
      this.pingNext();
    };
    this.line.link.command(this.queue[0], { type: 'ping' }, done, LIFETIME_SECONDS);
  }
}
