import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { connect, ErrorWithReasonCode, type IClientOptions, type MqttClient } from 'mqtt';

/** A link that has frozen is given up after one and a half times this, with all that waits on it. */
const KEEPALIVE_SECONDS = 15;
const MOST_UNANSWERED = 20;
/** In MQTT 3.1.1 and in 5. */
const WRONG_VERSION_CODES: unknown[] = [1, 0x84];
/** Nothing subscribes to this, so to unsubscribe from it asks the broker only for an answer. */
const IDLE_FILTER = 'hearthmesh/-';

/** `lost`: the session ended first, and the broker may or may not have it. */
export type Outcome = 'taken' | 'lost' | { refusal: string };

interface SessionEvents {
  open: [];
  close: [];
  message: [topic: string, payload: Buffer, wasRetained: boolean];
}

/** One connection to a broker. Nothing of it is sent again in the next, where it would be old news. */
export class Session extends EventEmitter<SessionEvents> {
  hasOpened = false;
  isClosed = false;
  /** The first, which is the cause of any others. */
  error: (Error & { code?: unknown }) | undefined;
  private readonly client: MqttClient;
  private readonly unanswered = new Set<(outcome: Outcome) => void>();
  private readonly waiting: (() => void)[] = [];
  private mostUnanswered = MOST_UNANSWERED;

  constructor(url: string, options: IClientOptions) {
    super();
    // A clean session, so that the broker saves up no commands for us.
    this.client = connect(url, { ...options, clean: true, reconnectPeriod: 0, keepalive: KEEPALIVE_SECONDS });
    this.client.on('connect', ({ properties }) => {
      (this.client.stream as Partial<Socket>).setNoDelay?.(true);
      this.mostUnanswered = Math.min(MOST_UNANSWERED, properties?.receiveMaximum ?? Infinity);
      this.hasOpened = true;
      this.emit('open');
    });
    this.client.on('error', (error) => {
      this.error ??= error;
      if (!this.hasOpened) this.cutOff();
    });
    this.client.on('close', () => this.cutOff());
    this.client.on('message', (topic, payload, { retain }) => {
      if (!this.isClosed) this.emit('message', topic, payload, retain);
    });
  }

  /** Whether the broker was there, and may have hung up on the protocol's version. */
  get mayNeedOlderProtocol(): boolean {
    if (this.hasOpened) return false;
    if (this.error instanceof ErrorWithReasonCode) return WRONG_VERSION_CODES.includes(this.error.code);
    return (
      !/timeout/i.test(this.error?.message ?? '') &&
      [undefined, 'ECONNRESET'].includes(this.error?.code as string)
    );
  }

  publish(topic: string, text: string, retain: boolean): Promise<Outcome> {
    return this.ask(() => this.client.publishAsync(topic, text, { qos: 1, retain }));
  }

  subscribe(filter: string, qos: 0 | 1): Promise<Outcome> {
    return this.ask(() => this.client.subscribeAsync(filter, { qos }));
  }

  /** By default this changes nothing, and shows that the link carries. */
  unsubscribe(filter: string = IDLE_FILTER): Promise<Outcome> {
    return this.ask(() => this.client.unsubscribeAsync(filter));
  }

  /** The broker then drops the will. */
  async end(): Promise<void> {
    if (!this.isClosed) await this.client.endAsync();
  }

  /** The broker then publishes the will. */
  cutOff(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const settle of this.unanswered) settle('lost');
    for (const start of this.waiting.splice(0)) start();
    this.client.end(true);
    this.client.stream.destroy();
    this.emit('close');
  }

  /** Requests go out in order, and no more at once than the broker allows. */
  private ask(request: () => Promise<unknown>): Promise<Outcome> {
    return new Promise((resolve) => {
      const settle = (outcome: Outcome): void => {
        resolve(outcome);
        if (this.unanswered.delete(settle) && !this.isClosed) this.waiting.shift()?.();
      };
      const start = (): void => {
        if (this.isClosed) return resolve('lost');
        this.unanswered.add(settle);
        request().then(
          () => settle('taken'),
          ({ message }: Error) =>
            settle(this.client.connected && !this.client.disconnecting ? { refusal: message } : 'lost'),
        );
      };
      if (this.unanswered.size < this.mostUnanswered) start();
      else this.waiting.push(start);
    });
  }
}
