// Finds the batteries that carry other nodes' readings, from the next hops that nodes report.
import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { ACKNOWLEDGEMENT_BYTES, forecastCharge, READING_BYTES } from '../forecast/charge-forecast.ts';
import { totalMicroamps } from '../forecast/charge.ts';
import { batteryHours } from '../network/battery.ts';
import { formatLife, mentionAll } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';

function lifeOf(network: Network, node: NetworkNode, served: NetworkNode[]): string {
  const relayedPerMs = served.reduce((sum, { reportEveryMs }) => sum + 1 / reportEveryMs, 0);
  const [sendMs, answerMs] = [READING_BYTES, ACKNOWLEDGEMENT_BYTES].map(
    (bytes) => airtimeMicros(network.radio.settings, bytes) / 1000,
  );
  const airtimeShare = sendMs / node.reportEveryMs + (sendMs + answerMs) * relayedPerMs;
  const route = [
    { to: network.nodes.find(({ id }) => id === network.coordinator)!, delivery: 1, roundTrip: 1 },
  ];
  return formatLife(
    batteryHours(node, totalMicroamps(forecastCharge(network, node, { route, relayedPerMs, airtimeShare }))),
  );
}

/** A sentence for each battery node that relays, by its id. */
export function relayWarnings(
  network: Network,
  nextHopOf: (id: number) => number | null | undefined,
): Map<number, string> {
  const servedBy = new Map<number, NetworkNode[]>();
  for (const node of network.nodes) {
    // Reports of different ages can form a loop.
    const path = new Set([node.id]);
    for (let hop = nextHopOf(node.id); hop && !path.has(hop); hop = nextHopOf(hop)) {
      path.add(hop);
      servedBy.set(hop, [...(servedBy.get(hop) ?? []), node]);
    }
  }
  const relays = network.nodes.filter(({ id, role }) => role === 'battery' && servedBy.has(id));
  return new Map(
    relays.map((node) => {
      const served = servedBy.get(node.id)!;
      const life = node.sleeps
        ? `, so a full battery lasts ${lifeOf(network, node, served)} at best, not ${lifeOf(network, node, [])}`
        : '';
      return [node.id, `it relays on its battery for ${mentionAll(served)}${life}. Put it on mains`];
    }),
  );
}
