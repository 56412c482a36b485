// Makes a user's functions tell where an error came from, and give up on a loop that does not end.
import { basename, join } from 'node:path';
import ts from 'typescript';
import { reportErrors } from '../../firmware/logic/error-reports.ts';
import { MOST_LOOP_TURNS } from '../../firmware/logic/source-lines.ts';
import { packageRoot } from '../package-root.ts';
import { isBoardCode } from './cache.ts';

const HELPERS = `noteSource as __noteSource, endlessLoop as __endlessLoop`;
const HELPERS_PATH = join(packageRoot, 'firmware/logic/source-lines.ts');

type FunctionWithBody = ts.FunctionLikeDeclaration & { body: ts.ConciseBody };

const hasBody = (node: ts.Node): node is FunctionWithBody =>
  ts.isFunctionLike(node) && 'body' in node && !!node.body;

/** Whether the node, or anything below it that is not in a function of its own, passes the test. */
function holds(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return !ts.isFunctionLike(node) && (test(node) || !!ts.forEachChild(node, (child) => holds(child, test)));
}

const isLoop = (node: ts.Node): node is ts.ForStatement | ts.WhileStatement | ts.DoStatement =>
  ts.isForStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node);

const canThrow = (node: ts.Node): boolean =>
  ts.isCallLikeExpression(node) ||
  ts.isPropertyAccessExpression(node) ||
  ts.isElementAccessExpression(node) ||
  ts.isThrowStatement(node) ||
  ts.isVariableDeclaration(node) ||
  ts.isForOfStatement(node) ||
  isLoop(node);

const makesError = (node: ts.Node): boolean =>
  ts.isNewExpression(node) && /Error$/.test(node.expression.getText()) && !ts.isThrowStatement(node.parent);

/** Text only ever goes within a line, so the compiler's line numbers stay the author's. */
function marked(source: string, path: string): string {
  const file = ts.createSourceFile(path, source, ts.ScriptTarget.Latest, true);
  const lineOf = (node: ts.Node): number => file.getLineAndCharacterOfPosition(node.getStart()).line + 1;
  const insertions: [offset: number, text: string][] = [];

  /** What goes before the node and after it. */
  function wrappings(
    node: ts.Node,
    isInFunction: boolean,
  ): [start: number, before: string, end: number, after: string][] {
    const { parent } = node;
    const around = (before: string, after: string): [number, string, number, string] => [
      node.getStart(),
      before,
      node.end,
      after,
    ];
    const found: [number, string, number, string][] = [];
    if (parent && hasBody(parent) && parent.body === node && holds(node, canThrow)) {
      const opening = `var __line = ${lineOf(node)}${holds(node, isLoop) ? ', __turns = 0' : ''}; try {`;
      const closing = '} catch (__error) { throw __noteSource(__error, __file, __line); }';
      found.push(
        ts.isBlock(node)
          ? [node.getStart() + 1, opening, node.end - 1, `;${closing}`]
          : around(`{ ${opening} return (`, `); ${closing} }`),
      );
    } else if (isInFunction && ts.isStatement(node) && !ts.isLabeledStatement(parent)) {
      const isListed = ts.isBlock(parent) || ts.isCaseOrDefaultClause(parent);
      if (isLoop(parent) && parent.statement === node)
        found.push(
          around(
            `{ __line = ${lineOf(parent)}; if (++__turns > ${MOST_LOOP_TURNS}) throw __endlessLoop();`,
            '}',
          ),
        );
      if (!ts.isBlock(node) && holds(node, canThrow))
        found.push(around(`${isListed ? '' : '{'};__line = ${lineOf(node)};`, isListed ? '' : '}'));
    }
    if (makesError(node)) found.push(around('__noteSource(', `, __file, ${lineOf(node)})`));
    return found;
  }

  function visit(node: ts.Node, isInFunction: boolean): void {
    const own = wrappings(node, isInFunction);
    for (const [start, before] of own) insertions.push([start, before]);
    ts.forEachChild(node, (child) => visit(child, isInFunction || hasBody(node)));
    for (const [, , end, after] of own.toReversed()) insertions.push([end, after]);
  }

  visit(file, false);
  const pieces = insertions.map(
    ([offset, text], index) => source.slice(insertions[index - 1]?.[0] ?? 0, offset) + text,
  );
  const name = JSON.stringify(basename(path).replace(/[^ -~]/g, '?'));
  const preamble = `import { ${HELPERS} } from ${JSON.stringify(HELPERS_PATH)}; var __file = ${name};`;
  return preamble + pieces.join('') + source.slice(insertions.at(-1)?.[0] ?? 0);
}

/** Marks a user's file, in a program that reports errors. One that does not parse is left for the compiler to refuse. */
export function markLines(source: string, path: string, entrySource: string): string {
  if (isBoardCode(path) || !path.endsWith('.ts') || !entrySource.includes(reportErrors.name)) return source;
  const { diagnostics = [] } = ts.transpileModule(source, { fileName: path, reportDiagnostics: true });
  return diagnostics.length > 0 ? source : marked(source, path);
}
