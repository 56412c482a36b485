// Server-sent events for the open pages.
import { PassThrough } from 'node:stream';
import type { Gateway } from '../gateway/gateway.ts';
import { RawAnswer } from '../web/app.ts';
import { HttpError } from '../web/request.ts';
import type { MeshView } from './mesh-view.ts';
import type { StreamEvents } from './wire.ts';

/** However fast virtual time runs, a page gets no more updates than this. */
const UPDATE_EVERY_MS = 250;
/** With no news, the page still needs the time, and a proxy a sign of life. */
const QUIET_UPDATE_EVERY_MS = 1000;
export const MOST_STREAMS = 32;
/** A page that is this far behind is dropped. It gets everything again when it reconnects. */
const MOST_UNREAD_BYTES = 1024 * 1024;

function encode<Name extends keyof StreamEvents>(name: Name, data: StreamEvents[Name]): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}

export class LiveFeed {
  private readonly streams = new Set<PassThrough>();
  private readonly sentNodes = new Map<number, string>();
  private sentAtMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly gateway: Gateway,
    private readonly view: MeshView,
  ) {}

  start(): void {
    this.gateway.on('event', this.onPress);
    this.timer = setInterval(() => this.streams.size > 0 && this.sendChanges(), UPDATE_EVERY_MS).unref();
  }

  stop(): void {
    this.gateway.off('event', this.onPress);
    clearInterval(this.timer);
    for (const stream of this.streams) stream.end();
    this.streams.clear();
  }

  open(): RawAnswer {
    if (this.streams.size >= MOST_STREAMS)
      throw new HttpError(503, `At most ${MOST_STREAMS} pages can be open.`);
    // So that every stream, the new one too, has seen the same.
    this.sendChanges();
    const stream = new PassThrough();
    this.streams.add(stream.on('close', () => this.streams.delete(stream)));
    stream.write(encode('setup', this.view.setup()) + encode('update', this.view.update()));
    return new RawAnswer('text/event-stream', stream);
  }

  private readonly onPress = ({ node, key, atMs }: { node: number; key: string; atMs: number }): void => {
    const name = this.gateway.entities(node).find((entity) => entity.key === key)?.name;
    this.send(encode('happening', { node, atMs, text: `${name} was pressed` }));
  };

  private sendChanges(): void {
    const update = this.view.update();
    const nodes = update.nodes.filter((node) => {
      const [before, now] = [this.sentNodes.get(node.id), JSON.stringify(node)];
      this.sentNodes.set(node.id, now);
      return now !== before;
    });
    if (nodes.length === 0 && performance.now() - this.sentAtMs < QUIET_UPDATE_EVERY_MS) return;
    this.sentAtMs = performance.now();
    this.send(encode('update', { ...update, nodes }));
  }

  private send(text: string): void {
    for (const stream of this.streams) {
      if (stream.writableLength > MOST_UNREAD_BYTES) stream.destroy();
      else stream.write(text);
    }
  }
}
