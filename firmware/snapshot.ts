// What a node writes to Storage before a deep sleep: one set of named values, with tables in Base64.
import type { DeepSleep, Hal } from '../hal/hal.ts';
import { fromCheckedText, toCheckedText } from '../protocols/checked-text.ts';
import type { Context, Table } from '../protocols/context.ts';
import { COUNTER_FLOOR_FILE } from '../protocols/link/frame-counter.ts';

export const SLEEP_FILE = 'hm.sleep';
const SLEEP_VERSION = 2;
const VERSION_AT = 0;
const VALUES_AT = 1;

type Values = Record<string, unknown>;

export interface Snapshot extends Pick<Context, 'keep' | 'keepTables'> {
  save(): void;
  /** What was saved, if a power cut ended that sleep. */
  leftBehind(): Values | undefined;
  /** Frees what was read, once every layer has taken its part. */
  release(): void;
}

const bytesOf = (table: Table): Uint8Array => new Uint8Array(table.buffer);

/** A snapshot serves once, and only the program that wrote it. */
function takeValues(hal: Hal): Values | undefined {
  const storage = hal.storage;
  // The counter floor is there only until a newly flashed program has started.
  const text = !storage.read(COUNTER_FLOOR_FILE) && storage.read(SLEEP_FILE);
  const file = (text && fromCheckedText(hal.system.checksum, text)) as [number, Values] | undefined;
  // `load()` starts the program again with the same cause of waking, and old counters must not come back.
  storage.erase(SLEEP_FILE);
  return file && file[VERSION_AT] === SLEEP_VERSION ? file[VALUES_AT] : undefined;
}

/** Without `power` the board keeps its RAM, and nothing needs saving. */
export function openSnapshot(hal: Hal, power: DeepSleep | undefined): Snapshot {
  const system = hal.system;
  const sources: (() => object)[] = [];
  const allTables: Record<string, Table> = {};
  let restored = power && takeValues(hal);
  let leftBehind = power && !power.hasSlept ? restored : undefined;
  if (leftBehind) restored = undefined;

  function gather(): Values {
    const values: Values = {};
    sources.forEach((source) => Object.assign(values, source()));
    for (const name in allTables) values[name] = system.toBase64(bytesOf(allTables[name]));
    return values;
  }

  return {
    keep<Own extends object>(source: () => Own) {
      if (power) sources.push(source);
      return restored as Own | undefined;
    },
    keepTables(tables) {
      if (power) Object.assign(allTables, tables);
      if (!restored) return;
      for (const name in tables) {
        bytesOf(tables[name]).set(system.fromBase64((restored[name] as string) || ''));
        restored[name] = 0;
      }
    },
    // No variable holds the values: they would stay in memory beside two copies of their text.
    save: () => hal.storage.write(SLEEP_FILE, toCheckedText(system.checksum, [SLEEP_VERSION, gather()])),
    leftBehind: () => leftBehind,
    release() {
      restored = leftBehind = undefined;
    },
  };
}
