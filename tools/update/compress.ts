// Writes a file as the steps of firmware/update/package.ts: literal bytes, and copies from itself or the file it replaces.
import {
  COPY_BIAS,
  COPY_MASK,
  FROM_OLD_FILE,
  IS_NEAR,
  LITERALS_SHIFT,
  MOST_LITERALS,
  NEAR_COPY_SHIFT,
  NEAR_COUNT_MASK,
  NEAR_DISTANCE_MASK,
  NEAR_LITERALS_SHIFT,
  SAME_PLACE,
} from '../../firmware/update/package.ts';

const SHORTEST_COPY = COPY_BIAS + 1;
const SHORTEST_LONG_COPY = COPY_BIAS + COPY_MASK;
const LONGEST_COPY = SHORTEST_LONG_COPY + 255;
const LONGEST_NEAR_COPY = COPY_BIAS + NEAR_COUNT_MASK;
const FARTHEST = {
  own: FROM_OLD_FILE - 1,
  old: SAME_PLACE - FROM_OLD_FILE - 1,
  near: (NEAR_DISTANCE_MASK << 8) | 255,
};
const DISTANCE_BYTES = 2;
const MOST_CANDIDATES = 256;
/** No search is made for a copy that is longer than this. */
const LONG_ENOUGH = 48;

interface Copy {
  length: number;
  /** From the place that it goes to. */
  distance: number;
  isOld: boolean;
}

/** The places of each three bytes, in ascending order. */
function indexOf(text: string): Map<string, number[]> {
  const places = new Map<string, number[]>();
  for (let at = 0; at + SHORTEST_COPY <= text.length; at++) {
    const start = text.slice(at, at + SHORTEST_COPY);
    if (!places.get(start)?.push(at)) places.set(start, [at]);
  }
  return places;
}

/** The longest at each place. */
function findCopies(text: string, old: string): Copy[] {
  const indexes = { own: indexOf(text), old: indexOf(old) };
  const copies: Copy[] = [];
  for (let at = 0; at < text.length; at++) {
    let best: Copy = { length: 0, distance: 0, isOld: false };
    const consider = (from: number, isOld: boolean, known = 0): void => {
      const source = isOld ? old : text;
      // A copy cannot take what it is making.
      const most = Math.min(LONGEST_COPY, text.length - at, (isOld ? old.length : at) - from);
      if (most <= best.length || Math.abs(from - at) > FARTHEST[isOld ? 'old' : 'own']) return;
      let length = known;
      while (length < most && source[from + length] === text[at + length]) length++;
      if (length > best.length) best = { length, distance: from - at, isOld };
    };
    const before = copies[at - 1];
    if (before?.length) consider(at + before.distance, before.isOld, before.length - 1);
    const start = text.slice(at, at + SHORTEST_COPY);
    for (const isOld of best.length < LONG_ENOUGH ? [true, false] : []) {
      const places = (isOld ? indexes.old : indexes.own).get(start) ?? [];
      const stride = Math.ceil(places.length / MOST_CANDIDATES);
      for (let index = 0; index < places.length; index += stride) consider(places[index], isOld);
    }
    copies.push(best);
  }
  return copies;
}

/** The longest at each place that a near step can take. */
function findNearCopies(text: string): Copy[] {
  const lastPlaces = new Map<string, number>();
  return Array.from(text, (_, at) => {
    let best: Copy = { length: 0, distance: 0, isOld: false };
    for (let length = COPY_BIAS; length <= LONGEST_NEAR_COPY; length++) {
      if (at >= length) lastPlaces.set(text.slice(at - length, at), at - length);
      const from = at + length <= text.length ? lastPlaces.get(text.slice(at, at + length)) : undefined;
      if (from !== undefined && at - from <= FARTHEST.near)
        best = { length, distance: from - at, isOld: false };
    }
    return best;
  });
}

interface Step {
  literals: number;
  /** Of its copy, which is 0 for none. */
  length: number;
  isNear: boolean;
}

/** A copy's length, and the bytes from its distance to the end of the file. */
interface Choice {
  length: number;
  bytes: number;
}

const NO_CHOICE: Choice = { length: 0, bytes: Infinity };

function cheapest(shortest: number, longest: number, bytesWith: (length: number) => number): Choice {
  let best = NO_CHOICE;
  for (let length = shortest; length <= longest; length++)
    if (bytesWith(length) <= best.bytes) best = { length, bytes: bytesWith(length) };
  return best;
}

/** For each place, the step that leads to the fewest bytes from there on. */
function chooseSteps(copies: Copy[], nearCopies: Copy[]): Step[] {
  const end = copies.length;
  const bytesFrom = new Float64Array(end + 1);
  const [far, near] = [0, 1].map(() => new Array<Choice>(end + 1).fill(NO_CHOICE));
  const steps = new Array<Step>(end);
  for (let at = end - 1; at >= 0; at--) {
    const longest = copies[at].length;
    far[at] = cheapest(
      longest < LONG_ENOUGH ? SHORTEST_COPY : longest,
      longest,
      (length) => DISTANCE_BYTES + Number(length >= SHORTEST_LONG_COPY) + bytesFrom[at + length],
    );
    near[at] = cheapest(COPY_BIAS, nearCopies[at].length, (length) => 1 + bytesFrom[at + length]);
    bytesFrom[at] = Infinity;
    const consider = (literals: number, { length, bytes }: Choice, isNear = false): void => {
      if (1 + literals + bytes >= bytesFrom[at]) return;
      bytesFrom[at] = 1 + literals + bytes;
      steps[at] = { literals, length, isNear };
    };
    // The most literals first, as a board pays for each step.
    for (let literals = Math.min(MOST_LITERALS, end - at); literals >= 0; literals--) {
      consider(literals, far[at + literals]);
      if (literals <= NEAR_COUNT_MASK) consider(literals, near[at + literals], true);
      if (literals) consider(literals, { length: 0, bytes: bytesFrom[at + literals] });
    }
  }
  return steps;
}

function nearStep(literals: Buffer, length: number, { distance }: Copy): number[] {
  const counts = (literals.length << NEAR_LITERALS_SHIFT) | ((length - COPY_BIAS) << NEAR_COPY_SHIFT);
  return [IS_NEAR | counts | (-distance >> 8), ...literals, -distance];
}

function farStep(literals: Buffer, length: number, copy: Copy): number[] {
  const count = length && Math.min(length - COPY_BIAS, COPY_MASK);
  const bytes = [(literals.length << LITERALS_SHIFT) | count, ...literals];
  if (!length) return bytes;
  const back = (copy.isOld ? SAME_PLACE : 0) - copy.distance;
  return [...bytes, back >> 8, back, ...(count === COPY_MASK ? [length - SHORTEST_LONG_COPY] : [])];
}

/** Each character of the two files is a byte. */
export function compress(text: string, old = ''): Buffer {
  const [copies, nearCopies] = [findCopies(text, old), findNearCopies(text)];
  const steps = chooseSteps(copies, nearCopies);
  const bytes: number[] = [];
  for (let at = 0; at < text.length;) {
    const { literals, length, isNear } = steps[at];
    const literalBytes = Buffer.from(text.slice(at, (at += literals)), 'latin1');
    bytes.push(
      ...(isNear
        ? nearStep(literalBytes, length, nearCopies[at])
        : farStep(literalBytes, length, copies[at])),
    );
    at += length;
  }
  return Buffer.from(bytes);
}
