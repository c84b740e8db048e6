// The side of the protocol that has the work. To its tree, the other copy is a task that waits.
import * as commit from '../../commit/index.js';
import * as grace from '../../grace/index.js';
import { endWithInput } from '../../settle/end-of-work.js';
import { Flag, markClaimed } from '../../state/flags.js';
import { afterSettled, ensureRareState, Node } from '../../state/node.js';
import { runOutOfTurn } from '../../state/scheduler/run-queue.js';
import { cancelOne, isCancelable, stopBelow } from '../../stop/cancel.js';
import * as tether from '../../tether/index.js';
import { follow } from '../resolution.js';
import type { Ending, Listener, Wait } from './protocol.js';

function statusOf(waiter: Node): Ending['status'] {
  if (waiter.flags & Flag.Fulfilled) return commit.hasResult(waiter) ? 'committed' : 'fulfilled';
  return waiter.rare!.failure ? 'rejected' : 'left';
}

/** Waits for `source` on behalf of another copy. */
export function waitForOtherCopy(source: Node, listener: Listener): Wait {
  const waiter = new Node(Flag.Task, endWithInput);
  Object.assign(ensureRareState(waiter), { label: 'a task of another copy', onCommit: listener.onCommit });
  afterSettled(waiter, () => {
    const { value } = waiter;
    markClaimed(waiter);
    listener.onEnd({
      status: statusOf(waiter),
      value,
      stragglers: grace.arrivalsBelow(waiter),
      hasLateSuccess: !!(waiter.flags & Flag.Rejected) && grace.hasLateSuccess(value),
    });
  });
  follow(waiter, source);
  // In a race, a promise that has settled comes before those that are listed later.
  if (source.flags & Flag.Settled) runOutOfTurn(waiter);

  return {
    isShielded: !!(source.flags & Flag.Shielded),
    leave(reason) {
      if (!isCancelable(waiter)) return tether.release(waiter, reason);
      // Even a timeout is no failure here. It is one of the work that it was set on.
      cancelOne(waiter, reason);
      stopBelow(waiter, reason);
    },
  };
}
