import { E_REASON_TIMEOUT } from '../../base/errors.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import { clearTimer, startTimer, timeUntil } from '../state/timer.js';
import { cancel } from './cancel.js';

function expire(node: Node): void {
  cancel(node, E_REASON_TIMEOUT);
}

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit of that kind. */
export function setTimeLimit(node: Node, ms: number, kind: 'timeout' | 'scopeTimeout' = 'timeout'): void {
  if (node.flags & Flag.Uncancelable) return;
  const rareState = ensureRareState(node);
  clearTimer(rareState[kind]);
  rareState[kind] = startTimer(node, ms, expire);
}

/** `scope.timeLeft` */
export function timeLeft(start: Node): number {
  let soonest = Infinity;
  for (let node: Node | null = start; node; node = node.flags & Flag.Shielded ? null : node.parent) {
    // An acquire is never canceled, but is given the reason.
    if (node.reason || node.flags & Flag.Failed) return 0;
    soonest = Math.min(soonest, timeUntil(node.rareState?.timeout), timeUntil(node.rareState?.scopeTimeout));
  }
  return Math.floor(soonest);
}
