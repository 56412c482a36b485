import type { Network } from '../../network/model.ts';

/** Wildcards, the separator, the escape itself, and what brokers refuse in a topic. */
const UNSAFE = /[%/+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu;

/** A name as one level of a topic. Different names give different levels. */
export function topicLevel(name: string): string {
  return name.replace(UNSAFE, (character) =>
    // A lone surrogate has no UTF-8.
    /\p{Cs}/u.test(character) ? `%u${character.charCodeAt(0).toString(16)}` : encodeURIComponent(character),
  );
}

export const networkTopic = (network: Network): string => `hearthmesh/${topicLevel(network.name)}`;

/** No node has a `state` below its topic, so one may be named `bridge`. */
export const bridgeTopic = (network: Network): string => `${networkTopic(network)}/bridge/state`;

/** Says whether the gateway's boards are `real` or `virtual`. */
export const boardsTopic = (network: Network): string => `${networkTopic(network)}/bridge/boards`;

/** A node that the network file does not list goes by its id, which no other can have as a name. */
export function nodeTopic(network: Network, id: number): string {
  const name = network.nodes.find((node) => node.id === id)?.name ?? `${id}`;
  return `${networkTopic(network)}/${topicLevel(name)}`;
}

export const updateTopic = (network: Network, id: number): string => `${nodeTopic(network, id)}/update`;
