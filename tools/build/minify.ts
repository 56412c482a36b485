import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import type { Expression, Node, Program } from 'estree';
import { minify as terser, type MinifyOptions } from 'terser';
import { inlineAccessors } from './accessors.ts';
import { inlineConstants } from './constants.ts';
import { API_PROPERTIES, GLOBALS } from './espruino-api.ts';
import { flatten } from './flatten.ts';
import { inlineCalls } from './inline.ts';
import type { MappedScript } from './link.ts';
import { prune } from './prune.ts';
import {
  childrenOf,
  indexTree,
  ownerOf,
  parseScript,
  propertyName,
  replaceNode,
  type SyntaxTree,
} from './syntax-tree.ts';

const COMPRESS: MinifyOptions['compress'] = {
  // A body moved into its caller is lexed on every call of the caller, even when it is skipped.
  inline: false,
  reduce_funcs: false,
  // Would give each property of an object a variable in the scope.
  hoist_props: false,
  // Would move `default` above a `case`.
  switches: false,
  // Espruino reads the target of `a += b` after running b, so assignments must stay where they are.
  collapse_vars: false,
  // Would turn early returns into nested blocks, which are lexed to their end when skipped.
  if_return: false,
  keep_fargs: false,
  typeofs: false,
};

/** Only names that the script defines itself and never spells in a string can be renamed safely. */
function ownProperties(tree: SyntaxTree, kept: readonly string[]): string[] {
  const untouchable = new Set<unknown>([...API_PROPERTIES, ...kept, '__proto__']);
  for (const node of tree.nodes) {
    if (node.type === 'Literal') untouchable.add(node.value);
    if (node.type === 'MemberExpression' && tree.undeclared.has(node.object))
      untouchable.add(propertyName(node));
  }
  return [...tree.definedProperties].filter((name) => /^\w+$/.test(name) && !untouchable.has(name));
}

/** Functions that an arrow could not stand for: constructors, accessors, users of `this` or of their own name. */
function needingFunctionKeyword(tree: SyntaxTree): Set<Node> {
  const functions = new Set<Node>();
  for (const node of tree.nodes) {
    if (node.type === 'ThisExpression') functions.add(ownerOf(tree, node));
    if (node.type === 'Property' && node.kind !== 'init') functions.add(node.value);
    if (node.type === 'FunctionExpression' && node.id) functions.add(node);
    if (node.type === 'FunctionDeclaration' && /^_*[A-Z]/.test(node.id.name)) functions.add(node);
  }
  return functions;
}

/**
 * Terser moves function declarations as if they were hoisted, but leaves a `var` in its place.
 * Arrows are shorter, and cost the same blocks and time.
 */
function reshapeFunctions(tree: SyntaxTree): void {
  const keyworded = needingFunctionKeyword(tree);
  for (const node of tree.nodes) {
    if (node.type !== 'FunctionDeclaration' && node.type !== 'FunctionExpression') continue;
    const { params, body, loc } = node;
    const value: Expression = keyworded.has(node)
      ? {
          type: 'FunctionExpression',
          id: node.type === 'FunctionExpression' ? node.id : null,
          params,
          body,
          loc,
        }
      : { type: 'ArrowFunctionExpression', expression: false, params, body, loc };
    if (node.type === 'FunctionExpression') replaceNode(node, value);
    else {
      const declarator = { type: 'VariableDeclarator', id: node.id, init: value, loc } as const;
      replaceNode(node, { type: 'VariableDeclaration', kind: 'var', declarations: [declarator] });
    }
  }
}

/** `program` has the positions of `script`. */
async function runTerser(
  script: MappedScript,
  program: Program,
  mangle: MinifyOptions['mangle'],
  compress: MinifyOptions['compress'] = { ...(COMPRESS as object) },
): Promise<MappedScript> {
  const nameSource = (node: Node): void => {
    if (node.loc) node.loc.source = 'script';
    childrenOf(node).forEach(nameSource);
  };
  nameSource(program);
  const result = await terser(program as never, {
    parse: { spidermonkey: true } as MinifyOptions['parse'],
    ecma: 2015,
    toplevel: true,
    compress,
    mangle,
    format: { ascii_only: true, comments: false, wrap_func_args: false },
    sourceMap: true,
  });
  const map = new TraceMap(result.map as string);
  return {
    code: result.code ?? '',
    locate(position) {
      const { line, column } = originalPositionFor(map, position);
      return script.locate({ line: line ?? 1, column: column ?? 0 });
    },
  };
}

/** Gives one line of ASCII. `source` is the tree of `linked`, and is used up. */
export async function minify(
  linked: MappedScript,
  source: SyntaxTree,
  kept: readonly string[],
): Promise<MappedScript> {
  const renamed = ownProperties(source, kept);
  inlineConstants(source);
  const tree = indexTree(flatten(indexTree(prune(indexTree(inlineAccessors(source))))));
  reshapeFunctions(tree);
  // Uses can be counted only once the dead ones are gone.
  const pruned = await runTerser(linked, tree.program, false);
  return runTerser(pruned, inlineCalls(parseScript(pruned.code)), {
    reserved: [...GLOBALS],
    properties: {
      builtins: true,
      regex: new RegExp(`^(${renamed.join('|')})$`),
      reserved: [...API_PROPERTIES, ...kept],
    },
  });
}

/** Writes out `program`, a rewriting of `script`, with short names and no other change. */
export const shortenNames = (script: MappedScript, program: Program): Promise<MappedScript> =>
  runTerser(script, program, { reserved: [...GLOBALS] }, false);
