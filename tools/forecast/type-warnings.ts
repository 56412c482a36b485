// Type errors in a user's own files, and between those and what the network file gives them.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { isBoardCode } from '../build/cache.ts';
import { scriptValues } from '../build/device-settings.ts';
import { ownFilesOf } from '../build/parts.ts';
import { type Device, isOutput } from '../network/device.ts';
import { mention } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { quote, suggestion } from '../network/text/problems.ts';
import { packageRoot } from '../package-root.ts';

const MOST_SHOWN = 10;
const GLOBALS = join(packageRoot, 'firmware/espruino-globals.d.ts');
const GLOBALS_NAME = 'hearthmesh/espruino';
const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  types: [],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  paths: { hearthmesh: [join(packageRoot, 'firmware/api.ts')] },
};

/** A file that exists only for the compiler, and what to call its errors. */
interface Use {
  subject: string;
  source: string;
}

function useOfDevice(node: NetworkNode, device: Device): Use {
  const { own, pins = {} } = device.options;
  return {
    subject: `${quote(device.name)} of ${mention(node)} does not fit its driver`,
    source: `import driver from ${JSON.stringify(device.file)};
      import type { ${isOutput(device) ? 'OwnOutput' : 'OwnSensor'} as Made } from 'hearthmesh';
      type Given<Key extends string> = typeof driver extends (hal: never, settings: infer Settings, ...rest: never[]) => unknown
        ? Settings extends Record<Key, infer Value> ? Value : unknown : unknown;
      export const settings: Given<'own'> = ${JSON.stringify(own)};
      export const pins: Given<'pins'> = ${JSON.stringify(pins)};
      export const made: (...given: never[]) => Made = driver;`,
  };
}

function createProgram(files: string[], uses: Map<string, Use>): ts.Program {
  const host = ts.createCompilerHost(OPTIONS, true);
  const { readFile, fileExists } = host;
  host.readFile = (path) => uses.get(resolve(path))?.source ?? readFile(path);
  host.fileExists = (path) => uses.has(resolve(path)) || fileExists(path);
  // The package need not be installed beside the user's files.
  host.resolveTypeReferenceDirectiveReferences = (references, from) =>
    references.map((reference) => {
      const name = typeof reference === 'string' ? reference : reference.fileName;
      return name === GLOBALS_NAME
        ? { resolvedTypeReferenceDirective: { primary: true, resolvedFileName: GLOBALS } }
        : ts.resolveTypeReferenceDirective(name, from, OPTIONS, host);
    });
  return ts.createProgram(
    [...files, ...uses.keys(), ...(existsSync(GLOBALS) ? [GLOBALS] : [])],
    OPTIONS,
    host,
  );
}

const placeOf = (file: ts.SourceFile, offset: number): string =>
  `${relative('.', file.fileName)}:${file.getLineAndCharacterOfPosition(offset).line + 1}`;

/** The names that a script asks its node for, where they are written out. */
function nameWarnings(program: ts.Program, node: NetworkNode): string[] {
  const [file, checker] = [program.getSourceFile(node.script!)!, program.getTypeChecker()];
  const warnings: string[] = [];
  const visit = (call: ts.Node): void => {
    ts.forEachChild(call, visit);
    if (!ts.isCallExpression(call) || !ts.isPropertyAccessExpression(call.expression)) return;
    const [kind, [name]] = [call.expression.name.text, call.arguments];
    const isOfNode = checker.getTypeAtLocation(call.expression.expression).getSymbol()?.name === 'ScriptNode';
    if (!isOfNode || !['sensor', 'input', 'output'].includes(kind) || !name || !ts.isStringLiteralLike(name))
      return;
    const names = scriptValues(node).flatMap((value) => (value.kind === kind ? value.name : []));
    if (!names.includes(name.text))
      warnings.push(
        `${placeOf(file, name.getStart())}: ${mention(node)} has no ${kind} ${quote(name.text)}. ${suggestion(name.text, names)}It has: ${names.join(', ') || 'none'}.`,
      );
  };
  visit(file);
  return warnings;
}

export function typeWarnings(network: Network): string[] {
  const { nodes } = network;
  const uses = new Map<string, Use>(
    nodes.flatMap((node) =>
      node.devices.flatMap((device) =>
        device.file
          ? [[`${device.file}.${node.id}.${device.tag}.ts`, useOfDevice(node, device)] as const]
          : [],
      ),
    ),
  );
  const program = createProgram(
    nodes.flatMap((node) => ownFilesOf(network, node)),
    uses,
  );
  const warnings = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !isBoardCode(resolve(file.fileName)))
    .flatMap((file) =>
      program.getSemanticDiagnostics(file).map(({ start = 0, messageText }) => {
        const subject = uses.get(resolve(file.fileName))?.subject ?? placeOf(file, start);
        return `${subject}: ${ts.flattenDiagnosticMessageText(messageText, ' ').replace(/\s+/g, ' ')}`;
      }),
    )
    .concat(nodes.flatMap((node) => (node.script ? nameWarnings(program, node) : [])));
  const hidden = warnings.splice(MOST_SHOWN).length;
  return hidden > 0 ? [...warnings, `there are ${hidden} more type errors.`] : warnings;
}
