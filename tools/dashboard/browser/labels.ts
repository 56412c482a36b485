// Puts each name on the side of its node where it hides least, and leaves out those that find no room.
import type { Point } from '../wire.ts';

const LONGEST_LABEL = 16;
const LETTER_PX = 7;
const LINE_PX = 14;
const CLEARANCE_PX = 15;
/** The share of a name that may be hidden. */
const MOST_HIDDEN = 0.12;
/** With symbols smaller than this, nobody could tell whose a name is. */
const CROWDED_SCALE = 0.75;
const MOST_NAMES_IN_A_CROWD = 10;

type Box = [left: number, top: number, right: number, bottom: number];

export interface Label {
  text: string;
  /** Of the text's middle, from the node's. */
  offset: Point;
}

const boxAround = ([x, y]: Point, width: number, height: number): Box => [
  x - width / 2,
  y - height / 2,
  x + width / 2,
  y + height / 2,
];

function overlap(a: Box, b: Box): number {
  const shared = (axis: number): number =>
    Math.max(0, Math.min(a[axis + 2], b[axis + 2]) - Math.max(a[axis], b[axis]));
  return shared(0) * shared(1);
}

function shorten(name: string): string {
  const letters = [...name];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : name;
}

export interface Named {
  id: number;
  name: string;
  point: Point;
  /** It is named even where there is no room. */
  isVital: boolean;
  /** In a crowd, only these and the vital are named. */
  isNotable: boolean;
}

/** Text that is on the map already. */
export interface Title {
  text: string;
  /** The middle of its right edge. */
  end: Point;
}

/** By node id. `scale` is that of the nodes' symbols. */
export function placeLabels(nodes: Named[], size: Point, scale: number, titles: Title[]): Map<number, Label> {
  const clearancePx = CLEARANCE_PX * scale;
  const isCrowded = scale < CROWDED_SCALE;
  const inView = nodes.filter(({ point }) => point.every((at, axis) => at >= 0 && at <= size[axis]));
  const taken = inView.map(({ point }) => boxAround(point, 1.6 * clearancePx, 1.6 * clearancePx));
  for (const {
    text,
    end: [x, y],
  } of titles)
    taken.push([x - text.length * LETTER_PX, y - LINE_PX / 2, x, y + LINE_PX / 2]);
  const labels = new Map<number, Label>();
  const named = inView
    .filter(({ isVital, isNotable }) => isVital || isNotable || !isCrowded)
    .sort((a, b) => Number(b.isVital) - Number(a.isVital));
  for (const { id, name, point, isVital } of isCrowded ? named.slice(0, MOST_NAMES_IN_A_CROWD) : named) {
    const text = shorten(name);
    const width = [...text].length * LETTER_PX;
    const [aside, below] = [clearancePx + width / 2, clearancePx + LINE_PX / 2];
    const inwards = Math.max(0, width / 2 - point[0]) - Math.max(0, point[0] + width / 2 - size[0]);
    const offsets: Point[] = [
      [inwards, below],
      [inwards, -below],
      [aside, 0],
      [-aside, 0],
    ];
    const [best] = offsets
      .map((offset) => {
        const box = boxAround([point[0] + offset[0], point[1] + offset[1]], width, LINE_PX);
        const outside = width * LINE_PX - overlap(box, [0, 0, ...size]);
        return {
          offset,
          box,
          hidden: Math.round(taken.reduce((sum, other) => sum + overlap(box, other), outside)),
        };
      })
      .sort((a, b) => a.hidden - b.hidden);
    if (!isVital && best.hidden > MOST_HIDDEN * width * LINE_PX) continue;
    taken.push(best.box);
    labels.set(id, { text, offset: best.offset });
  }
  return labels;
}
