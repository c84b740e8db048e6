import { hasCheckpoint } from '../analysis/checkpoints.js';
import { alwaysRethrows } from '../analysis/cleanup.js';
import type { File } from '../analysis/file.js';
import { letsCancelPass, rejectionHandlerOf, statementsOf } from '../analysis/handlers.js';
import { isCPromise, makerOf, startOfChain } from '../analysis/promises.js';
import { isBeyondCancel } from '../analysis/surroundings.js';
import { isInTaskGenerator, isTask } from '../analysis/tasks.js';
import { functionAround, inner, isFunction, methodCallOf, type Node } from '../syntax/nodes.js';
import { follow } from '../syntax/variables.js';
import { nodesIn, ownNodes } from '../syntax/walk.js';
import { defineRule } from './define.js';

function mayGetCancel(file: File, block: Node): boolean {
  if (isInTaskGenerator(file, block)) return hasCheckpoint(file, block);
  const fn = functionAround(block);
  // No task is above the top of a module.
  if (!fn) return false;
  return ownNodes(file.source, block, 'AwaitExpression').some(
    each => isTask(file, fn) || isCPromise(file, each.argument),
  );
}

/** Whether a handler leaves a cancel alone, or only cleans up and passes it on. */
function isCareful(file: File, body: Node, error: Node | null | undefined): boolean {
  return letsCancelPass(file, statementsOf(body), error) || alwaysRethrows(file, body, error);
}

/** Whether the chain that ends in `link` has dealt with a cancel on the way, or has a time limit to be told of. */
function expectsCancel(link: Node): boolean {
  const method = methodCallOf(inner(link));
  return !!method && (/^(canceled|timeout|cancelAndWait)$/.test(method.name) || expectsCancel(method.object));
}

const EFFECTS = /^((Call|New|Assignment|Update|TaggedTemplate)Expression|ThrowStatement)$/;

/** Whether a cancel may come to the handler that `call` adds to a promise, and go wrong there. */
function mayMistake(file: File, call: Node, handler: Node): boolean {
  const body = isFunction(handler) ? handler.body : undefined;
  // A task gets its cancel whatever a handler returns.
  if (isInTaskGenerator(file, call)) return !body || nodesIn(file.source, body).some(({ type }) => EFFECTS.test(type));
  // Elsewhere a handler that does nothing is how a cancel is dropped, and that of a request has to answer for one too.
  const { object } = methodCallOf(call)!;
  const maker = makerOf(file, startOfChain(file, object));
  const isEmpty = !!body && !statementsOf(body).length;
  return !!functionAround(call) && !!maker && maker !== 'cpromise.forRequest' && !isEmpty && !expectsCancel(object);
}

/** Finds a `catch` that takes a cancel for a failure. */
export const noSwallowedCancel = defineRule(
  {
    description: 'Require a catch to tell a cancel from a failure',
    messages: {
      swallowed:
        'This handles a cancel as it does a failure. Decide what it has to do for one: if nothing, begin with `throwIfCanceled()`, and move what must always happen to a `finally`.',
    },
  },
  (file, report) => ({
    CatchClause(node) {
      if (
        mayGetCancel(file, node.parent.block) &&
        !isCareful(file, node.body, node.param) &&
        !isBeyondCancel(file, node)
      )
        report({ loc: file.source.getFirstToken(node)!.loc, messageId: 'swallowed' });
    },
    CallExpression(call) {
      const node = rejectionHandlerOf(call);
      const handler = node && follow(file.source, node);
      if (!handler || !mayMistake(file, call, handler)) return;
      if (!(isFunction(handler) && isCareful(file, handler.body, handler.params[0])) && !isBeyondCancel(file, call))
        report({ node, messageId: 'swallowed' });
    },
  }),
);
