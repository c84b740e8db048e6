import { timeoutOf } from '../../base/reasons.js';
import { ensureRareState, type Node } from '../state/node.js';
import { isToldToStop, ownersUpToShield } from '../state/relations.js';
import { startTimer } from '../state/timers.js';
import { cancel, isCancelable } from './cancel.js';

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit of that kind. */
export function setTimeLimit(node: Node, ms: number, kind: 'timeout' | 'scopeTimeout' = 'timeout'): void {
  if (!isCancelable(node)) return;
  const rare = ensureRareState(node);
  rare[kind]?.stop();
  rare[kind] = startTimer(node, ms, () => cancel(node, timeoutOf(ms)));
}

/** `scope.timeLeft` */
export function timeLeft(start: Node): number {
  let soonest = Infinity;
  for (const node of ownersUpToShield(start)) {
    if (isToldToStop(node)) return 0;
    soonest = Math.min(soonest, node.rare?.timeout?.left ?? Infinity, node.rare?.scopeTimeout?.left ?? Infinity);
  }
  return Math.floor(soonest);
}
