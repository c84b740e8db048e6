import { TimeoutError } from '../../base/errors.js';
import { withoutFrames } from '../../base/frames.js';
import { ensureRareState, type Node } from '../state/node.js';
import { isToldToStop, ownersUpToShield } from '../state/relations.js';
import { clearTimer, startTimer, timeUntil } from '../state/timer.js';
import { cancel, isCancelable } from './cancel.js';

function expire(node: Node, ms: number): void {
  cancel(
    node,
    withoutFrames(() => new TimeoutError(undefined, { ms })),
  );
}

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit of that kind. */
export function setTimeLimit(node: Node, ms: number, kind: 'timeout' | 'scopeTimeout' = 'timeout'): void {
  if (!isCancelable(node)) return;
  const rareState = ensureRareState(node);
  clearTimer(rareState[kind]);
  rareState[kind] = startTimer(node, ms, expire);
}

/** `scope.timeLeft` */
export function timeLeft(start: Node): number {
  let soonest = Infinity;
  for (const node of ownersUpToShield(start)) {
    if (isToldToStop(node)) return 0;
    soonest = Math.min(soonest, timeUntil(node.rareState?.timeout), timeUntil(node.rareState?.scopeTimeout));
  }
  return Math.floor(soonest);
}
