// All that pause and progress need to hear of a task's life. The code that runs, stops and settles a task calls these
// and knows nothing else of either. For a node that nobody pauses or watches, each is one or two tests.
//
// Those that may call user code say so: the caller's lists and marks must be in order by then.
import { Flag, markUnpaused } from '../state/flags.js';
import { type Edge, ensureRareState, type Handlers, type Node, type Waiter } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import { refreshPause, setPaused } from './pause.js';
import {
  callProgressListeners,
  catchUp,
  chainWeightOf,
  countYield,
  measureInput,
  raiseProgress,
  reportProgress,
  watch,
} from './progress.js';

/** `child` is new, or a new bundle, and takes after an owner with these flags. */
export function afterAdopt(child: Node, ownerFlags: number): void {
  if ((child.flags ^ ownerFlags) & Flag.Paused) setPaused(child, !!(ownerFlags & Flag.Paused));
}

/** `waiter` has begun to wait for `source`. May call user code. */
export function afterWait(waiter: Waiter, source: Node): void {
  const { flags } = nodeOf(waiter);
  if ((flags ^ source.flags) & Flag.Paused) refreshPause(source);
  if (flags & Flag.Watched) watch([waiter]);
}

/** `node` has another owner. May call user code. */
export function afterMove(node: Node): void {
  if ((node.flags | (node.parent?.flags ?? 0)) & Flag.Paused) refreshPause(node);
}

/** `node` has begun to stop, or its owner has let go of it. May call user code. */
export function afterRelease(node: Node): void {
  if (node.flags & Flag.Paused) refreshPause(node);
}

/** Gives the handlers for a link that is added to `source`, with its place in the chain. */
export function handlersAfter(source: Node, onFulfilled: unknown, onRejected: unknown): Handlers {
  return { onFulfilled, onRejected, weightBefore: chainWeightOf(source), hasRun: false };
}

/** A task or a link is about to take what its `source` gave. May call user code. */
export function beforeTurn(node: Node): void {
  const { flags } = node;
  if (flags & Flag.Watched && flags & Flag.Link) catchUp(node);
  if (node.rareState?.innerWeight && !(flags & Flag.Canceled)) countYield(node);
}

/** A combinator that pulls its inputs expects `count` of them, if that is known. */
export function afterCount(node: Node, count: number | undefined): void {
  ensureRareState(node).innerWeight = count || Infinity;
}

/** An input of a combinator has ended without deciding the result. May call user code. */
export function afterInput(edge: Edge): void {
  const { node } = edge;
  if (node.flags & Flag.Watched) reportProgress(node, measureInput(edge, 1));
  // A pool forgets the edge, so it could not be counted when somebody begins to watch.
  else if (node.rareState?.innerWeight) measureInput(edge, 1);
}

/** `node` is about to be marked as canceled. */
export function beforeCancel(node: Node): void {
  // Reports must not pass over a link that is about to leave its chain.
  if (node.flags & Flag.Watched) [node, node.source].forEach(catchUp);
}

/** The outcome of `node` is known. May call user code. */
export function afterDecide(node: Node): void {
  if (!node.rareState?.pauseRequested) return;
  node.rareState.pauseRequested = false;
  refreshPause(node);
}

/** `node` has its outcome, and its waiters are about to be woken. `afterSettle` must follow. */
export function beforeWake(node: Node): void {
  const { flags } = node;
  markUnpaused(node);
  if (flags & Flag.Watched && flags & Flag.Fulfilled) raiseProgress(node, 1);
}

/** `node` has settled, and its children have moved on. May call user code. */
export function afterSettle(node: Node): void {
  if (node.flags & Flag.Watched) callProgressListeners();
  const { rareState } = node;
  if (rareState !== null && (rareState.onProgress || rareState.onPause || rareState.onResume))
    rareState.onProgress = rareState.onPause = rareState.onResume = undefined;
}
