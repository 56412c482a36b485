import type { Hal } from '../../hal/hal.ts';
import { fromCheckedText } from '../../protocols/checked-text.ts';
import { COUNTER_FLOOR_FILE } from '../../protocols/link/frame-counter.ts';
import {
  BOOTS,
  COUNTER_LIMIT,
  DEVICE_VALUES,
  type Memory,
  MEMORY_FILE,
  openMemory,
} from '../../protocols/memory.ts';
import { UserError } from '../user-error.ts';
import { crc32 } from './crc32.ts';
import type { Repl } from './repl.ts';
import { readFile } from './storage.ts';
import { runningSettingsFile } from './updated-board.ts';

type Files = Record<string, string>;

export const STATE_FILES = [`${MEMORY_FILE}0`, `${MEMORY_FILE}1`];

/** What a node remembers, as found on a board. */
export interface NodeState {
  files: Files;
  /** The board has used no frame counter from here on. 0 if it has no record. */
  counterLimit: number;
}

/** The firmware's own reader and writer, over copies of the files. Writes go to `written`. */
function openCopy(files: Files, written: Files = {}): Memory {
  const storage = {
    read: (name: string) => files[name],
    write: (name: string, text: string) => void (written[name] = text),
  };
  return openMemory({ storage, system: { checksum: crc32 } } as unknown as Hal);
}

export async function readNodeState(repl: Repl): Promise<NodeState> {
  const files: Files = {};
  for (const name of STATE_FILES) {
    const text = await readFile(repl, name);
    if (text !== undefined) files[name] = text;
  }
  try {
    return { files, counterLimit: openCopy(files).values[COUNTER_LIMIT] };
  } catch {
    throw new UserError(
      'This board keeps its frame counters in the format of a newer Hearthmesh. Upgrade Hearthmesh and flash again.',
    );
  }
}

/** The node that a board's settings describe, or null. The board compares the keys, so its own stays on it. */
export async function readPresentNode(
  repl: Repl,
  keys: number[][],
): Promise<{ id: number; hasSameKey: boolean } | null> {
  const checksums = keys.map((key) => crc32(key.join()));
  return repl.run(
    `var s=S.readJSON("${await runningSettingsFile(repl)}",true);` +
      `return s&&s.key?{id:s.id,hasSameKey:[${checksums.join()}].some(c=>c==E.CRC32(""+s.key))}:null`,
  );
}

/** Both copies in their next generations. Written in this order, one good copy is always left. */
export function stateSavedAgain(files: Files, change?: (values: Memory['values']) => void): Files {
  const written: Files = {};
  const memory = openCopy(files, written);
  change?.(memory.values);
  memory.save();
  memory.save();
  return written;
}

/**
 * The state for a board that takes another id or key: its counter, and otherwise that of a new board. Readings,
 * command numbers and epochs belong to the node that it was.
 */
export const stateForAnotherNode = (files: Files, keepsId: boolean): Files =>
  stateSavedAgain(files, (values) => {
    const deviceValues = values[DEVICE_VALUES];
    values.splice(BOOTS, Infinity, ...openCopy({}).values.slice(BOOTS));
    // A new key makes it no other meter.
    if (keepsId) values[DEVICE_VALUES] = deviceValues;
  });

export function counterFloorOf(settingsFiles: Files): number {
  return (fromCheckedText(crc32, settingsFiles[COUNTER_FLOOR_FILE]) as number[])[1];
}
