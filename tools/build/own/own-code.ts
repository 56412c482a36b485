// Joins a user's files to Espruino's globals and modules, while they are linked.
import { join } from 'node:path';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { parse } from 'acorn';
import type { Node, Program } from 'estree';
import { packageRoot } from '../../package-root.ts';
import { ANY_MODULE, type ExtraApi } from '../builtins.ts';
import { GLOBALS, LANGUAGE_GLOBALS } from '../espruino-api.ts';
import type { Lowered } from '../lower.ts';
import { indexTree, propertyName } from '../syntax-tree.ts';
import { BUILT_IN_MODULES, isTimerName, type OwnTarget, TIMER_STAND_INS } from './board-api.ts';
import { guardTopLevel } from './guard-top-level.ts';
import { type ModuleFile, readModule } from './module-file.ts';
import { globalNamesOf, standInsOf, TABLE_NAME } from './module-table.ts';
import { boardHas } from './refusals.ts';
import { usageOf } from './usage.ts';

const TIMERS = JSON.stringify(join(packageRoot, 'hal/espruino/own-timers.ts'));
const LOADING = JSON.stringify(join(packageRoot, 'hal/espruino/own-loading.ts'));
const REQUIRE_PREFIX = '\0require:';
const THROW_LATER = '__throwOnceStarted';

const importTimers = (names: string[]): string =>
  names.map((name) => `import { ${TIMER_STAND_INS[name]} as ${name} } from ${TIMERS};`).join('');

/** Whether the id is that of a made-up file, which exports a `require` whose modules get the timers that it lists. */
export const isRequireFile = (id: string): boolean => id.startsWith(REQUIRE_PREFIX);

export function requireFileSource(id: string): string {
  const timers = id.slice(REQUIRE_PREFIX.length).split(',').filter(isTimerName);
  const fields = [...timers.map((name) => `${name}: ${name}`), 'require: require'];
  return `${importTimers(timers)} import { requireModule } from ${LOADING};
    export function require(name) { return requireModule(name, { ${fields.join()} }); }`;
}

/** Gathers what the user's files of one program use. */
export class OwnCode {
  readonly modules = new Map<string, ModuleFile>();
  private readonly globals = new Set<string>();
  private readonly properties = new Set<string>();
  private usesEspruino = false;

  constructor(private readonly target: OwnTarget) {}

  /** Gives the lowered file with its stand-ins imported. Its lines stay where they are. */
  adapt(path: string, { code, map }: Lowered): string {
    const options = { ecmaVersion: 'latest', sourceType: 'module', locations: true, ranges: true } as const;
    const tree = indexTree(parse(code, options) as Program);
    const traced = new TraceMap(map);
    const locate = (node: Node): string => `${path}:${originalPositionFor(traced, node.loc!.start).line}`;
    const { globals, required } = usageOf(tree, this.target, locate);
    for (const node of tree.nodes)
      if (node.type === 'MemberExpression' || node.type === 'Property')
        this.properties.add(propertyName(node) ?? '');
    for (const name of globals) this.globals.add(name);

    const isEspruinos = (name: string): boolean => GLOBALS.has(name) || boardHas(this.target, name);
    if (![...globals].some((name) => isEspruinos(name) && !LANGUAGE_GLOBALS.includes(name))) return code;
    this.usesEspruino = true;
    const imports = [
      importTimers([...globals].filter(isTimerName)),
      `import { throwOnceStarted as ${THROW_LATER} } from ${LOADING};`,
    ];
    if (required.size > 0) {
      const standIns = new Set([...this.load(required, new Set())].flatMap(standInsOf));
      imports.push(
        `import { require } from ${JSON.stringify(REQUIRE_PREFIX + [...standIns].sort().join())};`,
      );
    }
    return `${guardTopLevel(code, tree, THROW_LATER)}\n${imports.join('')}`;
  }

  /** Modules and Espruino know the user's properties by their names, and the build cannot tell which they will see. */
  get keptProperties(): string[] {
    if (!this.usesEspruino) return [];
    return [...this.properties, ...[...this.modules.values()].flatMap(standInsOf)];
  }

  get reservedGlobals(): string[] {
    return [...this.modules.values()].flatMap(globalNamesOf);
  }

  get extraApi(): ExtraApi {
    return {
      globals: new Set([TABLE_NAME, ...[...this.globals].filter((name) => boardHas(this.target, name))]),
      methods: new Set([...this.modules.values()].flatMap(({ properties }) => [...properties])),
      modules: new Set([...BUILT_IN_MODULES, ...(this.modules.size > 0 ? [ANY_MODULE] : [])]),
    };
  }

  /** Adds the modules, and all that they require, to `found`. */
  private load(required: Map<string, string>, found: Set<ModuleFile>): Set<ModuleFile> {
    for (const [name, askedAt] of required) {
      const file = this.modules.get(name) ?? readModule(name, askedAt, this.target);
      this.modules.set(name, file);
      if (!found.has(file)) this.load(file.required, found.add(file));
    }
    return found;
  }
}
