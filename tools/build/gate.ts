import type { Node } from 'estree';
import { UserError } from '../user-error.ts';
import { type ExtraApi, missingBuiltin } from './builtins.ts';
import { findHoisting } from './hoisting.ts';
import type { MappedScript } from './link.ts';
import { startOf, type SyntaxTree } from './syntax-tree.ts';
import { silentTrap } from './traps.ts';

const MAX_PROBLEMS_SHOWN = 10;

const SYNTAX = new Set(
  `Program BlockStatement BreakStatement CatchClause ContinueStatement DoWhileStatement EmptyStatement
  ExpressionStatement ForInStatement ForOfStatement ForStatement FunctionDeclaration IfStatement
  ReturnStatement SwitchCase SwitchStatement ThrowStatement TryStatement VariableDeclaration
  VariableDeclarator WhileStatement ArrayExpression ArrowFunctionExpression AssignmentExpression
  BinaryExpression CallExpression ConditionalExpression FunctionExpression Identifier Literal
  LogicalExpression MemberExpression NewExpression ObjectExpression Property SequenceExpression
  ThisExpression UnaryExpression UpdateExpression`.split(/\s+/),
);

const OPERATORS = new Set(
  `= += -= *= /= %= <<= >>= >>>= |= ^= &= == != === !== < <= > >= << >> >>> + - * / % | ^ & in instanceof
  || && ?? ! ~ typeof void delete ++ --`.split(/\s+/),
);

function isPlainPattern(pattern: string): boolean {
  const outline = pattern.replace(/\\.|\[(\\.|[^\]])*\]/g, (atom) => (/^\\[bB1-9]/.test(atom) ? '?' : 'x'));
  return !/[?{]|\)[*+]|\([^)]*[|(]/.test(outline);
}

function unsupportedSyntax(node: Node): string | undefined {
  if (node.type === 'LabeledStatement')
    return 'Espruino has no labels. Use a flag, or return from a function.';
  if (!SYNTAX.has(node.type))
    return `Espruino does not run this syntax (${node.type}). Write it more plainly.`;
  if ('operator' in node && !OPERATORS.has(node.operator)) {
    return `Espruino has no \`${node.operator}\` operator. Write it out.`;
  }
  if (node.type === 'Property' && node.computed)
    return 'Espruino has no computed keys. Assign `object[key]`.';
  if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
    return `This \`${node.kind}\` could not be lowered. Use \`var\`.`;
  }
  if (node.type !== 'Literal') return undefined;
  if ('bigint' in node) return 'Espruino has no BigInt. Use numbers.';
  if ('regex' in node && /[^gi]/.test(node.regex.flags)) {
    return 'Regular expressions on Espruino take only the flags g and i.';
  }
  if ('regex' in node && !isPlainPattern(node.regex.pattern)) {
    return 'Regular expressions on Espruino have no ?, {n}, \\b, back-references, repeated groups or | in a group. Use string methods.';
  }
  if (typeof node.value === 'string' && /[\u0100-\uffff]/.test(node.value)) {
    return 'A string on a board holds bytes, so characters above U+00FF do not survive. Use ASCII.';
  }
  return undefined;
}

/** Throws, naming each source line, unless Espruino would run the script as Node does. */
export function gate(script: MappedScript, tree: SyntaxTree, extra?: ExtraApi): void {
  const problems = findHoisting(tree);
  for (const node of tree.nodes) {
    const message = unsupportedSyntax(node) ?? silentTrap(tree, node) ?? missingBuiltin(tree, node, extra);
    // A chain of calls may span lines, so point at the member and not at the start of the chain.
    if (message) problems.push({ node: node.type === 'MemberExpression' ? node.property : node, message });
  }
  if (problems.length === 0) return;
  problems.sort((first, second) => startOf(first.node) - startOf(second.node));
  const lines = [
    ...new Set(problems.map(({ node, message }) => `${script.locate(node.loc!.start)}: ${message}`)),
  ];
  const hidden = lines.splice(MAX_PROBLEMS_SHOWN).length;
  throw new UserError(lines.join('\n') + (hidden ? `\nand ${hidden} more` : ''));
}
