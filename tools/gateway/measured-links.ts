// What the nodes' health reports have said of the links that they send over.
import type { Network } from '../network/model.ts';
import type { NodeHealth, NodeState } from './node-state.ts';

/** A link's mean follows about this many reports. */
const REPORTS_AVERAGED = 48;
/** A link that has gone unused for this many of its node's reports is forgotten: the node may have been moved. */
const REPORTS_REMEMBERED = 240;

export interface MeasuredLink {
  /** The mean number of transmissions for one acknowledged frame. */
  transmissions: number;
  reports: number;
  reportsSince: number;
}

/** By next hop. */
export type MeasuredLinks = Record<number, MeasuredLink | undefined>;

export function measureLinks(links: MeasuredLinks = {}, health: NodeHealth | null): MeasuredLinks {
  const next: MeasuredLinks = {};
  for (const [hop, link] of Object.entries(links))
    if (link!.reportsSince < REPORTS_REMEMBERED)
      next[Number(hop)] = { ...link!, reportsSince: link!.reportsSince + 1 };
  if (!health?.nextHop || !health.transmissions) return next;
  const { transmissions: mean = 0, reports = 0 } = links[health.nextHop] ?? {};
  const transmissions = mean + (health.transmissions - mean) / Math.min(reports + 1, REPORTS_AVERAGED);
  return { ...next, [health.nextHop]: { transmissions, reports: reports + 1, reportsSince: 0 } };
}

export interface LinkRow {
  from: number;
  to: number;
  delivery: number;
  reports: number;
}

/** Both directions of each link between listed nodes. Only the round trip is measured, so they share it evenly. */
export function linkRows(network: Network, states: Map<number, NodeState>): LinkRow[] {
  const ids = network.nodes.map(({ id }) => id).sort((a, b) => a - b);
  // Release 0.1.0 stored only the last report.
  const linksOf = (state?: NodeState): MeasuredLinks =>
    state?.links ?? measureLinks({}, state?.health ?? null);
  const measured = new Map(ids.map((id) => [id, linksOf(states.get(id))]));
  return ids.flatMap((from) =>
    ids.flatMap((to) => {
      const ends = [measured.get(from)![to], measured.get(to)![from]].filter((link) => link !== undefined);
      const reports = ends.reduce((sum, link) => sum + link.reports, 0);
      const transmissions = ends.reduce((sum, link) => sum + link.transmissions * link.reports, 0) / reports;
      const delivery = Number(Math.min(1, 1 / Math.sqrt(transmissions)).toFixed(3));
      return reports > 0 ? [{ from, to, delivery, reports }] : [];
    }),
  );
}
