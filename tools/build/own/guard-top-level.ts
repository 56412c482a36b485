import type { Node } from 'estree';
import { childrenOf, endOf, isFunction, startOf, type SyntaxTree } from '../syntax-tree.ts';

const makesCall = (node: Node): boolean =>
  !isFunction(node) &&
  (node.type === 'CallExpression' || node.type === 'NewExpression' || childrenOf(node).some(makesCall));

/**
 * Espruino code often talks to its chip outside any function. That runs before the firmware, so each such statement
 * hands what it throws to the function named `handler`. `code` is lowered, and its lines stay where they are.
 */
export function guardTopLevel(code: string, tree: SyntaxTree, handler: string): string {
  const textOf = (node: Node): string => code.slice(startOf(node), endOf(node));
  const guard = (text: string): string => `try { ${text} } catch (__error) { ${handler}(__error); }`;

  function guarded(statement: Node): string {
    if (statement.type === 'ExportDefaultDeclaration') {
      const fallBack = 'var __default = function () { throw __failure; }, __failure;';
      const attempt = `try { __default = ${textOf(statement.declaration as Node)}; } catch (__error) { __failure = __error; }`;
      return `${fallBack} ${attempt} export default __default;`;
    }
    const isExported = statement.type === 'ExportNamedDeclaration';
    const inner = isExported ? statement.declaration! : statement;
    if (inner.type !== 'VariableDeclaration') return guard(textOf(inner));
    // Espruino hoists nothing, so the names must exist even if their values fail.
    const names = inner.declarations.map(({ id }) => textOf(id)).join();
    const assignments = code.slice(startOf(inner.declarations[0]), endOf(inner));
    return `${isExported ? 'export ' : ''}var ${names}; ${guard(assignments)}`;
  }

  return (tree.program.body as Node[])
    .filter(makesCall)
    .reduceRight(
      (text, each) => text.slice(0, startOf(each)) + guarded(each) + text.slice(endOf(each)),
      code,
    );
}
