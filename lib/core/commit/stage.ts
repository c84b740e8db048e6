// Tells the work around a commit how far that has come, so that a cancel of it can say `committed`.
import { committedCopyOf } from '../../base/cancels/committed-copy.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { ensureRareState, type Node } from '../state/node.js';
import { parentOf, waitersOf } from '../state/relations.js';
import { CommitStage } from './state.js';

/** Whether a commit has fulfilled in the work of `node`. */
export const hasCommitted = (node: Node): boolean => node.rare?.stage === CommitStage.Fulfilled;

/** A cancel as the code and the waiters of `node` get it. If a commit has fulfilled in its work, it says so. */
export function cancelFor(node: Node, cancel = node.reason!): CanceledError {
  return hasCommitted(node) ? committedCopyOf(cancel) : cancel;
}

/** Notes `stage` on a pending node, and on all that own it, wait for it or are its clients. Each node is raised at most twice. */
export function raiseCommitStage(start: Node, stage: CommitStage): void {
  const due = [start];
  for (const node of due) {
    const rare = ensureRareState(node);
    if ((rare.stage ?? 0) >= stage) continue;
    rare.stage = stage;
    if (stage === CommitStage.Fulfilled) rare.onCommit?.();
    if (node.parent) due.push(parentOf(node)!);
    rare.clients?.forEach(client => due.push(client));
    waitersOf(node, due);
  }
}
