import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { IClientOptions } from 'mqtt';
import { UserError } from '../../user-error.ts';
import type { Log } from '../log.ts';
import { type Outcome, Session } from './session.ts';

const PROTOCOLS = ['mqtt:', 'mqtts:', 'ws:', 'wss:'];
const RECONNECT_MS = 1000;
const FAREWELL_MS = 2000;
const RETRY_REFUSED_MS = 15_000;
/** Some brokers refuse a message by hanging up. That is assumed after a few connections in a row as short as this. */
const BRIEF_CONNECTION_MS = 2000;
const BRIEF_CONNECTIONS = 3;
const HANGS_UP =
  'The broker hangs up as soon as the gateway publishes. Check its access list, and that no copy of this gateway is running.';
/** A broker need not send what it has retained before its next answer. */
const RETAINED_WITHIN_MS = 100;

export interface BrokerSettings extends Pick<
  IClientOptions,
  'username' | 'password' | 'ca' | 'cert' | 'key'
> {
  url: string;
}

/** No error quotes the URL, which may hold a password. */
export function parseBrokerUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && PROTOCOLS.includes(url.protocol)) return url;
  throw new UserError(
    "The broker's address must look like mqtt://host:1883, or start with mqtts, ws or wss.",
  );
}

interface ConnectionEvents {
  connect: [];
  close: [];
  /** Only what was published while we listened: nothing that the broker had retained. */
  message: [topic: string, payload: Buffer];
  /** Null once the broker refuses nothing. */
  refusal: [message: string | null];
  /** It is time to try again what the broker has refused. */
  retry: [];
}

/** A client that keeps trying, with `online` or `offline` retained at `willTopic`. */
export class BrokerConnection extends EventEmitter<ConnectionEvents> {
  isConnected = false;
  private session: Session | undefined;
  private readonly stopping = new AbortController();
  /** By topic. */
  private readonly refused = new Map<string, { message: string; repeat?: () => void }>();
  private retryTimer: NodeJS.Timeout | undefined;
  private briefTimer: NodeJS.Timeout | undefined;
  private briefConnections = 0;
  private lastComplaint = '';

  constructor(
    private readonly settings: BrokerSettings,
    private readonly willTopic: string,
    private readonly log: Log,
  ) {
    super();
  }

  /** At each connection `prepare` runs before anything is published. */
  start(clientId: string, prepare: () => Promise<void>): void {
    const { protocol, host } = parseBrokerUrl(this.settings.url);
    this.retryTimer = setInterval(() => this.retry(), RETRY_REFUSED_MS).unref();
    void this.keepConnected(`${protocol}//${host}`, clientId, prepare);
  }

  /** Without a farewell it leaves `willTopic` as it is. */
  async stop(saysFarewell: boolean = true): Promise<void> {
    const { session } = this;
    if (this.stopping.signal.aborted) return;
    const farewell = saysFarewell ? this.publish(this.willTopic, 'offline', true) : undefined;
    this.stopping.abort();
    this.isConnected = false;
    clearInterval(this.retryTimer);
    clearTimeout(this.briefTimer);
    if (session?.hasOpened)
      await Promise.race([
        Promise.resolve(farewell).then(() => session.end()),
        sleep(FAREWELL_MS, 0, { ref: false }),
      ]);
    session?.cutOff();
  }

  /** Lasts until the connection closes. */
  subscribe(filter: string): void {
    void this.session
      ?.subscribe(filter, 1)
      .then((outcome) => this.note(filter, 'to subscribe to', outcome, () => this.subscribe(filter)));
  }

  /** Says whether the broker took it. If it refuses a retained message, that is offered again. */
  async publish(topic: string, payload: string | object, retain: boolean = false): Promise<boolean> {
    if (!this.isConnected) return false;
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    const refusal = this.refused.get(topic);
    // The message that was refused must not follow this newer one.
    if (refusal) refusal.repeat = undefined;
    const outcome = await this.session!.publish(topic, text, retain);
    this.note(
      topic,
      'to publish to',
      outcome,
      retain ? () => void this.publish(topic, text, true) : undefined,
    );
    return outcome === 'taken';
  }

  /** True once the broker has answered a question asked now. */
  async roundTrip(): Promise<boolean> {
    return this.isConnected && (await this.session!.unsubscribe()) !== 'lost' && this.isConnected;
  }

  /** By topic, for `prepare`. Undefined if the connection was lost. */
  async readRetained(filters: string[]): Promise<Map<string, string> | undefined> {
    const session = this.session!;
    const found = new Map<string, string>();
    const keep = (topic: string, payload: Buffer): void => void found.set(topic, payload.toString());
    session.on('message', keep);
    await Promise.all(filters.map((filter) => session.subscribe(filter, 0)));
    for (let size = -1; size < found.size; await sleep(RETAINED_WITHIN_MS)) size = found.size;
    await Promise.all(filters.map((filter) => session.unsubscribe(filter)));
    session.off('message', keep);
    return session.isClosed || this.stopping.signal.aborted ? undefined : found;
  }

  private get isHangingUp(): boolean {
    return this.briefConnections >= BRIEF_CONNECTIONS;
  }

  private async keepConnected(broker: string, clientId: string, prepare: () => Promise<void>): Promise<void> {
    const { signal } = this.stopping;
    const { url, ...credentials } = this.settings;
    const will = { topic: this.willTopic, payload: Buffer.from('offline'), qos: 1, retain: true } as const;
    const runSession = async (protocolVersion: 4 | 5): Promise<Session> => {
      const session = (this.session = new Session(url, { ...credentials, clientId, will, protocolVersion }));
      session.on('open', () => void prepare().then(() => this.onPrepared(session, broker)));
      await once(session, 'close');
      return session;
    };
    while (!signal.aborted) {
      // Only MQTT 5 lets a broker say that it refuses a message.
      let session = await runSession(5);
      if (session.mayNeedOlderProtocol && !signal.aborted) session = await runSession(4);
      if (signal.aborted) return;
      this.onClose(session, broker);
      await sleep(this.isHangingUp ? RETRY_REFUSED_MS : RECONNECT_MS, undefined, { signal }).catch(() => {});
    }
  }

  private onPrepared(session: Session, broker: string): void {
    if (session.isClosed || this.stopping.signal.aborted) return;
    this.isConnected = true;
    if (!this.isHangingUp) {
      this.lastComplaint = '';
      this.log.info(`Connected to the broker at ${broker}.`, { type: 'broker', broker });
    }
    this.briefTimer = setTimeout(() => {
      this.briefTimer = undefined;
      this.briefConnections = 0;
      this.reportRefusal();
    }, BRIEF_CONNECTION_MS);
    const sayOnline = (): void => void this.publish(this.willTopic, 'online', true);
    session.on('message', (topic, payload, wasRetained) => {
      if (wasRetained || !this.isConnected) return;
      // The will of an earlier connection can come late.
      if (topic === this.willTopic && payload.toString() === 'offline') sayOnline();
      else this.emit('message', topic, payload);
    });
    this.subscribe(this.willTopic);
    this.emit('connect');
    sayOnline();
  }

  private onClose({ error }: Session, broker: string): void {
    if (!this.isConnected) {
      const cause = error ? error.message || String(error.code) : 'it closed the connection';
      return this.complain(`Cannot use the broker at ${broker}: ${cause}. Trying again.`);
    }
    this.isConnected = false;
    this.refused.clear();
    this.complain(`Lost the broker at ${broker}. Readings are kept for it.`);
    clearTimeout(this.briefTimer);
    if (this.briefTimer) this.briefConnections++;
    this.reportRefusal();
    this.emit('close');
  }

  private note(topic: string, action: string, outcome: Outcome, repeat?: () => void): void {
    if (outcome === 'lost' || !this.isConnected) return;
    if (outcome === 'taken' && !this.refused.delete(topic)) return;
    if (outcome !== 'taken') {
      const message = `The broker does not allow the gateway ${action} ${topic} (${outcome.refusal}). Check its access list.`;
      this.refused.set(topic, { message, repeat });
    }
    this.reportRefusal();
  }

  private reportRefusal(): void {
    const [first] = this.refused.values();
    this.emit('refusal', this.isHangingUp ? HANGS_UP : this.refused.size > 0 ? first.message : null);
  }

  private retry(): void {
    if (this.refused.size === 0) return;
    for (const { repeat } of [...this.refused.values()]) repeat?.();
    this.emit('retry');
  }

  private complain(text: string): void {
    if (text !== this.lastComplaint) this.log.warn(text, { type: 'broker' });
    this.lastComplaint = text;
  }
}
