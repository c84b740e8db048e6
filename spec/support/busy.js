const realTime = performance.now.bind(performance);

/** Blocks the thread for `ms` of real time, also under a fake clock. */
export function busy(ms) {
  for (const end = realTime() + ms; realTime() < end;);
}
