import type { Type, Types } from '../analysis/checker.js';
import type { File } from '../analysis/file.js';
import { isCPromise } from '../analysis/promises.js';
import { isUnderGrace, outlastsCancel } from '../analysis/surroundings.js';
import { isTask } from '../analysis/tasks.js';
import { branchesOf } from '../syntax/fate.js';
import { contains, type Fn, functionAround, inner, type Node, pathUp, type Tree } from '../syntax/nodes.js';
import { defineRule } from './define.js';

/** These wait for their first argument, and for nothing else. */
const PASS_THROUGH = /^(cpromise\.(wait|all|allSettled)|global\.Promise\.resolve)$/;

function hasNativePromise(file: File, types: Types, wrapped: Node): boolean {
  const node = inner(wrapped);
  const isPassedThrough = node.type === 'CallExpression' && PASS_THROUGH.test(file.nameOf(node.callee) ?? '');
  // A combinator with options may have a grace of its own, and a mapper makes its promises mere items.
  if (isPassedThrough && node.arguments.length > 1) return false;
  const parts = isPassedThrough ? node.arguments : node.type === 'ArrayExpression' ? node.elements : branchesOf(node);
  if (parts.length) return parts.some(part => part && hasNativePromise(file, types, part));
  // A cancel does reach a thenable that has a `cancel`.
  const isNative = (type: Type): boolean => !!type.getProperty('then') && !type.getProperty('cancel');
  return types.partsOf(types.of(node)).some(isNative) && !isCPromise(file, node);
}

const hasFinally = (fn: Fn, node: Node): boolean =>
  pathUp(node, fn).some(each => each.type === 'TryStatement' && each.finalizer && contains(each.block, node));

/** Finds a wait that a cancel leaves while its promise may still use what a `finally` gives back. */
export const graceForResource = defineRule(
  {
    description: 'Require `use` or grace where the `finally` of a task follows a wait for a native promise',
    messages: {
      early:
        'A cancel leaves this native promise at once, so the `finally` may run while it still uses the resource. Take the resource with `use`, whose release waits for it, or give the task the option `grace`.',
    },
  },
  (file, report) => {
    function check(node: Tree.YieldExpression): void {
      const fn = functionAround(node);
      if (!file.types || !fn || !node.argument || !isTask(file, fn)) return;
      if (
        hasFinally(fn, node) &&
        hasNativePromise(file, file.types, node.argument) &&
        !outlastsCancel(file, node) &&
        !isUnderGrace(file, node)
      )
        report({ node, messageId: 'early' });
    }
    return { YieldExpression: check };
  },
);
