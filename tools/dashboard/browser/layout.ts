// Where the map draws things, in pixels before zooming.
import { hierarchy, tree } from 'd3-hierarchy';
import { type ScaleLinear, scaleLinear } from 'd3-scale';
import type { FloorPlan, NodeState, Point } from '../wire.ts';
import { arrives, routeOf } from './routes.ts';

/** A gap is drawn as its length to this power, so that a crowded house and a far gate fit on one screen. */
const GAP_EXPONENT = 0.35;
/** Nodes can be dragged this share of the plan's size beyond the outermost one. */
const REACH = 0.1;
const MARGIN_PX = 30;
const FLOOR_GAP_PX = 8;
/** More floors than this stand in several stacks. */
const FLOORS_IN_A_STACK = 3;
/** A tree whose rows would be closer than this spreads each hop over several columns. */
const LEAST_ROW_PX = 26;

export interface Layout {
  points: Map<number, Point>;
  floors: { title: string; from: Point; to: Point }[];
  walls: [from: Point, to: Point][];
  /** The position in metres of a pixel on a floor. Only a floor plan has it. */
  toMetres?: (pixel: Point, floor: number) => Point;
}

type Axis = ScaleLinear<number, number>;

/** Keeps the order of all coordinates, so a node stays on its side of every wall that runs along an axis. */
function squeezedAxis(ofNodes: number[], ofWalls: number[], reach: number, lengthPx: number): Axis {
  const [low, high] = [Math.min(...ofNodes) - reach, Math.max(...ofNodes) + reach];
  const stops = [...new Set([...ofNodes, ...ofWalls])]
    .filter((at) => at > low && at < high)
    .sort((a, b) => a - b);
  let total = 0;
  const sums = stops.map((at, index) => (total += index && (at - stops[index - 1]) ** GAP_EXPONENT));
  const marginPx = Math.min(MARGIN_PX, lengthPx / 7);
  const pixels = sums.map((sum) => marginPx + (total ? sum / total : 0.5) * (lengthPx - 2 * marginPx));
  return scaleLinear([low, ...stops, high], [0, ...pixels, lengthPx]).clamp(true);
}

function floorTitle(floor: number | undefined): string {
  if (floor === undefined) return 'No position';
  return floor === 0 ? 'Ground floor' : `Floor ${floor}`;
}

/** Floors lie one above the other. In an upright panel the plan is turned a quarter, and they stand side by side. */
export function planLayout(plan: FloorPlan, nodes: NodeState[], [width, height]: Point): Layout {
  const unplaced = nodes.filter(({ place }) => !place);
  const levels: (number | undefined)[] = [...new Set(plan.places.map(({ floor }) => floor))].sort(
    (a, b) => b - a,
  );
  if (unplaced.length > 0) levels.push(undefined);
  const isTurned = width < height;
  const stacks = Math.ceil(Math.sqrt(levels.length / FLOORS_IN_A_STACK));
  const bands = Math.ceil(levels.length / stacks);
  const share = (lengthPx: number, parts: number): number => (lengthPx + FLOOR_GAP_PX) / parts - FLOOR_GAP_PX;
  const alongPx = share(isTurned ? height : width, stacks);
  const bandPx = share(isTurned ? width : height, bands);

  const coordinates = [0, 1].map((axis) => plan.places.map(({ position }) => position[axis]));
  const reach = Math.max(1, ...coordinates.map((all) => REACH * (Math.max(...all) - Math.min(...all))));
  const [x, y] = [alongPx, bandPx].map((lengthPx, axis) =>
    squeezedAxis(
      coordinates[axis],
      plan.walls.flatMap(({ from, to }) => [from[axis], to[axis]]),
      reach,
      lengthPx,
    ),
  );

  const inBand = (along: number, across: number, floor?: number): Point => {
    const index = levels.indexOf(floor);
    const bandStart = (index % bands) * (bandPx + FLOOR_GAP_PX);
    const stackStart = Math.floor(index / bands) * (alongPx + FLOOR_GAP_PX);
    return isTurned
      ? [width - bandStart - bandPx + across, stackStart + along]
      : [stackStart + along, bandStart + bandPx - across];
  };
  const toPixel = (position: Point, floor: number): Point => inBand(x(position[0]), y(position[1]), floor);

  return {
    points: new Map(
      nodes.map((node) => [
        node.id,
        node.place
          ? toPixel(node.place.position, node.place.floor)
          : inBand((alongPx * (unplaced.indexOf(node) + 0.5)) / unplaced.length, bandPx / 2),
      ]),
    ),
    floors: levels.map((floor) => ({
      title: floorTitle(floor),
      from: inBand(0, isTurned ? 0 : bandPx, floor),
      to: inBand(alongPx, isTurned ? bandPx : 0, floor),
    })),
    walls: levels.flatMap((floor) =>
      floor === undefined
        ? []
        : plan.walls
            .filter((wall) => (wall.floor ?? floor) === floor)
            .map(({ from, to }): [Point, Point] => [toPixel(from, floor), toPixel(to, floor)]),
    ),
    toMetres([left, top], floor) {
      const [originLeft, originTop] = inBand(0, 0, floor);
      return isTurned
        ? [x.invert(top - originTop), y.invert(left - originLeft)]
        : [x.invert(left - originLeft), y.invert(originTop - top)];
    },
  };
}

/** Gives each hop a strip as wide as its nodes need, and staggers them down it in their order. */
function packedPoints(hops: number[][], [width, height]: Point): Map<number, Point> {
  const total = hops.flat().length;
  const rows = Math.max(1, Math.round(Math.sqrt((total * height) / width)));
  const lanes = hops.map(({ length }) => Math.ceil(length / rows));
  // An empty lane parts one hop from the next.
  const lanePx = width / lanes.reduce((sum, count) => sum + count + 1, 0);
  const points = new Map<number, Point>();
  let firstLane = 1;
  hops.forEach((ids, hop) => {
    ids.forEach((id, index) => {
      const down = (index + 0.5) / ids.length;
      const top = LEAST_ROW_PX / 2 + down * (height - LEAST_ROW_PX);
      points.set(id, [(firstLane + (index % lanes[hop])) * lanePx, top]);
    });
    firstLane += lanes[hop] + 1;
  });
  return points;
}

/** A column for each hop from the coordinator. Nodes without a known route stand in a last column. */
export function treeLayout(nodes: Map<number, NodeState>, [width, height]: Point): Layout {
  const all = [...nodes.values()];
  const routed = all.filter((node) => arrives(routeOf(node, nodes)));
  const strays = all.filter((node) => !routed.includes(node)).map(({ id }) => id);
  const root = hierarchy(
    all.find(({ role }) => role === 'coordinator')!,
    (parent) => routed.filter(({ nextHop, role }) => nextHop === parent.id && role !== 'coordinator'),
  );
  if (LEAST_ROW_PX * Math.max(root.leaves().length, strays.length) > height) {
    const hops: number[][] = [];
    root.each(({ data, depth }) => (hops[depth] ??= []).push(data.id));
    if (strays.length > 0) hops.push(strays);
    return { points: packedPoints(hops, [width, height]), floors: [], walls: [] };
  }
  const columns = root.height + 1 + Math.sign(strays.length);
  const left = (column: number): number => (width * (column + 0.5)) / columns;
  const placed = tree<NodeState>()
    .size([height, 1])
    .separation(() => 1)(root);
  const points = new Map<number, Point>(
    placed.descendants().map(({ data, depth, x }) => [data.id, [left(depth), x]]),
  );
  strays.forEach((id, index) =>
    points.set(id, [left(columns - 1), (height * (index + 0.5)) / strays.length]),
  );
  return { points, floors: [], walls: [] };
}
