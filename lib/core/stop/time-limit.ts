import { E_REASON_TIMEOUT } from '../../base/errors.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import { clearTimer, startTimer } from '../state/timer.js';
import { cancel } from './cancel.js';

function expire(node: Node): void {
  cancel(node, E_REASON_TIMEOUT);
}

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit. */
export function setTimeLimit(node: Node, ms: number): void {
  if (node.flags & Flag.Uncancelable) return;
  const rareState = ensureRareState(node);
  clearTimer(rareState.timeout);
  rareState.timeout = startTimer(node, ms, expire);
}
