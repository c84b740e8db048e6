// What the handler of an error does with a cancel.
import { inner, keyOf, methodCallOf, type Node, type Tree } from '../syntax/nodes.js';
import { asksAboutCancel } from './checkpoints.js';
import type { File } from './file.js';

/** The statements of a block, or else `node` alone. */
export const statementsOf = (node: Node): Node[] => (node.type === 'BlockStatement' ? node.body : [node]);

/** Whether `test` has the value `outcome` only for one kind of error, as `error.code === 'ENOENT'` has `true`. */
function singlesOut(test: Node, outcome: boolean): boolean {
  if (test.type === 'UnaryExpression' && test.operator === '!') return singlesOut(test.argument, !outcome);
  if (test.type === 'LogicalExpression') {
    const sides = [test.left, test.right].map(side => singlesOut(side, outcome));
    return (test.operator === '&&') === outcome ? sides.some(Boolean) : sides.every(Boolean);
  }
  if (test.type !== 'BinaryExpression') return false;
  if (test.operator === 'instanceof') return outcome && (test.right as Partial<Tree.Identifier>).name !== 'Error';
  const isOfError = test.left.type !== 'Identifier' && /^(code|name|status)$/.test(keyOf(inner(test.left)) ?? '');
  return isOfError && test.operator.startsWith(outcome ? '==' : '!=');
}

/** Whether `node` is a branch of an `if` that only one kind of error takes. */
export function isForOneKind(node: Node): boolean {
  const { parent } = node;
  return parent?.type === 'IfStatement' && parent.test !== node && singlesOut(parent.test, parent.consequent === node);
}

/** Whether a cancel passes through `statements`, or is looked for, before they do anything else. */
export function letsCancelPass(file: File, [first, ...rest]: Node[], error: Node | null | undefined): boolean {
  if (first?.type === 'ThrowStatement')
    return !!error && file.source.getText(first.argument) === (error as Tree.Identifier).name;
  if (first?.type !== 'IfStatement')
    return !!first && first.type !== 'TryStatement' && asksAboutCancel(file.source, first);
  const passesIn = (branch: Node | null): boolean =>
    letsCancelPass(file, [...(branch ? statementsOf(branch) : []), ...rest], error);
  return (
    asksAboutCancel(file.source, first.test) ||
    ((singlesOut(first.test, true) || passesIn(first.consequent)) &&
      (singlesOut(first.test, false) || passesIn(first.alternate)))
  );
}

/** The handler of `promise.catch(handler)` or `promise.then(other, handler)`. */
export function rejectionHandlerOf(call: Node): Node | undefined {
  const { name, args = [] } = methodCallOf(call) ?? {};
  // With a class as its second argument, `catch` takes only errors of that.
  return name === 'then' ? args[1] : name === 'catch' && args.length === 1 ? args[0] : undefined;
}
