import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import type { Context } from '../context.ts';
import { COUNTERS_PER_SECOND } from '../link/frame-counter.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { POOR } from '../link/neighbours.ts';
import { type Administration, createAdministration, type Route } from './administration.ts';
import { countersAhead, HOP_LIMIT, ROUTE_INDICATION, ROUTE_LOST, routeMessage } from './packets.ts';

const FAST_RADIO_ROUND_MS = 5000;
/** A round lasts at least this many frames, and takes at most one part in ten of the duty cycle. */
const FRAMES_PER_ROUND = 1500;
const DUTY_CYCLE_SHARE = 10;
const HOUR_MS = 3600000;
export const ROUNDS_TO_EXPIRE = 4.5;

export interface Routing {
  administration: Administration;
  handleRouteIndication(
    destination: number,
    slot: number,
    hopCount: number,
    numNeighbors: number,
    counter: number,
  ): void;
  handleRouteLost(destination: number, sender: number): void;
  disconnect(neighbour: number): void;
}

export function roundMs(context: Context): number {
  const settings = context.settings;
  const frameMs = context.hal.radio.airtimeMs(MAX_FRAME_BYTES);
  const lawfulMs = (DUTY_CYCLE_SHARE * HOUR_MS * frameMs) / settings.airtimePerHourMs;
  return Math.ceil(
    Math.max(FAST_RADIO_ROUND_MS, FRAMES_PER_ROUND * frameMs, lawfulMs) * settings.destinations!,
  );
}

/** The seven rules. A neighbour is connected once the link layer has measured it. */
export function createRouting(context: Context, link: Link, countNeighbours: () => number): Routing {
  const clock = context.hal.clock;
  const id = context.settings.id;
  const neighbours = link.neighbours;
  const everyMs = roundMs(context);
  const lifetimeMs = ROUNDS_TO_EXPIRE * everyMs;
  const administration = createAdministration(clock, context.settings.coordinator);

  /** Flashing moves a counter on to the date, which in 24 bits can look like a step back. No late copy is that far behind. */
  function newerBy(counter: number, known: number): number {
    const ahead = countersAhead(counter, known);
    return ahead < -(lifetimeMs / 1000) * COUNTERS_PER_SECOND ? 1 : ahead;
  }

  function indicate(destination: number, counter: number, hopCount: number): void {
    const payload = routeMessage(ROUTE_INDICATION, destination, counter).concat([
      hopCount,
      countNeighbours(),
    ]);
    link.send({ to: BROADCAST, payload });
  }

  /** Everyone who heard the same broadcast is about to pass it on. */
  function soon(action: () => void): void {
    const windowMs = Math.min((3 + countNeighbours()) * link.exchangeMs(), everyMs / 2);
    clock.after(context.hal.random.below(windowMs), action);
  }

  /** Rule 5. By the time it goes, a shorter route may have come in. */
  function forward(route: Route): void {
    if (route.isBeingForwarded) return;
    route.isBeingForwarded = true;
    soon(() => {
      route.isBeingForwarded = false;
      if (route.relayer) indicate(route.destination, route.counter, route.hopCount);
    });
  }

  /** Rules 6 and 7. */
  function lose(route: Route): void {
    administration.removeRoute(route.destination);
    const payload = routeMessage(ROUTE_LOST, route.destination, route.counter);
    soon(() => administration.getRoute(route.destination) || link.send({ to: BROADCAST, payload }));
  }

  /** Rule 4, with ties going to the relayer with fewer neighbours. */
  function isBetter(route: Route, isPoor: boolean, hopCount: number, numNeighbors: number): boolean {
    if (isPoor !== route.isPoor) return !isPoor && hopCount <= route.hopCount + 1;
    return hopCount < route.hopCount || (hopCount === route.hopCount && numNeighbors < route.numNeighbors);
  }

  function startRound(): void {
    // Rules 1 and 2. The frame counter outlives a reboot, so counters taken from it do too.
    if (context.settings.isDestination) indicate(id, link.nextCounter(), 0);
    clock.after(everyMs, startRound);
    for (const route of administration.routes)
      if (route.relayer && clock.now() - route.changedAtMs > lifetimeMs) lose(route);
  }

  clock.after(context.hal.random.below(Math.min(everyMs, 256 * link.exchangeMs())), startRound);
  return {
    administration,
    handleRouteIndication(destination, slot, relayersHops, numNeighbors, counter) {
      const relayer = neighbours.ids[slot];
      const hopCount = relayersHops + 1;
      const isPoor = neighbours.grades[slot] === POOR;
      if (destination === id || !neighbours.grades[slot] || hopCount >= HOP_LIMIT) return;
      let route = administration.find(destination);
      // A removed route's counter is forgotten in time, because a replaced board's may be anything.
      const isKnown = route && (route.relayer || clock.now() - route.changedAtMs < lifetimeMs);
      const ahead = isKnown ? newerBy(counter, route!.counter) : 1;
      if (!route || !route.relayer) {
        // Rule 3.
        route = ahead > 0 ? administration.addRoute(destination, relayer, hopCount, counter) : undefined;
        if (!route) return;
      } else if (
        relayer === route.relayer
          ? newerBy(counter, route.relayersCounter) > 0
          : ahead >= 0 && isBetter(route, isPoor, hopCount, numNeighbors)
      ) {
        route.relayer = relayer;
        route.hopCount = hopCount;
        route.relayersCounter = counter;
        route.changedAtMs = clock.now();
      }
      if (relayer === route.relayer) {
        route.numNeighbors = numNeighbors;
        route.isPoor = isPoor;
      }
      if (ahead <= 0) return;
      route.counter = counter;
      forward(route);
    },
    handleRouteLost(destination, sender) {
      const route = administration.getRoute(destination);
      if (route && route.relayer === sender) lose(route);
    },
    disconnect(neighbour) {
      for (const route of administration.routes) if (route.relayer === neighbour) lose(route);
    },
  };
}
