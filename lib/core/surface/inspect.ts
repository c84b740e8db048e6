import { check } from '../../base/check.js';
import type { CPromise } from '../../base/types.js';
import { namesOnWayOf } from '../explain/index.js';
import { readProgress } from '../progress/index.js';
import { Node } from '../state/node.js';
import { describeWait, displayName, kindOf, outline, stateOf } from './outline.js';

/** A snapshot of one node of a task tree. */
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

function snapshot(node: Node): TreeNode {
  return {
    name: displayName(node),
    kind: kindOf(node),
    state: stateOf(node),
    waitingFor: describeWait(node),
    progress: readProgress(node),
    children: [],
  };
}

/**
 * Gives a task tree as plain data. Work stands under what waits for it, or else under its owner.
 *
 * @example
 * const { state, waitingFor, children } = inspectTree(job);
 */
export function inspectTree(task: CPromise<unknown>): TreeNode {
  const root: unknown = task;
  check(root instanceof Node, 'task', 'a CPromise', task);
  return outline(root, snapshot);
}

/**
 * Gives the names of the tasks that an error came up through, innermost first. Tasks with neither a
 * label nor a function name are left out.
 *
 * @example
 * job.catch(error => console.error(error, taskTrace(error).join(' < ')));
 */
export function taskTrace(error: unknown): string[] {
  return namesOnWayOf(error);
}
