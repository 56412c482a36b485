// Reads one of Espruino's modules from the folder beside the network file.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { parse, type Token } from 'acorn';
import type { Program } from 'estree';
import { quote, suggestion } from '../../network/text/problems.ts';
import { UserError } from '../../user-error.ts';
import { indexTree, propertyName, type SyntaxTree } from '../syntax-tree.ts';
import type { OwnTarget } from './board-api.ts';
import { isFile, MODULE_NAME, modulePath } from './sources.ts';
import { strip } from './strip.ts';
import { type Usage, usageOf } from './usage.ts';

export interface ModuleFile extends Usage {
  name: string;
  path: string;
  source: string;
  /** Without comments and white space. */
  code: string;
  /** Every property that it names. */
  properties: Set<string>;
}

function findModule(folder: string, name: string, askedAt: string): string {
  if (!MODULE_NAME.test(name) || name.endsWith('.js'))
    throw new UserError(
      `${askedAt}: ${quote(name)} is not the name of a module. Put the file in ${folder}, and require it by its name, without a folder or ".js".`,
    );
  const path = modulePath(folder, name);
  if (isFile(path)) return path;
  const present = existsSync(folder) && !isFile(folder) ? readdirSync(folder) : [];
  const others = present.filter((file) => file.endsWith('.js')).map((file) => file.slice(0, -'.js'.length));
  throw new UserError(
    `${askedAt}: there is no module ${quote(name)}. ${suggestion(name, others)}` +
      `Save https://www.espruino.com/modules/${name}.js, or a module of your own, as ${path}.`,
  );
}

function parseModule(path: string, source: string, tokens: Token[]): SyntaxTree {
  try {
    const options = { ecmaVersion: 2022, locations: true, ranges: true, allowHashBang: false } as const;
    return indexTree(parse(source, { ...options, onToken: tokens }) as Program);
  } catch (error) {
    if (!(error instanceof SyntaxError && 'loc' in error)) throw error;
    const { line } = error.loc as { line: number };
    throw new UserError(
      `${path}:${line}: ${error.message.replace(/ \(\d+:\d+\)$/, '')}. A module is plain JavaScript that sets \`exports\`: check that this is the module itself, and not a web page.`,
    );
  }
}

/** `askedAt` is the `file:line` of the `require`. */
export function readModule(name: string, askedAt: string, target: OwnTarget): ModuleFile {
  const path = findModule(target.modulesFolder, name, askedAt);
  const source = readFileSync(path, 'utf8');
  const tokens: Token[] = [];
  const tree = parseModule(path, source, tokens);
  const usage = usageOf(tree, target, (node) => `${path}:${node.loc!.start.line}`);
  const properties = new Set<string>();
  for (const node of tree.nodes) {
    if (node.type === 'Identifier' && /[^ -~]/.test(node.name))
      throw new UserError(`${path}:${node.loc!.start.line}: Espruino takes only ASCII in a name.`);
    if (node.type === 'MemberExpression' || node.type === 'Property')
      properties.add(propertyName(node) ?? '');
    if (node.type === 'MethodDefinition' && node.key.type === 'Identifier') properties.add(node.key.name);
  }
  return { name, path, source, code: strip(source, tokens), properties, ...usage };
}
