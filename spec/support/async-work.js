// Async functions, as work that a cancel cannot interrupt.
import { clock, CPromise, dirty, log, sleep } from './index.js';

/** Rejects as a driver does when its signal aborts. */
export function aborted(signal) {
  return new Promise((_, reject) => {
    const abort = () => reject(Object.assign(new Error('aborted', { cause: signal.reason }), { name: 'AbortError' }));
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort);
  });
}

/** It waits for its signal, and then takes `ms` to clean up, to log `name` and perhaps to throw. */
export const polite =
  (name, ms = 10, error = undefined) =>
  async ({ signal }) => {
    try {
      await aborted(signal);
    } finally {
      await sleep(ms);
      log.push(name);
      if (error) throw error;
    }
  };

/** A native promise that logs `name` after `ms`, whatever happens. */
export const write = (name, ms = 10) => sleep(ms).then(() => (log.push(name), name));

/** A native promise that rejects after `ms`. */
export const rejectIn = (ms, error = dirty) => sleep(ms).then(() => Promise.reject(error));

/** Gives a function that logs `name` with the time of the fake clock. */
export const noting = name => () => void log.push(`${name}@${clock.now}`);

/** A task that takes a resource, and then waits for `work`. */
export const using = (work, name = 'released') =>
  function* user({ use }) {
    yield use(name, noting(name));
    return yield CPromise.from(work);
  };
