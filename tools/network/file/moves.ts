// `simulation.moves`: nodes that are carried about.
import { z } from 'zod';
import type { FindNode } from './nodes.ts';
import type { Place, Point } from '../path-loss.ts';
import type { Report } from '../text/problems.ts';
import { duration, expected, flag, nodeReference, quantity, section } from '../text/values.ts';

const YEAR_MS = 365 * 86_400_000;

const metres = quantity(-100_000, 100_000, 'm');
export const pointSchema = z.tuple([metres, metres], expected('[x, y] in metres, such as [3.5, 8]'));

const move = section({
  node: nodeReference.describe('It starts from its position.'),
  waypoints: z
    .array(pointSchema, expected('a list of points'))
    .min(1)
    .optional()
    .describe('Visited in order.'),
  repeat: flag.default(false).describe('Starts again after the last waypoint.'),
  randomWalk: z
    .tuple([pointSchema, pointSchema], expected('two opposite corners, such as [[0, 0], [12, 9]]'))
    .optional()
    .describe('The rectangle in which it goes from one random point to the next.'),
  speed: quantity(0.01, 100, 'm/s').default(1).describe('In metres a second.'),
  pause: duration(0, YEAR_MS).default(0).describe('How long it stays at each point.'),
  at: duration(0, YEAR_MS).default(0).describe('When it sets off.'),
});

export const movesSchema = z.array(move, expected('a list, such as [{ node: 6, waypoints: [[10, 2]] }]'));

export interface Move {
  node: number;
  way: { waypoints: Point[]; repeat: boolean } | { area: [Point, Point] };
  metresPerSecond: number;
  pauseMs: number;
  atMs: number;
}

export function resolveMoves(
  entries: z.output<typeof movesSchema>,
  places: Place[],
  findNode: FindNode,
  report: Report,
): Move[] {
  const moves: Move[] = [];
  entries.forEach(({ waypoints, randomWalk, repeat, speed, pause, at, ...entry }, index) => {
    const path = ['simulation', 'moves', index];
    const node = findNode(entry.node, [...path, 'node'], report);
    if (node === undefined) return;
    if (!places.some(({ id }) => id === node))
      report([...path, 'node'], `node ${node} has nowhere to start from. Give it a position.`);
    else if (moves.some((earlier) => earlier.node === node))
      report([...path, 'node'], `node ${node} already moves. Keep one entry for it.`);
    else if (!waypoints === !randomWalk)
      report(path, 'a move needs one way to go. Give either "waypoints" or "randomWalk".');
    else {
      const way = waypoints ? { waypoints, repeat } : { area: randomWalk! };
      moves.push({ node, way, metresPerSecond: speed, pauseMs: pause, atMs: at });
    }
  });
  return moves;
}
