import { asksAboutCancel, hasCheckpoint } from '../analysis/checkpoints.js';
import type { File } from '../analysis/file.js';
import { isCPromise, startOfChain } from '../analysis/promises.js';
import { isBeyondCancel } from '../analysis/surroundings.js';
import { isInTaskGenerator, isTask } from '../analysis/tasks.js';
import { functionAround, inner, isFunction, keyOf, methodCallOf, type Node, type Tree } from '../syntax/nodes.js';
import { follow } from '../syntax/variables.js';
import { ownNodes } from '../syntax/walk.js';
import { defineRule } from './define.js';

const statementsOf = (node: Node): Node[] => (node.type === 'BlockStatement' ? node.body : [node]);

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

/** Whether a cancel passes through `statements`, or is looked for, before they do anything else. */
function letsCancelPass(file: File, [first, ...rest]: Node[], error: Node | null | undefined): boolean {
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

function mayGetCancel(file: File, block: Node): boolean {
  if (isInTaskGenerator(file, block)) return hasCheckpoint(file, block);
  const fn = functionAround(block);
  return ownNodes(file.source, block, 'AwaitExpression').some(
    each => (fn && isTask(file, fn)) || isCPromise(file, each.argument),
  );
}

/** The handler of `promise.catch(handler)` or `promise.then(other, handler)`, if a cancel may reach it. */
function rejectionHandlerOf(file: File, call: Node): Node | undefined {
  const { object, name, args = [] } = methodCallOf(call) ?? {};
  // With a class as its second argument, `catch` takes only errors of that.
  const handler = name === 'then' ? args[1] : name === 'catch' && args.length === 1 ? args[0] : undefined;
  return handler && (isCPromise(file, startOfChain(file, object!)) || isInTaskGenerator(file, call))
    ? handler
    : undefined;
}

/** Finds a `catch` that takes a cancel for a failure. */
export const noSwallowedCancel = defineRule(
  {
    description: 'List each catch that acts on a cancel as on a failure',
    messages: {
      swallowed:
        'This handles a cancel as it does a failure. Decide what it has to do for one: if nothing, begin with `throwIfCanceled()`, and move what must always happen to a `finally`.',
    },
  },
  (file, report) => ({
    CatchClause(node) {
      if (
        mayGetCancel(file, node.parent.block) &&
        !letsCancelPass(file, node.body.body, node.param) &&
        !isBeyondCancel(file, node)
      )
        report({ loc: file.source.getFirstToken(node)!.loc, messageId: 'swallowed' });
    },
    CallExpression(call) {
      const node = rejectionHandlerOf(file, call);
      const handler = node && follow(file.source, node);
      const isCareful = isFunction(handler) && letsCancelPass(file, statementsOf(handler.body), handler.params[0]);
      if (node && !isCareful && !isBeyondCancel(file, call)) report({ node, messageId: 'swallowed' });
    },
  }),
);
