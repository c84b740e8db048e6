// Progress: a number from 0 to 1 that flows from work to what waits for it, for a progress bar.
//
// Nothing is measured until somebody asks, which marks the work as `Watched`. A moment that may call the user's
// listeners says so: the tree must be in order by then.
import { check, checkWeight } from '../../base/checks/arguments.js';
import { Flag, markRunning } from '../state/flags.js';
import { type Edge, ensureRareState, type Node, type Waiter } from '../state/node.js';
import {
  callProgressListeners,
  catchUp,
  measureInput,
  raiseProgress,
  reportProgress,
  watch,
  weightOf,
} from './flow.js';

export { chainWeightOf, readProgress, weightOf } from './flow.js';
export { onProgress } from './listen.js';
export { startPeeking } from './peek.js';

/** `scope.progress` */
export function setProgress(node: Node, value: unknown, data: unknown): void {
  check(typeof value === 'number' && value === value, 'value', 'a number from 0 to 1', value);
  if (!(node.flags & (Flag.Settled | Flag.Canceled))) reportProgress(node, value, data);
}

function setTotal(node: Node, total: number | undefined): void {
  ensureRareState(node).innerWeight = total || Infinity;
}

/** `scope.innerWeight` */
export function setInnerWeight(node: Node, total: number): void {
  checkWeight(total, 'total');
  setTotal(node, total);
  node.rare!.doneWeight = 0;
}

/** `promise.weight`, for a weight that has been checked. */
export function setWeight(node: Node, weight: number): void {
  ensureRareState(node).weight = weight;
}

/** `scope.isCaptured` */
export const isWatched = ({ flags }: Node): boolean => !!(flags & Flag.Watched);

/** `waiter` has begun to wait on behalf of `node`. May call user code. */
export function afterWait(node: Node, waiter: Waiter): void {
  if (node.flags & Flag.Watched) watch([waiter]);
}

/** Counts the yield that a task with an `innerWeight` has come back from. */
function countYield(task: Node): void {
  const rare = task.rare!;
  // A listener may cancel it, which must not queue it for a second turn.
  markRunning(task);
  reportProgress(task, (rare.doneWeight! += weightOf(task.source)) / rare.innerWeight!);
}

/** A task or a link is about to take what its `source` gave. May call user code. */
export function beforeTurn(node: Node): void {
  const { flags } = node;
  if (flags & Flag.Watched && flags & Flag.Link) catchUp(node);
  if (node.rare?.innerWeight && !(flags & Flag.Canceled)) countYield(node);
}

/** A combinator that pulls its inputs expects so many of them, if that is known. */
export { setTotal as afterCount };

/** An input of a combinator has ended without deciding the result. May call user code. */
export function afterInput(edge: Edge): void {
  const { node } = edge;
  if (node.flags & Flag.Watched) reportProgress(node, measureInput(edge, 1));
  // A pool forgets the edge, so it could not be counted when somebody begins to watch.
  else if (node.rare?.innerWeight) measureInput(edge, 1);
}

/** `node` is about to be marked as canceled. */
export function beforeCancel(node: Node): void {
  // Reports must not pass over a link that is about to leave its chain.
  if (node.flags & Flag.Watched) [node, node.source].forEach(catchUp);
}

/** `node` has its outcome, and its waiters are about to be woken. `afterSettle` must follow. */
export function beforeWake(node: Node): void {
  if (node.flags & Flag.Watched && node.flags & Flag.Fulfilled) raiseProgress(node, 1);
}

/** `node` has settled, and its children have moved on. May call user code. */
export function afterSettle(node: Node): void {
  if (!(node.flags & Flag.Watched)) return;
  callProgressListeners();
  node.rare!.onProgress = undefined;
}
