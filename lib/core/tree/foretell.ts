// A failure takes time to come up, since each level cleans up first. Work above it learns of it at once, so that an `all`
// that is bound to fail starts nothing more.
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node, type Waiter } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import { combinatorOf, handlersOf } from '../state/work.js';

/** Whether no code of the user's stands between a failure of the waiter's source and its own. */
function failsWithSource(waiter: Waiter): boolean {
  if (waiter.flags & Flag.Left) return false;
  const node = nodeOf(waiter);
  const policy = combinatorOf(node)?.policy;
  if (policy) return policy.stopsOnError && !policy.stopsOnValue;
  const handlers = handlersOf(node);
  return handlers ? !handlers.onRejected : !node.work;
}

/** Notes that `start` is bound to reject, and so is all that would only pass that on. Each node is noted once. */
export function foretellFailure(start: Node): void {
  const due = [start];
  for (const node of due) {
    const rare = ensureRareState(node);
    if (rare.willFail) continue;
    rare.willFail = true;
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) {
      if (failsWithSource(waiter)) due.push(nodeOf(waiter));
    }
  }
}

/** Notes that the source of `waiter` has rejected, or is bound to. */
export function foretellTo(waiter: Waiter): void {
  if (failsWithSource(waiter)) foretellFailure(nodeOf(waiter));
}
