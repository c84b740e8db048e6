// Tells the work around a commit how far that has come, so that a cancel of it can say `committed`.
import { Flag } from '../state/flags.js';
import { CommitStage, ensureRareState, type Node } from '../state/node.js';
import { nodeOf, parentOf } from '../state/relations.js';

/** Whether a commit has fulfilled in the work of `promise`. */
export function hasCommitted(promise: object): boolean {
  return (promise as Node).rareState?.commitStage === CommitStage.Fulfilled;
}

/** Makes the cancel of `node` say so, if a commit has fulfilled in its work. */
export function stampCancel(node: Node): void {
  // A user's own error may be frozen.
  if (node.flags & Flag.Canceled && hasCommitted(node)) Reflect.set(node.reason!, 'committed', true);
}

/** Notes `stage` on a pending node, and on all that own it, wait for it or are its clients. Each node is raised at most twice. */
export function raiseCommitStage(start: Node, stage: CommitStage): void {
  const due = [start];
  for (const node of due) {
    const rareState = ensureRareState(node);
    if ((rareState.commitStage ?? 0) >= stage) continue;
    rareState.commitStage = stage;
    stampCancel(node);
    if (node.parent) due.push(parentOf(node)!);
    rareState.clients?.forEach(client => due.push(client));
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) due.push(nodeOf(waiter));
  }
}

/** Passes the stage of `source` to a new waiter. A result that is kept and asked for again tells only the first. */
export function passCommitStage(source: Node, waiter: Node): void {
  if (!(source.flags & Flag.Settled) || source.liveWaiters === 1)
    raiseCommitStage(waiter, source.rareState!.commitStage!);
}
