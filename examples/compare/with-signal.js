/** Like `Promise.all`, but a failure stops the other jobs, and waits until they have stopped. */
async function all(jobs, outerSignal) {
  const failure = new AbortController();
  const signal = AbortSignal.any([outerSignal, failure.signal]);
  const running = jobs.map(job => job(signal));
  try {
    return await Promise.all(running);
  } catch (error) {
    failure.abort();
    await Promise.allSettled(running);
    throw error;
  }
}

async function loadCustomer(pool, id, signal) {
  const db = await pool.connect(signal);
  try {
    return await all([signal => db.orders(id, signal), signal => db.invoices(id, signal)], signal);
  } finally {
    await db.release();
  }
}

export function report(pool, ids, signal) {
  const jobs = ids.map(id => signal => loadCustomer(pool, id, signal));
  return all(jobs, AbortSignal.any([signal, AbortSignal.timeout(1000)]));
}
