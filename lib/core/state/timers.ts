// The timers of a node: its two limits, and its delay. They stand still while it is paused.
import { Timer } from '../../base/time/timer.js';
import { Flag } from './flags.js';
import { ensureRareState, type Node, type RareState } from './node.js';

/** Makes a timer that calls `fire` after `ms` of the node's unpaused time. */
export function startTimer(node: Node, ms: number, fire: () => void): Timer {
  const timer = new Timer(ms, fire);
  return node.flags & Flag.Paused ? timer : timer.run();
}

/** Stops both time limits of a node for good. */
export function clearLimits({ timeout, scopeTimeout }: RareState): void {
  timeout?.stop();
  scopeTimeout?.stop();
}

/** Gives a node the timer that it waits for. A cancel stops that too. */
export function startDelay(node: Node, ms: number, fire: () => void): Timer {
  return (ensureRareState(node).delay = startTimer(node, ms, fire));
}
