// Two ways to stop what work has begun, though it has succeeded by then.
import type { CanceledError } from '../../base/errors/canceled.js';
import { endWithInput, endWork } from '../settle/end-of-work.js';
import { withOwner } from '../state/current-owner.js';
import { Flag } from '../state/flags.js';
import { afterSettled, type Callback, ensureRareState, type Node } from '../state/node.js';
import { join, move } from '../state/owning.js';
import { childrenOf } from '../state/relations.js';
import { reportError } from '../state/user-code.js';
import { announceStop } from '../stop/cancel.js';
import { listen } from '../stop/listen.js';
import { createNode } from '../tree/create-node.js';
import { nodeBehind, type Subject } from './view.js';

/** Lets the signal and the `onCancel` handlers of pending work outlast its success. Gives what tells them of a stop. */
export function linger(work: Subject): Callback<CanceledError> {
  const node = nodeBehind(work);
  ensureRareState(node).lingers = true;
  return reason => node.flags & Flag.Stopping || announceStop(node, (node.reason ??= reason));
}

/** Puts the children of a node that has just fulfilled under a task of their own, which moves up in their place. */
function gatherLeftovers(node: Node, signal: AbortSignal): void {
  const running = childrenOf(node).filter(({ flags }) => !(flags & Flag.NotLive));
  if (!running.length) return;
  const keeper = withOwner(node, () => createNode(Flag.Task, endWithInput));
  for (const child of running) {
    move(child, keeper);
    join(keeper, child);
  }
  const rare = ensureRareState(keeper);
  rare.label = 'left running';
  rare.onUnhandled = error => error === keeper.reason || reportError(error);
  // It ends with those children, which may leave others in their turn.
  rare.beforeMoveUp = () => gatherLeftovers(keeper, signal);
  endWork(keeper);
  afterSettled(node, () => listen(keeper, signal));
}

/** Has `signal` cancel what pending work leaves running when it succeeds. That still stops with the work's owner too. */
export function stopLeftoversAt(work: Subject, signal: AbortSignal): void {
  const node = nodeBehind(work);
  ensureRareState(node).beforeMoveUp = () => gatherLeftovers(node, signal);
}
