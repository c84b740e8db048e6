import { check } from '../../base/checks/arguments.js';
import type { CPromise } from '../../base/types.js';
import { namesOnWayOf } from '../explain/index.js';
import { startPeeking } from '../progress/index.js';
import type { Node } from '../state/node.js';
import { nodeIn } from '../state/promise.js';
import { describeWait, displayName, kindOf, outline, stateOf } from './outline.js';

/**
 * A snapshot of one node of a task tree.
 *
 * @example
 * const count = (node: TreeNode): number => node.children.reduce((sum, child) => sum + count(child), 1);
 * console.log(count(inspectTree(CPromise.all([CPromise.delay(10), CPromise.delay(20)]))));
 * // prints: 3
 */
export interface TreeNode {
  /** Its label, or else its function's name, or else its `kind`. */
  name: string;
  /** What it is. */
  kind: 'task' | 'link' | 'delay' | 'promise' | 'all' | 'allSettled' | 'race' | 'any';
  /** How far it has come. `canceling` and `failing` mean that its cleanup is still running. */
  state: 'running' | 'paused' | 'canceling' | 'failing' | 'fulfilled' | 'rejected' | 'canceled';
  /** What it waits for, in words; `null` if nothing. */
  waitingFor: string | null;
  /** From 0 to 1. */
  progress: number;
  /** The pending work that it owns or waits for, and the streams that it reads and groups that it uses. Shared work is listed once. */
  children: TreeNode[];
}

function snapshot(node: Node, progress: number): TreeNode {
  return {
    name: displayName(node),
    kind: kindOf(node),
    state: stateOf(node),
    waitingFor: describeWait(node),
    progress,
    children: [],
  };
}

/**
 * Gives a task tree as plain data. Work stands under what waits for it, or else under its owner. To look changes
 * nothing in the tree.
 *
 * @example
 * const job = CPromise.all([CPromise.delay(10), CPromise.delay(20)]);
 * const { kind, state, children } = inspectTree(job);
 * console.log(kind, state, children.length);
 * // prints: all running 2
 */
export function inspectTree(task: CPromise<unknown>): TreeNode {
  const root = nodeIn(task);
  check(root, 'task', 'a CPromise', task);
  const progressOf = startPeeking();
  return outline(root, node => snapshot(node, progressOf(node)));
}

/**
 * Gives the names of the tasks that an error came up through, innermost first. Tasks with neither a
 * label nor a function name are left out.
 *
 * @example
 * function* pay() {
 *   yield* CPromise.delay(10);
 *   throw new Error('declined');
 * }
 * function* checkout() {
 *   yield* CPromise.from(pay);
 * }
 * await CPromise.from(checkout).catch(error => console.log(taskTrace(error)));
 * // prints: [ 'pay', 'checkout' ]
 */
export function taskTrace(error: unknown): string[] {
  return namesOnWayOf(error);
}
