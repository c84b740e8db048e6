// A fake clock with only what the random programs need, since each of them runs many times.

/** Replaces `setTimeout` and `Date.now` until `restore` is called. */
export function installClock() {
  const real = { setTimeout, clearTimeout, now: Date.now };
  const timers = new Set();
  let now = 0;
  Date.now = () => now;
  globalThis.clearTimeout = timer => timers.delete(timer);
  globalThis.setTimeout = (callback, ms, argument) => {
    const timer = { at: now + ms, fire: () => callback(argument) };
    timers.add(timer);
    return timer;
  };
  return {
    timers,
    /** Fires the earliest timer, unless it is a long way off. Tells whether there was one. */
    fireNext() {
      let next;
      for (const timer of timers) if (timer.at < (next?.at ?? 1e5)) next = timer;
      if (!next) return false;
      timers.delete(next);
      now = next.at;
      next.fire();
      return true;
    },
    /** Fires the earliest timer, and all that are due with it, in one tick. */
    fireNextAtOnce() {
      if (!this.fireNext()) return false;
      while ([...timers].some(({ at }) => at <= now)) this.fireNext();
      return true;
    },
    restore() {
      Object.assign(globalThis, { setTimeout: real.setTimeout, clearTimeout: real.clearTimeout });
      Date.now = real.now;
    },
  };
}
