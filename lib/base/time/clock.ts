// Real time and faked time. A test may fake the clock before the package loads, or at any moment after.
import { nodeModule } from '../host/globals.js';

/** Gives the time in milliseconds. Only the difference of two readings means something. */
export type Clock = () => number;

/** A fake clock of sinon's kind, as Jest's and Vitest's are. */
export interface FakeClock {
  now: number;
  Date: DateConstructor;
}

/** Such a clock marks each global that it installs, and keeps the one that it replaced. */
interface MaybeFake {
  clock?: FakeClock & Record<`_${string}`, unknown>;
  /** Marks a spy of Jest or Vitest. */
  mock?: unknown;
}

/** Hosts fire a timer at once when given more, so a longer wait goes in stages. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** A global as it was before a fake clock replaced it. */
export function unfaked<N extends keyof typeof globalThis>(name: N): (typeof globalThis)[N] {
  const current = globalThis[name];
  return ((current as MaybeFake).clock?.[`_${name}`] ?? current) as typeof current;
}

/** The host's own `setTimeout`. */
export const realSetTimeout = unfaked('setTimeout');

const realDateNow = unfaked('Date').now;
const uptime = nodeModule('process')?.uptime;
const realPerformance = !uptime && unfaked('performance');

/** Real time, which never steps. */
export const realTime: Clock = realPerformance ? realPerformance.now.bind(realPerformance) : () => uptime!() * 1000;

/** The fake clock of sinon's kind that drives `setTimeout`, if there is one. */
export function fakeClock(): FakeClock | undefined {
  const { clock, mock } = setTimeout as MaybeFake;
  // A spy hides the mark of the function that it wraps.
  return mock ? (clock ?? (setInterval as MaybeFake).clock) : clock;
}

/** The clock that `setTimeout` now goes by. A duration is measured on one clock, so keep it with the start. */
export function timerClock(): Clock {
  if (setTimeout === realSetTimeout) return realTime;
  // An error tracker wraps `setTimeout` too, but leaves `Date` alone.
  return fakeClock()?.Date.now ?? (Date.now === realDateNow ? realTime : Date.now);
}

/** The whole milliseconds since `clock` read `start`. A fake one may have been set back. */
export const msSince = (start: number, clock: Clock): number => Math.max(Math.floor(clock() - start), 0);
