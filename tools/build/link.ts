import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, isAbsolute, resolve } from 'node:path';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { rollup, type Plugin, type RollupError } from 'rollup';
import { packageRoot } from '../package-root.ts';
import { UserError } from '../user-error.ts';
import { HELPERS_MODULE, HELPERS_SOURCE, lower } from './lower.ts';
import { markLines } from './mark-lines.ts';

const ENTRY = 'entry.ts';

export interface Position {
  line: number;
  column: number;
}

/** A script, and the `file:line` that each position in it came from. */
export interface MappedScript {
  code: string;
  locate(position: Position): string;
}

function resolveImport(specifier: string, importer = ENTRY): string {
  if (specifier === ENTRY || specifier === HELPERS_MODULE) return specifier;
  if (specifier === 'hearthmesh') return resolve(packageRoot, 'firmware/api.ts');
  if (!isAbsolute(specifier) && !specifier.startsWith('.')) {
    throw new UserError(
      `${importer}: imports "${specifier}", but board code can import no package. Import a file by its path.`,
    );
  }
  const path = resolve(dirname(importer), specifier);
  const found = [`${path}.ts`, path, path.replace(/\.js$/, '.ts')].find((file) => existsSync(file));
  if (!found) throw new UserError(`${importer}: imports "${specifier}", but there is no file ${path}.`);
  return found;
}

interface Findings {
  foreignNames: string[];
  /** The text of each file, by path. */
  sources: Map<string, string>;
}

function loweredModules(entrySource: string, findings: Findings): Plugin {
  return {
    name: 'lowered-modules',
    resolveId: resolveImport,
    async load(id) {
      if (id === HELPERS_MODULE) return HELPERS_SOURCE;
      if (id !== ENTRY) findings.sources.set(id, await readFile(id, 'utf8'));
      const source = id === ENTRY ? entrySource : markLines(findings.sources.get(id)!, id, entrySource);
      const { code, map, foreignNames } = lower(source, id);
      findings.foreignNames.push(...foreignNames);
      return { code, map: { ...JSON.parse(map), sources: [id] } };
    },
  };
}

/** Lowers the entry module and all that it imports, and joins what is used of them into one script. */
export async function link(entrySource: string): Promise<MappedScript & Findings> {
  const findings: Findings = { foreignNames: [], sources: new Map() };
  const build = await rollup({
    input: ENTRY,
    plugins: [loweredModules(entrySource, findings)],
    preserveEntrySignatures: false,
    onLog: () => {},
  }).catch((error: RollupError) => {
    throw asUserError(error);
  });
  const { output } = await build.generate({
    format: 'es',
    inlineDynamicImports: true,
    sourcemap: 'hidden',
    generatedCode: { symbols: false },
    freeze: false,
  });
  await build.close();
  const map = new TraceMap(String(output[0].map));
  return {
    code: output[0].code,
    ...findings,
    locate(position) {
      const { source, line } = originalPositionFor(map, position);
      if (source === null) return ENTRY;
      return `${source === ENTRY ? source : resolve(source)}:${line}`;
    },
  };
}

function asUserError(error: RollupError): unknown {
  // Rollup puts words of its own before what a plugin throws.
  if (error instanceof UserError) return new UserError(error.message.replace(/^Could not load .*?: /, ''));
  return error.id ? new UserError(`${error.id}: ${error.message}`) : error;
}
