import { steadyNowMs } from '../../host-link/steady-clock.ts';
import type { ButtonEvent, Gateway, NodeView } from '../gateway.ts';
import type { BrokerConnection } from './connection.ts';
import { statePayload, timeText, versioned } from './payloads.ts';
import { nodeTopic } from './topics.ts';

/** Anything older would set off an automation when nobody expects it. */
const FRESH_MS = 60_000;
/** News that the link to the broker has held up for longer is dropped, unless it is a node's last word. */
const LONGEST_HOLD_UP_MS = 5000;
/** A node's backlog is over when no old record has come for this long. */
const BACKLOG_GAP_MS = 10_000;
const LONGEST_BACKLOG_MS = 60_000;

interface News {
  topic: string;
  text: string;
  isState: boolean;
  queuedAtMs: number;
}

/** Publishes what is so now: each node's state, and presses as they happen. The past goes to `reading` alone. */
export class StatePublisher {
  private queue: News[] = [];
  private isBusy = false;
  private readonly lastTexts = new Map<number, string>();
  private readonly lastValues = new Map<number, NodeView['values']>();
  private readonly backlogs = new Map<number, { sinceMs: number; timer: NodeJS.Timeout }>();

  /** `isTotalInDoubt` if a meter's total may be lower than one that has been published. */
  constructor(
    private readonly gateway: Gateway,
    private readonly connection: BrokerConnection,
    private readonly isTotalInDoubt: (node: number, key: string) => boolean,
  ) {}

  start(): void {
    const { gateway } = this;
    for (const { id, values } of gateway.nodes()) this.lastValues.set(id, values);
    gateway.on('node', (id) => this.onChange(id));
    gateway.on('event', (event) => this.onPress(event));
    // A node's topic may have changed with its name.
    gateway.on('network', () => this.lastTexts.clear());
    this.connection.on('connect', () => {
      this.lastTexts.clear();
      for (const { id } of gateway.network.nodes) if (!this.backlogs.has(id)) this.publishState(id);
    });
  }

  private onChange(id: number): void {
    const { gateway } = this;
    const [before = {}, { values }] = [this.lastValues.get(id), gateway.node(id)];
    this.lastValues.set(id, values);
    const entered = Object.keys(values).filter(
      (key) => !Object.hasOwn(before, key) || values[key].atMs !== before[key].atMs,
    );
    const oldestFreshMs = gateway.nowMs() - FRESH_MS - gateway.travelMs(id);
    if (entered.some((key) => values[key].atMs < oldestFreshMs)) this.awaitBacklog(id);
    else if (entered.length > 0 || !this.backlogs.has(id)) this.publishState(id);
  }

  /** After an outage a node sends what it has kept: the door that opened an hour ago, and then that it closed. */
  private awaitBacklog(id: number): void {
    const { sinceMs = steadyNowMs(), timer } = this.backlogs.get(id) ?? {};
    const waitMs = Math.min(BACKLOG_GAP_MS, sinceMs + LONGEST_BACKLOG_MS - steadyNowMs());
    clearTimeout(timer);
    this.backlogs.set(id, {
      sinceMs,
      timer: setTimeout(() => this.publishState(id), Math.max(0, waitMs)).unref(),
    });
  }

  private publishState(id: number): void {
    const { gateway } = this;
    clearTimeout(this.backlogs.get(id)?.timer);
    this.backlogs.delete(id);
    if (!this.connection.isConnected || !gateway.network.nodes.some((node) => node.id === id)) return;
    const [view, entities] = [gateway.node(id), gateway.entities(id)];
    for (const { key, kind } of entities)
      if (kind === 'counter' && this.isTotalInDoubt(id, key)) delete view.values[key];
    const text = JSON.stringify(statePayload(view, entities));
    if (this.lastTexts.get(id) === text) return;
    this.lastTexts.set(id, text);
    this.send(nodeTopic(gateway.network, id), text, true);
  }

  private onPress({ node, key, atMs }: ButtonEvent): void {
    if (!this.connection.isConnected || this.gateway.nowMs() - atMs > FRESH_MS) return;
    const text = JSON.stringify(versioned({ event_type: 'press', time: timeText(atMs) }));
    this.send(`${nodeTopic(this.gateway.network, node)}/event/${key}`, text, false);
  }

  private send(topic: string, text: string, isState: boolean): void {
    this.queue.push({ topic, text, isState, queuedAtMs: steadyNowMs() });
    if (!this.isBusy) void this.drain();
  }

  private async drain(): Promise<void> {
    this.isBusy = true;
    while (this.queue.length > 0) {
      // What is written to a frozen link cannot be taken back, and arrives when it thaws.
      const isLinkAlive = await this.connection.roundTrip();
      const batch = this.queue.splice(0);
      if (!isLinkAlive) continue;
      const lastStates = new Map(batch.filter(({ isState }) => isState).map((news) => [news.topic, news]));
      for (const news of batch)
        if (steadyNowMs() - news.queuedAtMs <= LONGEST_HOLD_UP_MS || lastStates.get(news.topic) === news)
          void this.connection.publish(news.topic, news.text, news.isState);
    }
    this.isBusy = false;
  }
}
