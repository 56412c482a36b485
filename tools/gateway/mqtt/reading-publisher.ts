import type { Gateway } from '../gateway.ts';
import type { BrokerConnection } from './connection.ts';
import { readingPayload } from './payloads.ts';
import { nodeTopic } from './topics.ts';

/** Empties the outbox into the `reading` topics, in order. A record leaves it only when the broker has taken it. */
export function publishReadings(gateway: Gateway, connection: BrokerConnection): void {
  /** Ahead of the database if the disk is full. */
  let lastPublishedId = 0;
  let isBusy = false;
  let isRefused = false;

  async function drain(): Promise<void> {
    if (isBusy || isRefused) return;
    isBusy = true;
    while (connection.isConnected && !isRefused) {
      const next = gateway.nextUnpublished(lastPublishedId);
      if (!next) break;
      const [id, entry] = next;
      const isListed = gateway.network.nodes.some((node) => node.id === entry.node);
      const payload = readingPayload(id, entry, isListed ? gateway.entities(entry.node) : []);
      if (await connection.publish(`${nodeTopic(gateway.network, entry.node)}/reading`, payload)) {
        lastPublishedId = id;
        gateway.tryWrite(() => gateway.store.outbox.deleteThrough(id));
      } else isRefused = true;
    }
    isBusy = false;
  }

  function resume(): void {
    isRefused = false;
    void drain();
  }

  // An unlisted node has messages and no view. Records that a full disk held back are stored at a change of status.
  for (const event of ['node', 'message', 'status'] as const) gateway.on(event, () => void drain());
  connection.on('connect', resume).on('retry', resume);
}
