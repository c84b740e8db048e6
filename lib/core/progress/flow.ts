// Progress flows from a source to its waiters, but only along nodes that are `Watched`. In a chain it passes
// over the waiting links that nobody listens to. They catch up when they are asked, or when their turn comes.
import { Flag, markWatched } from '../state/flags.js';
import {
  type Callback,
  type Edge,
  ensureRareState,
  type Handlers,
  HELPER,
  type Node,
  type Waiter,
} from '../state/node.js';
import { nodeOf, waitsOf } from '../state/relations.js';
import { combinatorOf, handlersOf } from '../state/work.js';

// Listeners are called only once the tree is in order again, since they may change it.
const dueCalls: Callback[] = [];
let nextCall = 0;

/** A node's share in what waits for it. */
export const weightOf = (node: Node | null): number => node?.rare?.weight ?? 1;

/** The weight of a chain up to and including `node`. A link that only catches adds no work to it. */
export function chainWeightOf(node: Node): number {
  const handlers = handlersOf(node);
  return handlers !== null
    ? handlers.weightBefore + (node.rare?.weight ?? (handlers.onFulfilled ? 1 : 0))
    : weightOf(node);
}

/** The handlers of a watched link that still waits for the chain above. */
function waitingHandlers(waiter: Waiter): Handlers | null {
  const handlers = handlersOf(waiter);
  return waiter.flags & Flag.Watched && !(waiter.flags & Flag.Canceled) && !handlers?.hasRun ? handlers : null;
}

/** The first link, from `start` on, whose progress matters to more than the next link. */
function skipFrom(start: Node): Node {
  const passed: Node[] = [];
  let link = start;
  for (let next; !link.rare?.onProgress && link.liveWaiters === 1 && (next = link.firstWaiter);) {
    if (waitingHandlers(next)?.weightBefore !== chainWeightOf(link)) break;
    passed.push(link);
    link = link.rare?.skipTo ?? (next as Node);
  }
  for (const each of passed) ensureRareState(each).skipTo = link;
  return link;
}

/** Brings a link that reports have passed over up to date, with those above it, and has them passed over no more. */
export function catchUp(last: Node | null): void {
  const passed: Node[] = [];
  for (let link = last; link?.rare?.skipTo; link = link.source) {
    link.rare.skipTo = undefined;
    passed.push(link);
  }
  for (const link of passed.reverse()) link.rare!.progress = Math.max(measure(link) || 0, progressOf(link));
}

/** How far a node has come, as far as is known. */
export function progressOf(node: Node | null): number {
  if (node?.rare?.skipTo) catchUp(node);
  return node && node.flags & Flag.Fulfilled ? 1 : (node?.rare?.progress ?? 0);
}

/** Whether the input at `edge` has a say in the progress of its combinator. */
export const countsForProgress = ({ index, node }: Edge): boolean =>
  index !== HELPER && !(node.flags & Flag.Uncancelable);

/** Whether a combinator has had all its inputs from the start. A pool has not, and there each counts as one. */
const isFixed = (node: Node): boolean => Array.isArray(combinatorOf(node)!.edges);

/** The weight of all the inputs of an `all`. A pool has given its own. */
export function totalWeightOf(node: Node): number {
  return node.rare?.innerWeight || [...waitsOf(node)].reduce((sum, { source }) => sum + weightOf(source), 0);
}

/** What the input at `edge` adds to the weight that its `all` has counted as done, given that it has come this far. */
export function gainOf(edge: Edge, progress: number): number {
  const gain = (edge.flags & Flag.Left ? 1 : progress) - (edge.counted ?? 0);
  return isFixed(edge.node) ? gain * weightOf(edge.source) : gain;
}

/** The progress of a combinator, given that the input at `edge` has come this far. An `all` keeps count of that. */
export function measureInput(edge: Edge, progress: number): number {
  const { node } = edge;
  const isDone = edge.flags & Flag.Left;
  if (!countsForProgress(edge)) return 0;
  if (combinatorOf(node)!.policy.stopsOnValue) return isDone ? 0 : progress;
  const rare = ensureRareState(node);
  rare.innerWeight = totalWeightOf(node);
  rare.doneWeight = (rare.doneWeight ?? 0) + gainOf(edge, progress);
  // A pool forgets an edge that is done.
  if (isFixed(node) || !isDone) edge.counted = isDone ? 1 : progress;
  return rare.doneWeight / rare.innerWeight;
}

/** The progress that a waiter's source amounts to for the waiter's node. */
export function measure(waiter: Waiter, progress = progressOf(waiter.source)): number {
  const { flags, work, rare } = nodeOf(waiter);
  if (flags & Flag.Ended) return 0;
  if (flags & Flag.Combinator) return measureInput(waiter as Edge, progress);
  if (flags & Flag.Link) {
    const { weightBefore, hasRun } = handlersOf(waiter)!;
    const total = chainWeightOf(waiter as Node);
    return (hasRun ? weightBefore + (total - weightBefore) * progress : weightBefore * progress) / total;
  }
  if (rare?.innerWeight) return (rare.doneWeight! + weightOf(waiter.source) * progress) / rare.innerWeight;
  // A running generator may yield any number of times; a node that follows its source is as far as that.
  return work ? 0 : progress;
}

/** Raises the progress of a node and of its watched waiters. `callProgressListeners` must follow. */
export function raiseProgress(start: Node, value: number, data?: unknown): void {
  const due: [Node, number][] = [[start, value]];
  for (const [node, measured] of due) {
    const rare = ensureRareState(node);
    const before = rare.progress ?? 0;
    const progress = (rare.progress = measured > before ? Math.min(measured, 1) : before);
    if (progress === before && (data === undefined || due.length > 1)) continue;
    for (const listener of rare.onProgress ?? []) dueCalls.push(() => listener(progress, data));
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) {
      const above = nodeOf(waiter);
      const handlers = waitingHandlers(waiter);
      if (handlers) {
        const link = skipFrom(above);
        due.push([link, (handlers.weightBefore * progress) / chainWeightOf(link)]);
      } else if (above.flags & Flag.Watched && !(waiter.flags & Flag.Left)) due.push([above, measure(waiter)]);
    }
  }
}

/** Calls the listeners that are due, in order. */
export function callProgressListeners(): void {
  while (nextCall < dueCalls.length) dueCalls[nextCall++]!();
  dueCalls.length = nextCall = 0;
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
    markWatched(nodeOf(waiter));
    if (!source || source.flags & Flag.Watched) continue;
    markWatched(source);
    for (const below of waitsOf(source)) found.push(below);
  }
  for (const waiter of found.reverse()) raiseProgress(nodeOf(waiter), measure(waiter));
  callProgressListeners();
}

/** Reads the progress of a node, which is tracked from then on. */
export function readProgress(node: Node): number {
  if (!(node.flags & Flag.Watched)) watch(waitsOf(node));
  markWatched(node);
  return progressOf(node);
}
