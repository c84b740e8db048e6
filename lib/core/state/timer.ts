// `setTimeout` is looked up at each call, so that fake timers can drive it.
import { LONGEST_TIMER, msSince, realTime, timerClock } from '../../base/clock.js';
import { Flag } from './flags.js';
import type { Node, RareState, Timer } from './node.js';

/** Starts a timer, or lets it go on with the time that it has left. */
export function runTimer(node: Node, timer: Timer | undefined): void {
  if (!timer || timer.remaining === Infinity) return;
  const stage = Math.min(timer.remaining, LONGEST_TIMER);
  timer.startedAt = (timer.clock = timerClock())();
  timer.clear = clearTimeout;
  timer.handle = setTimeout(() => {
    timer.handle = undefined;
    timer.remaining -= stage;
    if (timer.remaining > 0) return runTimer(node, timer);
    timer.remaining = Infinity;
    timer.fire(node, timer.ms);
  }, stage);
}

/** Makes a timer that has yet to run. */
export function createTimer(ms: number, fire: Timer['fire']): Timer {
  return {
    fire,
    ms,
    remaining: Math.max(ms, 0),
    startedAt: 0,
    handle: undefined,
    clock: realTime,
    clear: clearTimeout,
  };
}

/** Makes a timer that calls `fire` after `ms` of the node's unpaused time. */
export function startTimer(node: Node, ms: number, fire: Timer['fire']): Timer {
  const timer = createTimer(ms, fire);
  if (!(node.flags & Flag.Paused)) runTimer(node, timer);
  return timer;
}

/** Stops a timer for good. */
export function clearTimer(timer: Timer | undefined): void {
  if (timer === undefined) return;
  const { handle, clear } = timer;
  if (handle !== undefined) clear(handle);
  timer.handle = undefined;
  timer.remaining = Infinity;
}

/** Stops both time limits of a node for good. */
export function clearLimits({ timeout, scopeTimeout }: RareState): void {
  clearTimer(timeout);
  clearTimer(scopeTimeout);
}

/** The milliseconds until a timer fires, if it is not held meanwhile. */
export function timeUntil(timer: Timer | undefined): number {
  if (!timer) return Infinity;
  const elapsed = timer.handle === undefined ? 0 : msSince(timer.startedAt, timer.clock);
  return Math.max(timer.remaining - elapsed, 0);
}

/** Stops a timer until `runTimer`. */
export function holdTimer(timer: Timer | undefined): void {
  if (timer?.handle === undefined) return;
  const remaining = timeUntil(timer);
  clearTimer(timer);
  timer.remaining = remaining;
}
