// How a link's quality wanders over minutes, and how its losses bunch over seconds.
import type { AirConditions } from '../../network/model.ts';
import { createRandomStream, type RandomStream } from '../random-stream.ts';
import { MICROS_PER_MS } from '../scheduler.ts';

const normal = (random: RandomStream): number =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

/** How much of a value is left after `micros`, if it lasts about `lastsMs`. */
const memory = (micros: number, lastsMs: number): number => Math.exp(-micros / MICROS_PER_MS / lastsMs);

/** The slow change in the loss between two nodes, which is the same both ways: a Gauss-Markov process. */
export class Fading {
  private readonly random: RandomStream;
  private atMicros = -Infinity;
  private deviations = 0;

  constructor(
    private readonly settings: NonNullable<AirConditions['fading']>,
    seed: number,
    name: string,
  ) {
    this.random = createRandomStream(seed, `fading/${name}`);
  }

  gainDb(nowMicros: number): number {
    const kept = memory(nowMicros - this.atMicros, this.settings.overMs);
    this.atMicros = nowMicros;
    this.deviations = kept * this.deviations + Math.sqrt(1 - kept ** 2) * normal(this.random);
    return this.deviations * this.settings.sigmaDb;
  }
}

/** Gives each frame of one link a draw to hold against its delivery. A frame soon after another may share its draw. */
export function createLuck(random: RandomStream, burstMs: number | undefined): (nowMicros: number) => number {
  if (!burstMs) return random;
  let [atMicros, draw] = [-Infinity, 0];
  return (nowMicros) => {
    if (random() >= memory(nowMicros - atMicros, burstMs)) draw = random();
    atMicros = nowMicros;
    return draw;
  };
}
