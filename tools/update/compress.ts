// Writes a file as the steps of firmware/update/package.ts: literal bytes, and copies from itself or the file it replaces.
import {
  COPY_BIAS,
  COPY_MASK,
  FROM_OLD_FILE,
  LITERALS_SHIFT,
  MOST_LITERALS,
} from '../../firmware/update/package.ts';

const SHORTEST_COPY = COPY_BIAS + 1;
const SHORTEST_LONG_COPY = COPY_BIAS + COPY_MASK;
const LONGEST_COPY = SHORTEST_LONG_COPY + 255;
const FARTHEST = 32_767;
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
      if (most <= best.length || Math.abs(from - at) > FARTHEST) return;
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

/** For each place, the step that leads to the fewest bytes from there on. A copy's length of 0 is none. */
function chooseSteps(copies: Copy[]): { literals: number; length: number }[] {
  const end = copies.length;
  const bytesFrom = new Float64Array(end + 1);
  const bestCopies = [];
  const steps = [];
  bestCopies[end] = { length: 0, bytes: 0 };
  for (let at = end - 1; at >= 0; at--) {
    let copy = { length: 0, bytes: Infinity };
    const longest = copies[at].length;
    for (let length = longest < LONG_ENOUGH ? SHORTEST_COPY : longest; length <= longest; length++) {
      const bytes = DISTANCE_BYTES + Number(length >= SHORTEST_LONG_COPY) + bytesFrom[at + length];
      if (bytes <= copy.bytes) copy = { length, bytes };
    }
    bestCopies[at] = copy;
    bytesFrom[at] = Infinity;
    for (let literals = 0; literals <= Math.min(MOST_LITERALS, end - at); literals++) {
      const alone = { length: 0, bytes: literals ? bytesFrom[at + literals] : Infinity };
      const rest = alone.bytes < bestCopies[at + literals].bytes ? alone : bestCopies[at + literals];
      if (1 + literals + rest.bytes >= bytesFrom[at]) continue;
      bytesFrom[at] = 1 + literals + rest.bytes;
      steps[at] = { literals, length: rest.length };
    }
  }
  return steps;
}

/** Each character of the two files is a byte. */
export function compress(text: string, old = ''): Buffer {
  const copies = findCopies(text, old);
  const steps = chooseSteps(copies);
  const bytes: number[] = [];
  for (let at = 0; at < text.length;) {
    const { literals, length } = steps[at];
    const { distance, isOld } = length ? copies[at + literals] : { distance: 0, isOld: false };
    const count = length && Math.min(length - COPY_BIAS, COPY_MASK);
    bytes.push((isOld ? FROM_OLD_FILE : 0) | (literals << LITERALS_SHIFT) | count);
    bytes.push(...Buffer.from(text.slice(at, at + literals), 'latin1'));
    if (length) bytes.push(distance >> 8, distance);
    if (count === COPY_MASK) bytes.push(length - SHORTEST_LONG_COPY);
    at += literals + length;
  }
  return Buffer.from(bytes);
}
