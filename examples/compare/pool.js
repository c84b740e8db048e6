import { setTimeout as sleep } from 'node:timers/promises';

/** A stand-in for a database. It is ordinary async code, and counts what is in use. */
export function createPool() {
  const counts = { connections: 0, queries: 0, releasedInUse: 0 };

  async function connect(signal) {
    await sleep(1, undefined, { signal });
    counts.connections++;
    let queries = 0;

    const queryOf = table => async (id, signal) => {
      queries++;
      counts.queries++;
      try {
        const isBroken = id === 'broken' && table === 'orders';
        await sleep(id === 'quick' || isBroken ? 10 : 60_000, undefined, { signal });
        if (isBroken) throw new RangeError('no such customer');
        return table;
      } finally {
        await sleep(5); // An aborted query takes a moment to end.
        queries--;
        counts.queries--;
      }
    };

    async function release() {
      if (queries) counts.releasedInUse++;
      await sleep(1);
      counts.connections--;
    }
    return { orders: queryOf('orders'), invoices: queryOf('invoices'), release };
  }
  return { connect, counts };
}
