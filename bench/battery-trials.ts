// What a sleeping node does when its surroundings change. docs/reference/battery.md gives the method.
import type { Network, NetworkNode } from '../tools/network/model.ts';
import { rssiForDelivery } from '../tools/network/path-loss.ts';
import { createRandomStream } from '../tools/sim/random-stream.ts';
import { GRACE_MS, Simulation } from '../tools/sim/simulation.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
const NEW_LINK_DELIVERY = 0.9;

/** The time from `fromMs` until the host has heard each of `ids`, or Infinity after `limitMs`. */
function timeToHear(simulation: Simulation, ids: number[], fromMs: number, limitMs: number): number[] {
  const waitsMs = ids.map(() => Infinity);
  simulation.runUntil(fromMs);
  simulation.host.on('message', (message) => {
    const index = message.type === 'reading' ? ids.indexOf(message.node) : -1;
    if (index >= 0) waitsMs[index] = Math.min(waitsMs[index], simulation.nowMs - fromMs);
  });
  while (waitsMs.includes(Infinity) && simulation.nowMs < fromMs + limitMs)
    simulation.runUntil(simulation.nowMs + MINUTE_MS);
  simulation.close();
  return waitsMs;
}

/** After one to two days alone, `isolated` get a relay that each of them and the coordinator can hear. */
export async function joinTrial(
  network: Network,
  isolated: NetworkNode[],
  sleeps: boolean,
  seed: number,
): Promise<number[]> {
  const ids = isolated.map(({ id }) => id);
  const id = network.nodes.at(-1)!.id + 1;
  const relay: NetworkNode = { ...isolated[0], id, name: 'new', role: sleeps ? 'battery' : 'fixed', sleeps };
  const quality = {
    delivery: NEW_LINK_DELIVERY,
    rssiDbm: rssiForDelivery(NEW_LINK_DELIVERY, network.radio),
  };
  const kept = [network.coordinator, ...ids];
  const links = [
    ...network.simulation.links.filter(({ from, to }) => kept.includes(from) && kept.includes(to)),
    ...kept.flatMap((other) => [
      { from: id, to: other, ...quality },
      { from: other, to: id, ...quality },
    ]),
  ];
  const nodes = [...network.nodes.filter((node) => kept.includes(node.id)), relay];
  const simulation = await Simulation.create(
    { ...network, nodes, simulation: { ...network.simulation, links, events: [] } },
    { seed },
  );
  const atMs = Math.round(DAY_MS * (1 + createRandomStream(seed, 'appearance')()));
  simulation.apply({ kind: 'powerOff', node: id });
  simulation.apply({ kind: 'powerOn', node: id, atMs });
  return timeToHear(simulation, ids, atMs, 3 * DAY_MS);
}

/** The time from the return of a next hop that was off for an hour to the leaf's next report. */
export async function outageTrial(
  network: Network,
  leaf: number,
  hop: number,
  seed: number,
): Promise<number> {
  const simulation = await Simulation.create(
    { ...network, simulation: { ...network.simulation, events: [] } },
    { seed },
  );
  const offMs = Math.round(HOUR_MS * (2 + createRandomStream(seed, 'outage')()));
  simulation.apply({ kind: 'powerOff', node: hop, atMs: offMs });
  simulation.apply({ kind: 'powerOn', node: hop, atMs: offMs + HOUR_MS });
  return timeToHear(simulation, [leaf], offMs + HOUR_MS, DAY_MS)[0];
}

/** Each next hop that `id` has under the file's own events, with the minutes since the event before it. */
export async function routeHistory(network: Network, id: number, seed: number): Promise<string> {
  const eventsMs = [0, ...network.simulation.events.map(({ atMs }) => atMs)];
  const simulation = await Simulation.create(network, { seed });
  const changes: string[] = [];
  for (let ms = 0, last = 0; ms < eventsMs.at(-1)! + 3 * HOUR_MS; ms += MINUTE_MS) {
    simulation.runUntil(ms);
    const hop = simulation.nextHop(id);
    if (!hop || hop === last) continue;
    last = hop;
    changes.push(`${hop} (${Math.ceil((ms - eventsMs.findLast((atMs) => atMs <= ms)!) / MINUTE_MS)} min)`);
  }
  simulation.stopCounting();
  simulation.runUntil(simulation.nowMs + GRACE_MS);
  const { sent, delivered } = simulation.report().nodes.find((node) => node.id === id)!;
  simulation.close();
  return `${changes.join(', ')}; ${delivered} of ${sent} readings`;
}
