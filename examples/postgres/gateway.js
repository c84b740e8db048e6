// A payment gateway with no option for safety. `POST /charges?id=…&tenant=…&account=…&amount=…` takes a place of its
// tenant and the lock of its account, notes the order, stores the charge, and has a child process make the receipt. A
// client may leave at any moment, and SIGTERM may come. It connects as PGHOST, PGUSER and the like say, and keeps
// three tables there.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { CPromise, currentScope, limiter, once, poll, task, TimeoutError, wait } from 'cpromise';
import { exec, forRequest, main } from 'cpromise/node';
import pg from 'pg';

const limits = new Map(['north', 'south', 'west'].map(tenant => [tenant, limiter({ concurrency: 2 })]));

/** Holds the lock until the calling task ends. It is a row, so one that is not released stays for good. */
function* lock(pool, account) {
  const holder = randomUUID();
  const tryLock = async () =>
    (await pool.query('INSERT INTO locks VALUES ($1, $2) ON CONFLICT DO NOTHING', [account, holder])).rowCount;
  yield* currentScope().use(
    () => poll(tryLock, { interval: 10 }),
    () => pool.query('DELETE FROM locks WHERE holder = $1', [holder]),
  );
}

const store = task(function* (pool, { id, tenant, account, amount }) {
  const { use, defer } = currentScope();
  const client = yield* use(
    () => pool.connect(),
    client => client.release(),
  );
  defer(({ outcome }) => outcome.status === 'rejected' && client.query('ROLLBACK'));
  yield* wait(client.query('BEGIN'));
  yield* wait(client.query('INSERT INTO charges VALUES ($1, $2, $3, $4)', [id, tenant, account, amount]));
  yield* wait(client.query('COMMIT'));
});

function* charge(pool, order) {
  yield* lock(pool, order.account);
  yield* wait(pool.query('INSERT INTO audit VALUES ($1, $2, $3)', [order.id, order.tenant, order.account]));
  yield* CPromise.retry(() => store(pool, order), { timeout: 60, delay: 10 });
  const { stdout } = yield* exec('sh', ['-c', 'sleep 0.02; printf "receipt for %s" "$1"', 'receipt', order.id]);
  return stdout;
}

function* answer(pool, request) {
  const { pathname, searchParams } = new URL(request.url, 'http://gateway');
  const order = Object.fromEntries(searchParams);
  const limit = limits.get(order.tenant);
  if (request.method !== 'POST' || pathname !== '/charges') return [404, 'POST to /charges'];
  if (!limit) return [400, `tenant must be one of ${[...limits.keys()].join(', ')}`];
  if (!order.id || !order.account) return [400, 'id and account must be given'];
  if (!/^\d{1,9}$/.test(order.amount)) return [400, 'amount must be a whole number'];
  return [200, yield* limit(() => charge(pool, order)).timeout(2000)];
}

function answerTo(error) {
  if (CPromise.isCanceledError(error)) return [error instanceof TimeoutError ? 504 : 503, error.message];
  console.error(error);
  return [500, 'the charge has failed'];
}

main(function* () {
  const { use, onCancel } = currentScope();
  const pool = yield* use(
    () => new pg.Pool(),
    pool => pool.end(),
  );
  yield* wait(
    pool.query(`
      CREATE TABLE IF NOT EXISTS locks (account text PRIMARY KEY, holder uuid);
      CREATE TABLE IF NOT EXISTS audit (id text, tenant text, account text);
      CREATE TABLE IF NOT EXISTS charges (id text, tenant text, account text, amount int)`),
  );
  const server = createServer((request, response) =>
    forRequest(response, () => answer(pool, request))
      .catch(answerTo)
      .then(([status, text]) => response.writeHead(status, { 'content-type': 'text/plain' }).end(text)),
  );
  onCancel(() => server.close());
  yield* once(server.listen(process.env.PORT ?? 3000, '127.0.0.1'), 'listening');
  console.log(`http://127.0.0.1:${server.address().port}`);
  yield* once(server, 'close');
});
