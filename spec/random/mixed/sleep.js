/** A native promise on the fake clock, which rejects if `signal` aborts. */
export const sleep = (ms, value, signal) =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, value);
    signal?.addEventListener('abort', () => (clearTimeout(timer), reject(signal.reason)));
  });
