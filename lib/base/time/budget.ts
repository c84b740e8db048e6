import type { Clock } from './clock.js';

const PERIOD_MS = 100;

/** Gives a function that tells whether a call of it, at the time `now` of `clock`, is among the first `most` in 100 ms. */
export function createBudget(most: number): (clock: Clock, now: number) => boolean {
  let period: { clock: Clock; start: number; count: number } | undefined;
  return (clock, now) => {
    if (period?.clock !== clock || Math.abs(now - period.start) >= PERIOD_MS) period = { clock, start: now, count: 0 };
    return ++period.count <= most;
  };
}
