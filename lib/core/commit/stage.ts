// Tells the work around a commit how far that has come, so that a cancel of it can say `committed`.
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import { nodeOf, parentOf } from '../state/relations.js';
import { CommitStage } from './state.js';

/** Whether a commit has fulfilled in the work of `node`. */
export const hasCommitted = (node: Node): boolean => node.rare?.stage === CommitStage.Fulfilled;

/** `node` may have been canceled. If a commit has fulfilled in its work, the cancel is made to say so. */
export function afterCancel(node: Node): void {
  // A user's own error may be frozen.
  if (node.flags & Flag.Canceled && hasCommitted(node)) Reflect.set(node.reason!, 'committed', true);
}

/** Notes `stage` on a pending node, and on all that own it, wait for it or are its clients. Each node is raised at most twice. */
export function raiseCommitStage(start: Node, stage: CommitStage): void {
  const due = [start];
  for (const node of due) {
    const rare = ensureRareState(node);
    if ((rare.stage ?? 0) >= stage) continue;
    rare.stage = stage;
    afterCancel(node);
    if (node.parent) due.push(parentOf(node)!);
    rare.clients?.forEach(client => due.push(client));
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) due.push(nodeOf(waiter));
  }
}
