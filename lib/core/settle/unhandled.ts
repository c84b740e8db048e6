// Reports failures that nobody has come for.
import { NativePromise, noop } from '../../base/host.js';
import { isQuiet } from '../../base/reasons.js';
import { Flag, markClaimed } from '../state/flags.js';
import { nextTurn } from '../state/loop-turn.js';
import { ensureRareState, type Node } from '../state/node.js';
import { isBusy } from '../state/run-queue.js';
import { reportError, warn } from '../state/user-code.js';

// A handler may be only a step away, in a queue that is waiting for its next slice.
const TURNS_OF_GRACE = 20;

let suspects: Node[] = [];

function report(node: Node): void {
  const { flags, value } = node;
  if (node.holders || flags & Flag.Claimed) return;
  markClaimed(node);
  if (isQuiet(value)) {
    if (flags & Flag.Task && !(flags & (Flag.Canceled | Flag.Combined))) {
      warn(node, 'ended with the cancel of other work, and nobody waits for it');
    }
  } else if (flags & Flag.Combined) reportError(value);
  else {
    const rejection = NativePromise.reject(value);
    ensureRareState(node).onWait = () => void rejection.catch(noop);
  }
}

function reportSuspects(turns: number): void {
  nextTurn(() => {
    if (isBusy && turns < TURNS_OF_GRACE) return reportSuspects(turns + 1);
    const due = suspects;
    suspects = [];
    due.forEach(report);
  });
}

/** Reports the failure of `node` soon, unless a waiter comes first. */
export function reportIfUnhandled(node: Node): void {
  if (!node.holders && suspects.push(node) === 1) reportSuspects(0);
}
