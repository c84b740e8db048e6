import { CPromise, wait } from 'cpromise';

// What the server answers to a statement that it has canceled, and to those that were queued behind it.
const CANCELED = ['57014', '25P02'];

/**
 * Runs `work(query)` in a transaction. It fulfills if it has committed, whenever a cancel came, and else rolls back.
 * `control` is a second pool for cancel requests, which must not wait for a client of the first.
 */
export function transaction({ pool, control }, work) {
  function* inTransaction({ use, spawn, timeLeft }) {
    const client = yield* use(() => pool.connect(), rollBackAndRelease);
    yield* wait(client.query('BEGIN'));
    // The server's limit is there in case this process dies. It is a little longer than ours, and 0 means none.
    const limit = timeLeft() < 2 ** 30 ? timeLeft() + 100 : 0;
    const setUp = "SELECT pg_backend_pid() AS pid, set_config('statement_timeout', $1, true)";
    const [{ pid }] = (yield* wait(client.query(setUp, [limit]))).rows;

    const statement = (text, values) =>
      async function query({ onCancel, defer, throwIfCanceled }) {
        let canceling;
        onCancel(() => (canceling = control.query('SELECT pg_cancel_backend($1)', [pid])));
        // A request that is still on its way would hit the next statement.
        defer(() => Promise.allSettled([canceling]));
        return client.query(text, values).catch(error => {
          if (CANCELED.includes(error.code)) throwIfCanceled();
          throw error;
        });
      };

    // `spawn` keeps a query in the tree even if `work` is an async function.
    const result = yield* CPromise.try(work, (text, values) => spawn(statement(text, values)));
    // The first statement also fails if `work` has caught an error; a bare COMMIT would then roll back in silence.
    yield* CPromise.commit(() => client.query('SET LOCAL statement_timeout = 0; COMMIT'));
    return result;
  }
  return CPromise.from(inTransaction);
}

async function rollBackAndRelease(client) {
  let isClean = false;
  try {
    if (this.outcome.status === 'rejected') await client.query('ROLLBACK');
    isClean = true;
  } finally {
    client.release(!isClean); // `true` closes the connection
  }
}
