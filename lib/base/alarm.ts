import { LONGEST_TIMER } from './clock.js';

/** Calls back after `ms`, or after the longest time that a host takes. Gives what stops it, whatever is faked by then. */
export function setAlarm(callback: () => void, ms: number): () => void {
  const clear = clearTimeout;
  const handle = setTimeout(callback, Math.min(ms, LONGEST_TIMER));
  return () => clear(handle);
}
