import type { Storage, System } from '../hal/hal.ts';
import { fromCheckedText, toCheckedText } from './checked-text.ts';

const VERSION = 0;
export const GENERATION = 1;

export type TwinValues = [version: number, generation: number, ...rest: unknown[]];

export interface TwinFiles<Values> {
  values: Values;
  save(): void;
}

/**
 * A record that outlives a power cut. Two files take turns, each with a checksum, so that a cut during a write leaves
 * the record before it. Throws on a record of another version than `values` has, rather than overwrite it.
 */
export function openTwinFiles<Values extends TwinValues>(
  storage: Pick<Storage, 'read' | 'write'>,
  checksum: System['checksum'],
  name: string,
  values: Values,
): TwinFiles<Values> {
  [0, 1].forEach((copy) => {
    const saved = fromCheckedText(checksum, storage.read(name + copy) || '') as Values | undefined;
    if (saved && saved[VERSION] !== values[VERSION]) throw new Error('state is from newer firmware');
    // One by one, as an earlier release wrote fewer values.
    if (saved && saved[GENERATION] > values[GENERATION]) saved.forEach((value, at) => (values[at] = value));
  });

  let generation = values[GENERATION];
  return {
    values,
    save() {
      values[GENERATION] = generation + 1;
      storage.write(name + (values[GENERATION] & 1), toCheckedText(checksum, values));
      // Only now, so that a write that throws is not followed by one over the last good copy.
      generation++;
    },
  };
}
