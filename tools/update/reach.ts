// How far away a node is, in hops and in time.
import {
  DEFAULT_LIFETIME_SECONDS,
  lifetimeFor,
  routeOf,
  uplinkSecondsFor,
} from '../network/command-lifetime.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';

const LOW_BATTERY_PERCENT = 20;
const VIEW_LIFETIME_MS = 30_000;
/** For a node that has never said, in a file without links. */
const USUAL_HOPS = 2;
const UNKNOWN_RELAY = -1;
/** Long enough to find a way again after a restart. */
const FINDING_SECONDS = 180;

/** What the gateway knows of the nodes. */
export interface Home {
  network: Network;
  node(id: number): {
    available: boolean;
    batteryPercent: number | null;
    needsFlashing: string | null;
    health: { nextHop: number | null } | null;
  };
  isReleased(id: number): boolean;
}

/** A node's view is costly to make, and the schedule asks for each many times a second. */
export function remembering(home: Home, nowMs: () => number): Home {
  const views = new Map<number, ReturnType<Home['node']>>();
  let untilMs = 0;
  return {
    get network() {
      return home.network;
    },
    isReleased: (id) => home.isReleased(id),
    node(id) {
      if (nowMs() > untilMs) views.clear();
      if (views.size === 0) untilMs = nowMs() + VIEW_LIFETIME_MS;
      if (!views.has(id)) views.set(id, home.node(id));
      return views.get(id)!;
    },
  };
}

/** The relays of a node, the nearest first. Where a node has not reported its next hop, the network file decides. */
function relaysOf(home: Home, id: number): NetworkNode[] | undefined {
  const { network } = home;
  const relays: NetworkNode[] = [];
  for (let at = id; ;) {
    const next = home.node(at).health?.nextHop || routeOf(network, at)[0]?.to.id;
    if (next === network.coordinator) return relays;
    const relay = network.nodes.find((node) => node.id === next);
    if (!relay || relays.includes(relay)) return undefined;
    relays.push(relay);
    at = relay.id;
  }
}

export function hopsTo(home: Home, id: number): number {
  if (id === home.network.coordinator) return 0;
  const relays = relaysOf(home, id);
  return relays ? relays.length + 1 : USUAL_HOPS;
}

export const relayIdsOf = (home: Home, id: number): number[] =>
  relaysOf(home, id)?.map((relay) => relay.id) ?? [UNKNOWN_RELAY];

export const parentOf = (home: Home, id: number): number =>
  relaysOf(home, id)?.[0]?.id ?? home.network.coordinator;

export const isBehindSleeper = (home: Home, id: number): boolean =>
  id !== home.network.coordinator && !!relaysOf(home, id)?.some((relay) => relay.sleeps);

/** It answers only when it, or a relay on its way, wakes. */
export const isSlow = (home: Home, { id, sleeps }: NetworkNode): boolean =>
  sleeps || isBehindSleeper(home, id);

export const isLowOnBattery = (home: Home, id: number): boolean =>
  id !== home.network.coordinator &&
  [id, ...(relaysOf(home, id) ?? []).map((relay) => relay.id)].some(
    (each) => (home.node(each).batteryPercent ?? 100) < LOW_BATTERY_PERCENT,
  );

/** The longest that a node which works can take to answer. */
export const answerMs = ({ network }: Home, node: NetworkNode): number =>
  1000 * (waitsForPin(node) ? DEFAULT_LIFETIME_SECONDS : lifetimeFor(network, node.id));

/** How long a node on trial waits for the host. The coordinator waits for any other node to be heard. */
export function patienceSeconds({ network }: Home, { id }: NetworkNode): number {
  if (id !== network.coordinator) return FINDING_SECONDS + uplinkSecondsFor(network, id);
  const others = network.nodes.filter((node) => node.id !== id).map((node) => lifetimeFor(network, node.id));
  return 2 * FINDING_SECONDS + (others.length > 0 ? Math.min(...others) : 0);
}
