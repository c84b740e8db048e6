import type { Type, Types } from '../analysis/checker.js';
import type { File } from '../analysis/file.js';
import { isCPromise } from '../analysis/promises.js';
import { isUnderGrace, outlastsCancel } from '../analysis/surroundings.js';
import { isTask } from '../analysis/tasks.js';
import { branchesOf } from '../syntax/fate.js';
import { contains, type Fn, functionAround, inner, type Node, pathUp, type Tree } from '../syntax/nodes.js';
import { mayPrecede } from '../syntax/order.js';
import { ownNodes } from '../syntax/walk.js';
import { defineRule } from './define.js';

/** These wait for their first argument, and for nothing else. */
const PASS_THROUGH = /^(cpromise\.(wait|all|allSettled)|global\.Promise\.resolve)$/;

function hasNativePromise(file: File, types: Types, wrapped: Node): boolean {
  const node = inner(wrapped);
  const isPassedThrough = node.type === 'CallExpression' && PASS_THROUGH.test(file.nameOf(node.callee) ?? '');
  // A pool runs its inputs, and may have a grace of its own.
  if (isPassedThrough && node.arguments.length > 1) return false;
  const parts = isPassedThrough ? node.arguments : node.type === 'ArrayExpression' ? node.elements : branchesOf(node);
  if (parts.length) return parts.some(part => part && hasNativePromise(file, types, part));
  // A cancel does reach a thenable that has a `cancel`.
  const isNative = (type: Type): boolean => !!type.getProperty('then') && !type.getProperty('cancel');
  return types.partsOf(types.of(node)).some(isNative) && !isCPromise(file, node);
}

function followsUse(file: File, fn: Fn, node: Node): boolean {
  const calls = ownNodes(file.source, fn.body, 'CallExpression');
  return calls.some(
    call => file.nameOf(call.callee) === 'scope.use' && !contains(node, call) && mayPrecede(call, node),
  );
}

const hasFinally = (fn: Fn, node: Node): boolean =>
  pathUp(node, fn).some(each => each.type === 'TryStatement' && each.finalizer && contains(each.block, node));

/** Finds a wait that a cancel leaves while its promise may still use a resource. */
export const graceForResource = defineRule(
  {
    description: 'Require grace where a task holds a resource and waits for a native promise',
    messages: {
      early:
        'A cancel leaves this native promise at once, so the cleanup may run while it still uses the resource. Give the task the option `grace`.',
    },
  },
  (file, report) => {
    function check(node: Tree.YieldExpression | Tree.AwaitExpression): void {
      const fn = functionAround(node);
      if (!file.types || !fn || !node.argument || !isTask(file, fn)) return;
      // The `finally` of an async function runs only when the promise has settled.
      const holdsResource = followsUse(file, fn, node) || (fn.generator && hasFinally(fn, node));
      if (
        holdsResource &&
        hasNativePromise(file, file.types, node.argument) &&
        !outlastsCancel(file, node) &&
        !isUnderGrace(file, node)
      )
        report({ node, messageId: 'early' });
    }
    return { YieldExpression: check, AwaitExpression: check };
  },
);
