import type { Network, Plan } from '../network/model.ts';
import type { Move } from '../network/file/moves.ts';
import { linksFromPlaces, type Place, type Point } from '../network/path-loss.ts';
import { UserError } from '../user-error.ts';
import type { Air } from './air/air.ts';
import { createRandomStream } from './random-stream.ts';
import { MICROS_PER_MS } from './scheduler.ts';

const STEP_MS = 1000;
const OUT_OF_RANGE = { delivery: 0, rssiDbm: -200 };

/** Moves nodes over the plan, and keeps their links true to where they are. */
export class Mobility {
  private readonly places: Map<number, Place>;
  private readonly plan: Plan | undefined;

  constructor(
    private readonly air: Air,
    private readonly network: Network,
    private readonly seed: number,
  ) {
    this.plan = network.simulation.plan;
    this.places = new Map(this.plan?.places.map((place) => [place.id, place]));
    for (const move of this.plan?.moves ?? []) {
      const goals = this.goalsOf(move);
      air.scheduler.at(move.atMs * MICROS_PER_MS, () => this.walk(move, goals, goals.next().value));
    }
  }

  placeOf(id: number): Place | undefined {
    return this.places.get(id);
  }

  /** Its links to other placed nodes follow from the plan from now on, even if the file listed them. */
  move(id: number, position: Point): void {
    const before = this.places.get(id);
    if (!before || !this.plan)
      throw new UserError(`Node ${id} has no position in the network file, so it cannot be moved.`);
    const place = { ...before, position };
    this.places.set(id, place);
    for (const other of this.places.values()) {
      if (other.id === id) continue;
      const [link = OUT_OF_RANGE] = linksFromPlaces([place, other], this.plan.building, this.network.radio);
      this.air.setLink({ ...link, from: id, to: other.id });
      this.air.setLink({ ...link, from: other.id, to: id });
    }
  }

  private *goalsOf({ node, way }: Move): Generator<Point, undefined> {
    if ('waypoints' in way) {
      do yield* way.waypoints;
      while (way.repeat);
      return;
    }
    const random = createRandomStream(this.seed, `walk/${node}`);
    const between = (axis: number): number =>
      way.area[0][axis] + random() * (way.area[1][axis] - way.area[0][axis]);
    for (;;) yield [between(0), between(1)];
  }

  private walk(move: Move, goals: Generator<Point, undefined>, goal: Point | undefined, waitMs = 0): void {
    if (!goal) return;
    this.air.scheduler.after((waitMs + STEP_MS) * MICROS_PER_MS, () => {
      const [x, y] = this.places.get(move.node)!.position;
      const share = (move.metresPerSecond * STEP_MS) / 1000 / Math.hypot(goal[0] - x, goal[1] - y);
      this.move(move.node, share < 1 ? [x + share * (goal[0] - x), y + share * (goal[1] - y)] : goal);
      if (share < 1) this.walk(move, goals, goal);
      else this.walk(move, goals, goals.next().value, move.pauseMs);
    });
  }
}
