import type { ListedLink, TakeLink } from './links-table.ts';
import type { NetworkRadio, RadioLink } from '../model.ts';
import type { FindNode } from './nodes.ts';
import { linksFromPlaces, type Place, rssiForDelivery } from '../path-loss.ts';
import type { Report } from '../text/problems.ts';
import type { NetworkFile } from './schema.ts';

const SAME_ROOM = { delivery: 1, rssiDbm: -60 };

function directionsOf({ entry, report }: ListedLink, radio: NetworkRadio, findNode: FindNode): RadioLink[] {
  const { between, delivery } = entry;
  const ends = [entry.from, entry.to].filter((end) => end !== undefined);
  if (ends.length !== (between ? 0 : 2)) {
    report([], 'a link needs exactly two ends. Give both "from" and "to", or else only "between".');
    return [];
  }
  const [from, to] = (between ?? ends).map((end, index) =>
    findNode(end, [between ? 'between' : ['from', 'to'][index]], report),
  );
  if (from === undefined || to === undefined) return [];
  if (from === to) report([], `this link joins node ${from} to itself. Name two different nodes.`);
  const link = { from, to, delivery, rssiDbm: entry.rssi ?? rssiForDelivery(delivery, radio) };
  return between ? [link, { ...link, from: to, to: from }] : [link];
}

export function placesOf(file: NetworkFile): Place[] {
  return file.nodes.flatMap(({ id, position, floor }) => (position ? [{ id, position, floor }] : []));
}

function computedLinks(
  file: NetworkFile,
  listed: RadioLink[],
  radio: NetworkRadio,
  report: Report,
): RadioLink[] {
  const { building, links } = file.simulation;
  const places = placesOf(file);
  if (places.length === 0 && building.walls.length === 0) {
    const ids = links === undefined ? file.nodes.map(({ id }) => id) : [];
    return ids.flatMap((from) => ids.filter((to) => to !== from).map((to) => ({ from, to, ...SAME_ROOM })));
  }
  file.nodes.forEach(({ id, position }, index) => {
    if (position || listed.some(({ from, to }) => from === id || to === id)) return;
    report(
      ['nodes', index, 'position'],
      `node ${id} has no place on the plan. Add [x, y] in metres, or list its links.`,
    );
  });
  return linksFromPlaces(
    places.sort((a, b) => a.id - b.id),
    building,
    radio,
  );
}

/** Links from positions, overridden by the listed ones in their order. Sorted by sender, then receiver. */
export function resolveLinks(
  file: NetworkFile,
  listLinks: (take: TakeLink) => void,
  radio: NetworkRadio,
  findNode: FindNode,
  report: Report,
): RadioLink[] {
  const listed: RadioLink[] = [];
  listLinks((link) => listed.push(...directionsOf(link, radio, findNode)));
  const all = [...computedLinks(file, listed, radio, report), ...listed];
  const latest = new Map(all.map((link) => [`${link.from}>${link.to}`, link]));
  return [...latest.values()].sort((a, b) => a.from - b.from || a.to - b.to);
}
