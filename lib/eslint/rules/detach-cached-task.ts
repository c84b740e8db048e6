import { fillsCache, storeOf } from '../analysis/caches.js';
import type { File } from '../analysis/file.js';
import { hasChosenOwner, makerOf } from '../analysis/promises.js';
import { isBeyondCancel } from '../analysis/surroundings.js';
import { branchesOf } from '../syntax/fate.js';
import { inner, methodCallOf, type Node } from '../syntax/nodes.js';
import { valuesOf, variableOf } from '../syntax/variables.js';
import { defineRule } from './define.js';

/** Whether `value` may be a CPromise that has just been started, and so belongs to whichever task is running. */
function mayBeOwned(file: File, value: Node, seen = new Set<Node>()): boolean {
  const node = inner(value);
  if (seen.has(node)) return false;
  seen.add(node);
  const variable = variableOf(file.source, node);
  const sources = variable
    ? valuesOf(variable)
    : node.type === 'AssignmentExpression'
      ? [node.right]
      : branchesOf(node);
  if (sources.length) return sources.some(each => mayBeOwned(file, each, seen));
  const method = methodCallOf(node);
  const isLookup = method?.name === 'get' && file.types?.mayHave(method.object, 'set');
  if (isLookup || (node.type !== 'CallExpression' && node.type !== 'NewExpression')) return false;
  const maker = makerOf(file, node);
  return !!maker && !/^cpromise\.(resolve|reject)$/.test(maker) && !hasChosenOwner(file, node);
}

/** Finds a cached CPromise that its first caller owns. */
export const detachCachedTask = defineRule(
  {
    description: 'Require detach for a CPromise that is cached for later callers',
    messages: {
      owned:
        'This work belongs to the task that first asks for it. If that is canceled, each later caller gets the cancel. Wrap it in `CPromise.detach`.',
    },
  },
  (file, report) => {
    function check(node: Node): void {
      const store = storeOf(node);
      if (store && mayBeOwned(file, store.value) && fillsCache(file, store) && !isBeyondCancel(file, node))
        report({ node, messageId: 'owned' });
    }
    return { AssignmentExpression: check, CallExpression: check };
  },
);
