// Loads a user's files and the Espruino modules that they require. tools/build/own/module-table.ts writes the table.

/** What a module gets in place of Espruino's globals of the same names. */
type StandIns = Record<string, unknown>;
type ModuleBody = (this: object, exports: object, standIns: StandIns) => unknown;

/** A module that has been loaded is its exports, in a list. */
declare const $modules: Record<string, ModuleBody | [unknown] | undefined>;
declare function require(name: string): unknown;
declare function setTimeout(callback: () => void, delayMs: number): number;

export function requireModule(name: string, standIns: StandIns): unknown {
  const entry = $modules[name];
  if (typeof entry !== 'function') return entry ? entry[0] : require(name);
  const exports = {};
  // Two modules may require each other.
  $modules[name] = [exports];
  try {
    const result = entry.call(exports, exports, standIns);
    $modules[name] = [result];
    return result;
  } catch (error) {
    $modules[name] = entry;
    throw error;
  }
}

/** A user's file loads before the firmware starts, and a missing chip must not keep the node off the air. */
export function throwOnceStarted(error: unknown): void {
  setTimeout(() => {
    throw error;
  }, 0);
}
