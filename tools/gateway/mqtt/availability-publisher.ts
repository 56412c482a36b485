import type { Gateway } from '../gateway.ts';
import type { BrokerConnection } from './connection.ts';
import { nodeTopic } from './topics.ts';

export function publishAvailability(gateway: Gateway, connection: BrokerConnection): void {
  const published = new Map<number, boolean>();

  function publish(id: number): void {
    const { available } = gateway.node(id);
    if (published.get(id) === available) return;
    published.set(id, available);
    const topic = `${nodeTopic(gateway.network, id)}/availability`;
    void connection.publish(topic, available ? 'online' : 'offline', true);
  }

  gateway.on('node', publish);
  // A node's topic may have changed with its name.
  gateway.on('network', () => published.clear());
  connection.on('connect', () => {
    published.clear();
    for (const { id } of gateway.network.nodes) publish(id);
  });
}
