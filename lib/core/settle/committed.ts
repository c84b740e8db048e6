// The one way for a canceled task to fulfill: it has taken the result of a commit, and passed no checkpoint since.
import { Flag, markCommitted, markUncommitted } from '../state/flags.js';
import { CommitStage, type Node } from '../state/node.js';
import { raiseCommitStage } from '../tree/commit-stage.js';

const STANDS = Flag.Committed | Flag.Fulfilled;

/** Whether `task` or `source` is `Committed`. Only then is there anything for `afterWaitEnded` to do. */
export function isNearCommit(task: Node, source: Node | null): boolean {
  return !!((task.flags | (source !== null ? source.flags : 0)) & Flag.Committed);
}

/** Notes that `task` is done waiting for `source`. Any wait is a checkpoint, but that for a commit or a shield. */
export function afterWaitEnded(task: Node, source: Node | null): void {
  const flags = source ? source.flags : 0;
  // Once the cancel has been thrown, a commit in the cleanup must not be a way to swallow it.
  if ((flags & STANDS) === STANDS && (task.flags & (Flag.Task | Flag.CancelThrown)) === Flag.Task) markCommitted(task);
  else if (!(flags & Flag.Shielded)) markUncommitted(task);
}

/** Notes that a commit is about to fulfill. */
export function beforeCommitFulfills(commit: Node): void {
  markCommitted(commit);
  raiseCommitStage(commit, CommitStage.Fulfilled);
}

/** Notes that a spawned child rejects. If the cancel of its parent stopped it, that counts as a checkpoint. */
export function afterJoinedRejects({ flags, parent, reason }: Node): void {
  if (reason && reason === parent!.reason && !(flags & Flag.Shielded)) parent!.rareState!.hasLostChild = true;
}
