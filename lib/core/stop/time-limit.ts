import { timeoutOf } from '../../base/cancels/reasons.js';
import type { Timer } from '../../base/time/timer.js';
import { ensureRareState, type LimitKind, type Node } from '../state/node.js';
import { isToldToStop, ownersUpToShield } from '../state/relations.js';
import { startTimer } from '../state/timers.js';
import { isCancelable } from './cancel.js';
import { overtimes } from './overtime.js';
import { reachLimit } from './reach-limit.js';

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit of that kind. */
export function setTimeLimit(node: Node, ms: number, kind: LimitKind = 'timeout'): void {
  if (!isCancelable(node)) return;
  const rare = ensureRareState(node);
  rare[kind]?.stop();
  rare[kind] = startTimer(node, ms, () => reachLimit(node, timeoutOf(ms), kind));
}

const leftOf = (limit: Timer | undefined): number => (!limit ? Infinity : overtimes.has(limit) ? 0 : limit.left);

/** `scope.timeLeft` */
export function timeLeft(start: Node): number {
  let soonest = Infinity;
  for (const node of ownersUpToShield(start)) {
    if (isToldToStop(node)) return 0;
    soonest = Math.min(soonest, leftOf(node.rare?.timeout), leftOf(node.rare?.scopeTimeout));
  }
  return Math.floor(soonest);
}
