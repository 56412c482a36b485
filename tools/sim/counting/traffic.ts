import { type FrameInfo, readingsIn } from '../../../protocols/decoder.ts';

/** How many of each source's readings a relay is remembered to have sent, so that a repeat counts once. */
const FORWARDS_KEPT = 256;

export type FrameCounts = Record<'total' | FrameInfo['category'], number>;

/** What one node has been seen to do on the air. */
export class NodeTraffic {
  frames = 0;
  forwarded = 0;
  nextHop: number | null = null;
  /** The addressee of an upward frame that has had no answer yet. */
  awaited: number | undefined;
  private readonly forwardsBySource = new Map<number, number[]>();

  noteForward(source: number, id: number): void {
    const ids = this.forwardsBySource.get(source) ?? [];
    if (ids.includes(id)) return;
    this.forwardsBySource.set(source, ids);
    if (ids.push(id) > FORWARDS_KEPT) ids.shift();
    this.forwarded++;
  }

  loseRoute(): void {
    this.nextHop = null;
    this.awaited = undefined;
  }
}

/** Counts frames, and works out routes, from what is on the air. */
export class Traffic {
  readonly frames: FrameCounts = { total: 0, data: 0, ack: 0, control: 0 };
  private readonly nodes = new Map<number, NodeTraffic>();

  of(id: number): NodeTraffic {
    let node = this.nodes.get(id);
    if (!node) this.nodes.set(id, (node = new NodeTraffic()));
    return node;
  }

  observe(sender: number, info: FrameInfo): void {
    const node = this.of(sender);
    this.frames.total++;
    this.frames[info.category]++;
    node.frames++;
    for (const { source, id } of readingsIn(info)) if (source !== sender) node.noteForward(source, id);
    if (info.category === 'ack') {
      const addressee = this.of(info.to);
      if (addressee.awaited === sender) addressee.nextHop = sender;
    } else {
      node.awaited = info.upward ? info.to : undefined;
    }
    if (info.routeless) node.loseRoute();
  }
}
