// Progress flows from a source to its waiters, but only along nodes that are `Watched`.
import {
  type Callback,
  type Edge,
  extrasOf,
  Flag,
  type Group,
  type Handlers,
  type Node,
  nodeOf,
  type Waiter,
  waitsOf,
} from './node.js';

// Listeners are called only once the tree is in order again, since they may change it.
const dueCalls: Callback[] = [];

/** A node's share in what waits for it. */
export function weightOf(node: Node | null): number {
  return node?.extras?.weight ?? 1;
}

/** The weight of a chain up to and including `node`. A link that only catches adds no work to it. */
export function chainWeightOf(node: Node): number {
  const handlers = node.flags & Flag.Link ? (node.work as Handlers | null) : null;
  return handlers ? handlers.weightBefore + (node.extras?.weight ?? (handlers.onFulfilled ? 1 : 0)) : weightOf(node);
}

/** How far a node has come, as far as is known. */
export function progressOf(node: Node | null): number {
  return node && node.flags & Flag.Fulfilled ? 1 : (node?.extras?.progress ?? 0);
}

/** The progress that a waiter's source amounts to for the waiter's node. */
function measure(waiter: Waiter): number {
  const { flags, work, extras } = nodeOf(waiter);
  const progress = progressOf(waiter.source);
  if (flags & Flag.Ended) return 0;
  if (flags & Flag.Group) return (work as Group).measure(waiter as Edge, progress);
  if (flags & Flag.Link) {
    const { weightBefore, hasRun } = work as Handlers;
    const total = chainWeightOf(waiter as Node);
    return (hasRun ? weightBefore + (total - weightBefore) * progress : weightBefore * progress) / total;
  }
  if (flags & Flag.Weighted) return (extras!.doneWeight! + weightOf(waiter.source) * progress) / extras!.innerWeight!;
  // A running generator may yield any number of times; a node that follows its source is as far as that.
  return work ? 0 : progress;
}

/** Raises the progress of a node and of its watched waiters. `callProgressListeners` must follow. */
export function raiseProgress(start: Node, value: number, data?: unknown): void {
  const due: [Node, number][] = [[start, value]];
  for (const [node, measured] of due) {
    const extras = extrasOf(node);
    const before = extras.progress ?? 0;
    const progress = (extras.progress = measured > before ? Math.min(measured, 1) : before);
    if (progress === before && (data === undefined || due.length > 1)) continue;
    for (const listener of extras.onProgress ?? []) dueCalls.push(() => listener(progress, data));
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) {
      const above = nodeOf(waiter);
      if (above.flags & Flag.Watched && !(waiter.flags & Flag.Left)) due.push([above, measure(waiter)]);
    }
  }
}

/** Calls the listeners that are due, in order. */
export function callProgressListeners(): void {
  while (dueCalls.length) dueCalls.shift()!();
}

/** Raises the progress of a node, and tells the listeners. */
export function reportProgress(node: Node, value: number, data?: unknown): void {
  raiseProgress(node, value, data);
  callProgressListeners();
}

/** Starts to track the progress of these waiters, and of all that they wait for. */
export function watch(waiters: Iterable<Waiter>): void {
  const found = [...waiters];
  for (const waiter of found) {
    const { source } = waiter;
    nodeOf(waiter).flags |= Flag.Watched;
    if (!source || source.flags & Flag.Watched) continue;
    source.flags |= Flag.Watched;
    for (const below of waitsOf(source)) found.push(below);
  }
  for (const waiter of found.reverse()) raiseProgress(nodeOf(waiter), measure(waiter));
  callProgressListeners();
}

/** Reads the progress of a node, which is tracked from then on. */
export function readProgress(node: Node): number {
  if (!(node.flags & Flag.Watched)) watch(waitsOf(node));
  node.flags |= Flag.Watched;
  return progressOf(node);
}

/** Counts the yield that a `Weighted` task has come back from. */
export function countYield(task: Node, source: Node | null): void {
  const extras = task.extras!;
  reportProgress(task, (extras.doneWeight! += weightOf(source)) / extras.innerWeight!);
}
