import type { Gateway } from '../gateway.ts';
import { latestVersion } from '../updates/firmware.ts';
import type { BrokerConnection } from './connection.ts';
import { discoveryMessages } from './discovery.ts';
import { nodeTopic, updateTopic } from './topics.ts';

const RETAINED_SETTING = 'retainedTopics';

/** Announces every entity at each connection and at Home Assistant's birth, and clears what has left the network. */
export function announceToHomeAssistant(
  gateway: Gateway,
  connection: BrokerConnection,
  prefix: string,
  hasUpdates: boolean,
): void {
  const { store } = gateway;
  const birthTopic = `${prefix}/status`;
  const latestOf = hasUpdates ? (id: number): string => latestVersion(gateway, id) : undefined;

  function announce(): void {
    for (const [topic, config] of discoveryMessages(gateway.network, prefix, latestOf))
      void connection.publish(topic, config, true);
  }

  function currentTopics(): Set<string> {
    const { network } = gateway;
    const nodeTopics = network.nodes.map(({ id }) => nodeTopic(network, id));
    return new Set([
      ...discoveryMessages(network, prefix, latestOf).keys(),
      ...nodeTopics.flatMap((topic) => [topic, `${topic}/availability`]),
      ...(hasUpdates ? network.nodes.map(({ id }) => updateTopic(network, id)) : []),
    ]);
  }

  async function clearStale(): Promise<void> {
    const [current, { network }] = [currentTopics(), gateway];
    const remember = (topics: string[]): boolean =>
      gateway.tryWrite(() => store.settings.put(RETAINED_SETTING, topics));
    const stale = ((store.settings.get(RETAINED_SETTING) ?? []) as string[]).filter(
      (topic) => !current.has(topic),
    );
    // A topic is forgotten only once the broker has cleared it.
    remember([...stale, ...current]);
    const cleared = await Promise.all(stale.map((topic) => connection.publish(topic, '', true)));
    if (stale.length > 0 && !cleared.includes(false) && network === gateway.network) remember([...current]);
  }

  connection.on('connect', () => {
    connection.subscribe(birthTopic);
    void clearStale();
    announce();
  });
  gateway.on('network', () => {
    void clearStale();
    announce();
  });
  connection.on('message', (topic, payload) => {
    if (topic === birthTopic && payload.toString() === 'online') announce();
  });
}
