import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { rollup, type Plugin, type RollupError } from 'rollup';
import { packageRoot } from '../package-root.ts';
import { UserError } from '../user-error.ts';
import { isBoardCode } from './cache.ts';
import { HELPERS_MODULE, HELPERS_SOURCE, lower } from './lower.ts';
import { markLines } from './mark-lines.ts';
import { isRequireFile, type OwnCode, requireFileSource } from './own/own-code.ts';
import { findSource, isPath } from './own/sources.ts';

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
  if (specifier === ENTRY || specifier === HELPERS_MODULE || isRequireFile(specifier)) return specifier;
  if (specifier === 'hearthmesh') return resolve(packageRoot, 'firmware/api.ts');
  if (!isPath(specifier)) {
    throw new UserError(
      `${importer}: imports "${specifier}", but board code can import no package. Import a file by its path, or load an Espruino module with require().`,
    );
  }
  const path = resolve(dirname(importer), specifier);
  const found = findSource(path);
  if (!found) throw new UserError(`${importer}: imports "${specifier}", but there is no file ${path}.`);
  return found;
}

interface Findings {
  foreignNames: string[];
  /** The text of each file, by path. */
  sources: Map<string, string>;
}

function loweredModules(entrySource: string, findings: Findings, own?: OwnCode): Plugin {
  return {
    name: 'lowered-modules',
    resolveId: resolveImport,
    async load(id) {
      if (id === HELPERS_MODULE) return HELPERS_SOURCE;
      if (isRequireFile(id)) return requireFileSource(id);
      if (id !== ENTRY) findings.sources.set(id, await readFile(id, 'utf8'));
      const source = id === ENTRY ? entrySource : markLines(findings.sources.get(id)!, id, entrySource);
      const lowered = lower(source, id);
      findings.foreignNames.push(...lowered.foreignNames);
      const code = own && id !== ENTRY && !isBoardCode(id) ? own.adapt(id, lowered) : lowered.code;
      return { code, map: { ...JSON.parse(lowered.map), sources: [id] } };
    },
  };
}

/** Lowers the entry module and all that it imports, and joins what is used of them into one script. */
export async function link(entrySource: string, own?: OwnCode): Promise<MappedScript & Findings> {
  const findings: Findings = { foreignNames: [], sources: new Map() };
  const build = await rollup({
    input: ENTRY,
    plugins: [loweredModules(entrySource, findings, own)],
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
