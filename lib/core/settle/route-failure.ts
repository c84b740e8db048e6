import { isPlainCancel, unneeded } from '../../base/cancels/reasons.js';
import * as explain from '../explain/index.js';
import { Flag, markClaimed } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { leaveParent } from '../state/owning.js';
import { ownerPastSuccesses, parentOf } from '../state/relations.js';
import { enqueue, repeatTurnAfterMicrotasks } from '../state/scheduler/run-queue.js';
import { cancel, stopBelow } from '../stop/cancel.js';
import { reasonOf } from '../stop/signal.js';
import { claimFailure, isEchoFor, recordFailure } from './failure.js';
import { reportIfUnhandled } from './unhandled.js';

/** Finds a keeper for a failure, once the node's waiters have had their turn. */
export function routeFailure(node: Node): void {
  if (node.liveWaiters || !(node.flags & Flag.Spawned)) return findKeeper(node);
  // An `await` becomes a waiter only a microtask later, and may be about to catch this.
  node.onTurn = findKeeper;
  repeatTurnAfterMicrotasks(node);
}

function findKeeper(node: Node): void {
  const { flags, liveWaiters } = node;
  const parent = parentOf(node);
  const keeper = ownerPastSuccesses(node);
  const failure = node.rare!.failure!;
  const { error } = failure;
  leaveParent(node);
  if (flags & Flag.Claimed) return;

  if (parent && flags & Flag.Spawned && !liveWaiters && !isPlainCancel(error)) {
    if (isEchoFor(parent, error)) return;
    explain.afterError(parent, error, node);
    const inCleanup = failure.inCleanup || !!(flags & Flag.Shielded && parent.flags & Flag.Uncancelable);
    markClaimed(node);
    const wasStopping = parent.flags & Flag.Stopping;
    recordFailure(parent, { ...failure, inCleanup });
    if (wasStopping) return;
    // If the parent can no longer be canceled, its other children must still stop at once.
    if (!cancel(parent, unneeded(error))) stopBelow(parent, reasonOf(parent));
    if (parent.flags & Flag.Ended) enqueue(parent);
    return;
  }

  if (keeper && keeper.flags & Flag.Stopping && (failure.inCleanup || flags & Flag.Shielded)) {
    const claimed = claimFailure(keeper, node);
    if (claimed) recordFailure(keeper, claimed);
  }
  reportIfUnhandled(node);
}
