// Server-sent events for the open pages.
import { PassThrough } from 'node:stream';
import { RawAnswer } from '../web/app.ts';
import { HttpError } from '../web/request.ts';
import type { ActivityLog } from './activity-log.ts';
import type { MeshView } from './mesh-view.ts';
import type { Happening, StreamEvents } from './wire.ts';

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
  private sentUnlisted = '';
  private sentAtMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly view: MeshView,
    private readonly activity: ActivityLog,
  ) {}

  start(): void {
    this.activity.on('happening', this.onHappening).on('redated', this.onRedated);
    this.timer = setInterval(() => this.streams.size > 0 && this.sendChanges(), UPDATE_EVERY_MS).unref();
  }

  stop(): void {
    this.activity.off('happening', this.onHappening).off('redated', this.onRedated);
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
    stream.write(this.everything());
    return new RawAnswer('text/event-stream', stream);
  }

  private readonly onHappening = (happening: Happening): void => this.send(encode('happening', happening));

  private readonly onRedated = (): void => this.send(this.everything());

  private everything(): string {
    const setup = { ...this.view.setup(), happenings: this.activity.happenings };
    return encode('setup', setup) + encode('update', this.view.update());
  }

  private sendChanges(): void {
    const update = this.view.update();
    const nodes = update.nodes.filter((node) => {
      const [before, now] = [this.sentNodes.get(node.id), JSON.stringify(node)];
      this.sentNodes.set(node.id, now);
      return now !== before;
    });
    if (nodes.length === 0 && performance.now() - this.sentAtMs < QUIET_UPDATE_EVERY_MS) return;
    this.sentAtMs = performance.now();
    const before = this.sentUnlisted;
    this.sentUnlisted = JSON.stringify(update.unlisted);
    const unlisted = this.sentUnlisted === before ? undefined : update.unlisted;
    this.send(encode('update', { ...update, nodes, unlisted }));
  }

  private send(text: string): void {
    for (const stream of this.streams) {
      if (stream.writableLength > MOST_UNREAD_BYTES) stream.destroy();
      else stream.write(text);
    }
  }
}
