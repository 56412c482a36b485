import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import type { RoutingTable } from './routing-table.ts';

// In exchanges. Everyone who heard the same advert wants to probe its sender, and a crowd that collides
// would take a good link for a poor one.
const NARROWEST_WINDOW = 16;

export interface Prober {
  /** Probes, one neighbour at a time, until no better route is left to confirm. */
  explore(atOnce: boolean): void;
  /** A neighbour other than the next hop has advertised this rank. */
  onOffer(slot: number, offered: number): void;
}

/** Measures only the links that could give a better route or a first spare. */
export function createProber(
  context: Context,
  link: Link,
  table: RoutingTable,
  widestWindow: number,
  onSilence: () => void,
): Prober {
  const clock = context.hal.clock;
  const neighbours = link.neighbours;
  let timer = 0;
  let probing = false;
  let window = NARROWEST_WINDOW;
  /** Slots of neighbours that only their link estimate holds back. Each gets single attempts while they succeed. */
  const secondChances: number[] = [];

  function probe(): void {
    const candidate = table.nextToProbe();
    const to = candidate || (secondChances.length && neighbours.ids[secondChances.shift()!]);
    timer = 0;
    if (!to) return;
    probing = true;
    if (!link.send({ to, attempts: candidate ? 4 : 1, done })) done(false);
  }

  function done(acknowledged: boolean): void {
    probing = false;
    window = acknowledged ? Math.max(window / 2, NARROWEST_WINDOW) : Math.min(2 * window, widestWindow);
    if (!acknowledged) onSilence();
    explore(acknowledged && !table.parent);
  }

  function explore(atOnce: boolean): void {
    if (probing || (timer && !atOnce)) return;
    // Only a node that has a route can afford to give way.
    const windowMs = Math.min(table.parent ? window : NARROWEST_WINDOW, widestWindow) * link.exchangeMs();
    clock.cancel(timer);
    timer = clock.after(atOnce ? 0 : context.hal.random.below(windowMs), probe);
  }

  return {
    explore,
    onOffer(slot, offered) {
      const isMeasured = neighbours.grades[slot];
      table.noteOffer(slot, offered);
      if (!table.isPromising(offered, !isMeasured)) return;
      if (isMeasured && !secondChances.includes(slot)) secondChances.push(slot);
      // Hearing from a neighbour that was given up is a reason to try it again.
      if (!neighbours.acks[slot] || !neighbours.grades[slot]) neighbours.misses[slot] = 0;
      explore(false);
    },
  };
}
