// `setTimeout` and `Date` are looked up at each call, so that fake timers can drive them.
import { Flag } from './flags.js';
import type { Node, Timer } from './node.js';

// Hosts fire at once when given more, so a longer wait goes in stages.
const LONGEST_STAGE = 2 ** 31 - 1;

/** Starts a timer, or lets it go on with the time that it has left. */
export function runTimer(node: Node, timer: Timer | undefined): void {
  if (!timer || timer.remaining === Infinity) return;
  const stage = Math.min(timer.remaining, LONGEST_STAGE);
  timer.startedAt = Date.now();
  timer.handle = setTimeout(() => {
    timer.handle = undefined;
    timer.remaining -= stage;
    if (timer.remaining > 0) return runTimer(node, timer);
    timer.remaining = Infinity;
    timer.fire(node);
  }, stage);
}

/** Makes a timer that calls `fire` after `ms` of the node's unpaused time. */
export function startTimer(node: Node, ms: number, fire: Timer['fire']): Timer {
  const timer = { fire, remaining: Math.max(ms, 0), startedAt: 0, handle: undefined };
  if (!(node.flags & Flag.Paused)) runTimer(node, timer);
  return timer;
}

/** Stops a timer for good. */
export function clearTimer(timer: Timer | undefined): void {
  if (!timer) return;
  if (timer.handle !== undefined) clearTimeout(timer.handle);
  timer.handle = undefined;
  timer.remaining = Infinity;
}

/** Stops a timer until `runTimer`. */
export function holdTimer(timer: Timer | undefined): void {
  if (timer?.handle === undefined) return;
  const remaining = timer.remaining - Math.max(Date.now() - timer.startedAt, 0);
  clearTimer(timer);
  timer.remaining = Math.max(remaining, 0);
}
