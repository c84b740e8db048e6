import { cancel, stopBelow } from './cancel.js';
import { claimFailure, createFailure, recordFailure } from './failure.js';
import { extrasOf, Flag, type Node } from './node.js';
import { refreshPause } from './pause.js';
import { callProgressListeners, raiseProgress } from './progress.js';
import { isQuiet, unneeded } from './reasons.js';
import { enqueue } from './scheduler.js';
import { reasonOf } from './signal.js';
import { clearTimer } from './timer.js';
import { extendTrace, inheritTrace } from './trace.js';
import { adopt, leaveParent } from './tree.js';
import { reportIfUnhandled } from './unhandled.js';
import { wakeWaiters } from './waiters.js';

/** Finds a keeper for a failure, once the node's waiters have had their turn. */
function routeFailure(node: Node): void {
  const { flags, parent, holders } = node;
  const failure = node.extras!.failure!;
  const { error } = failure;
  leaveParent(node);
  if (flags & Flag.Claimed) return;

  if (parent && flags & Flag.Spawned && !holders && !isQuiet(error)) {
    if (error === parent.reason) return;
    inheritTrace(parent, error, node);
    const inCleanup = failure.inCleanup || !!(flags & Flag.Shielded && parent.flags & Flag.Uncancelable);
    node.flags |= Flag.Claimed;
    recordFailure(parent, { ...failure, inCleanup });
    // A parent for which it is too late to be canceled must still stop its other children at once.
    if (!cancel(parent, unneeded(error)) && !(parent.flags & Flag.Canceled)) stopBelow(parent, reasonOf(parent));
    if (parent.flags & Flag.Ended) enqueue(parent);
    return;
  }

  let keeper = parent;
  while (keeper && (keeper.flags & (Flag.Decided | Flag.Stopping)) === Flag.Decided) keeper = keeper.parent;
  if (keeper && keeper.flags & Flag.Stopping && (failure.inCleanup || flags & Flag.Shielded)) {
    const claimed = claimFailure(keeper, node);
    if (claimed) recordFailure(keeper, claimed);
  }
  reportIfUnhandled(node);
}

/** Children that outlive a success move up, so that they stay in the tree. */
function handOverChildren(node: Node): void {
  const { parent } = node;
  for (let child; (child = node.firstChild);) {
    leaveParent(child);
    if (parent) adopt(parent, child);
    if (child.flags & Flag.Paused) refreshPause(child);
  }
  if (parent && parent.flags & Flag.Ended) enqueue(parent);
}

function fixOutcome(node: Node): void {
  const { flags, reason } = node;
  if (!(flags & Flag.Failed)) {
    if ((flags & (Flag.Canceled | Flag.Recovered)) !== Flag.Canceled) {
      node.flags |= Flag.Fulfilled;
      return;
    }
    // A timeout is a failure of the node that it was set on, and of no other.
    if (flags & Flag.CancelRoot && !isQuiet(reason)) extrasOf(node).failure = createFailure(reason, false);
  }
  const failure = node.extras?.failure;
  node.flags |= Flag.Rejected;
  node.value = failure ? failure.error : reason;
  if (failure) extendTrace(node, failure.error);
}

/** Settles a node that has ended and has nothing left to wait for. */
export function settle(node: Node): void {
  fixOutcome(node);
  const { flags } = node;
  node.flags &= ~Flag.Paused;
  node.work = node.context = null;
  if (flags & Flag.Watched && flags & Flag.Fulfilled) raiseProgress(node, 1);
  wakeWaiters(node);
  if (node.firstChild) handOverChildren(node);

  const { extras } = node;
  if (extras?.failure) {
    node.onTurn = routeFailure;
    enqueue(node);
  } else leaveParent(node);

  if (flags & Flag.Watched) callProgressListeners();
  if (!extras) return;
  const { onSettled } = extras;
  clearTimer(extras.timeout);
  extras.onSettled = extras.onCancel = extras.abort = extras.onProgress = extras.onPause = extras.onResume = undefined;
  if (onSettled) for (const callback of onSettled) callback();
}
