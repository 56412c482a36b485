import type { IfStatement, Node, Program } from 'estree';
import { Flow } from './flow.ts';
import { childrenOf, isFunction, mapChildren, nodeAt, type SyntaxTree } from './syntax-tree.ts';

/** The names that a statement declares with `var`, which other code may mention even if it never runs. */
function namesDeclaredIn(node: Node): Node[] {
  if (node.type === 'VariableDeclarator') return [node.id];
  return isFunction(node) ? [] : childrenOf(node).flatMap(namesDeclaredIn);
}

function emptied(statement: Node): Node {
  const declarations = namesDeclaredIn(statement).map((id) =>
    nodeAt(id, { type: 'VariableDeclarator', id: { ...id }, init: null }),
  );
  return declarations.length
    ? nodeAt(statement, { type: 'VariableDeclaration', kind: 'var', declarations })
    : nodeAt(statement, { type: 'EmptyStatement' });
}

/** Removes the branches that this node's parts rule out, such as a coordinator's in the program of a leaf. */
export function prune(tree: SyntaxTree): Program {
  const flow = new Flow(tree);

  /** A test whose outcome is known is still run if it does more than look. */
  function after(test: Node, result: Node): Node {
    if (flow.onlyLooks(test)) return result;
    return nodeAt(test, { type: 'SequenceExpression', expressions: [rewrite(test), result] });
  }

  function chosenStatement(choice: IfStatement, isTaken: boolean): Node {
    const [taken, skipped] = isTaken
      ? [choice.consequent, choice.alternate]
      : [choice.alternate, choice.consequent];
    const expression = after(choice.test, nodeAt(choice, { type: 'Literal', value: 0, raw: '0' }));
    const body = [
      nodeAt(choice, { type: 'ExpressionStatement', expression }),
      taken && rewrite(taken),
      skipped && emptied(skipped),
    ];
    return nodeAt(choice, { type: 'BlockStatement', body: body.filter(Boolean) });
  }

  function chosenBranch(node: Node): Node | undefined {
    if (node.type === 'LogicalExpression' && node.operator !== '??') {
      const truth = flow.truthOf(node.left);
      if (truth === undefined) return undefined;
      return truth === (node.operator === '&&') ? after(node.left, rewrite(node.right)) : rewrite(node.left);
    }
    if (node.type !== 'IfStatement' && node.type !== 'ConditionalExpression') return undefined;
    const truth = flow.truthOf(node.test);
    if (truth === undefined) return undefined;
    if (node.type === 'IfStatement') return chosenStatement(node, truth);
    return after(node.test, rewrite(truth ? node.consequent : node.alternate));
  }

  function fixedFlag(node: Node, parent: Node | undefined): Node | undefined {
    const flag = flow.flagOf(node);
    const isTarget =
      parent && 'left' in parent && parent.left === node && !/^(Logical|Binary)/.test(parent.type);
    if (flag === undefined || isTarget || !flow.onlyLooks(node)) return undefined;
    return nodeAt(node, { type: 'Literal', value: flag, raw: String(flag) });
  }

  function rewrite(node: Node): Node {
    const parent = tree.parentOf(node);
    if (parent?.type === 'BlockStatement' && flow.hasRun(parent) && !flow.hasRun(node))
      return node.type === 'FunctionDeclaration' ? node : emptied(node);
    // As a callee, a member would gain a `this`.
    const isCallee = parent && 'callee' in parent && parent.callee === node;
    return (!isCallee && (fixedFlag(node, parent) ?? chosenBranch(node))) || mapChildren(node, rewrite);
  }

  return rewrite(tree.program) as Program;
}
