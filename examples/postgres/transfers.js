// Cancels and times out 1,000 transfers at random moments, and then checks the books. It connects as PGHOST, PGUSER
// and the like say, and works in a schema of its own, which it drops again.
import { randomInt } from 'node:crypto';
import { CPromise, currentScope, poll, wait } from 'cpromise';
import { main } from 'cpromise/node';
import pg from 'pg';
import { transaction } from './transaction.js';

const TRANSFERS = 1000;
const ACCOUNTS = 20;
const OPENING_BALANCE = 1000;
const CLIENTS = 6;
const SCHEMA = `transfers_example_${process.pid}`;

function* transfer(db, id) {
  const from = randomInt(ACCOUNTS);
  const to = (from + 1 + randomInt(ACCOUNTS - 1)) % ACCOUNTS;
  const amount = 1 + randomInt(50);
  return yield* transaction(db, function* (query) {
    yield* query('SELECT FROM accounts WHERE id IN ($1, $2) ORDER BY id FOR UPDATE', [from, to]);
    yield* query('UPDATE accounts SET balance = balance - $2 WHERE id = $1', [from, amount]);
    yield* query('SELECT pg_sleep(random() / 100)');
    yield* query('UPDATE accounts SET balance = balance + $2 WHERE id = $1', [to, amount]);
    yield* query('INSERT INTO transfers VALUES ($1, $2, $3, $4)', [id, from, to, amount]);
  });
}

/** A request, two levels above its transaction. Its time is up, or its client leaves, within `ms`. */
function* request(db, id, ms) {
  function* handler() {
    return yield* wait(transfer(db, id));
  }
  const task = CPromise.from(handler, { timeout: id % 2 ? randomInt(ms) : undefined });
  const leaving = id % 2 ? undefined : setTimeout(() => task.cancel('client left'), randomInt(ms));
  const isDone = yield* task.then(() => true).canceled(() => false);
  clearTimeout(leaving);
  return { id, isDone, isCanceled: task.isCanceled };
}

function* openPool(max) {
  const pool = new pg.Pool({ max, application_name: SCHEMA, options: `-c search_path=${SCHEMA}` });
  return yield* currentScope().use(pool, () => pool.end());
}

function* bank() {
  const db = { pool: yield* openPool(CLIENTS), control: yield* openPool(2) };
  function* ask(text, values) {
    return (yield* wait(db.control.query(text, values))).rows;
  }
  yield* ask(`
    CREATE SCHEMA ${SCHEMA};
    CREATE TABLE accounts AS SELECT id, ${OPENING_BALANCE} AS balance FROM generate_series(0, ${ACCOUNTS - 1}) id;
    CREATE TABLE transfers (id int PRIMARY KEY, payer int, payee int, amount int)`);
  currentScope().defer(() => db.control.query(`DROP SCHEMA ${SCHEMA} CASCADE`));

  const errors = [];
  CPromise.configure({ onError: error => (errors.push(error), console.error(error)) });
  // The span of the cancels follows the machine's speed, so that they fall all over a transfer.
  let span = 40;
  const results = yield* CPromise.all(Array(TRANSFERS).keys(), {
    concurrency: CLIENTS + 2,
    *mapper(id) {
      const result = yield* request(db, id, Math.ceil(span));
      span *= result.isDone ? 0.98 : 1.02;
      return result;
    },
  });

  // A client that arrives after its request was canceled goes straight back.
  const clientsOut = () => db.pool.totalCount - db.pool.idleCount + db.pool.waitingCount;
  yield* poll(() => !clientsOut(), { interval: 10, timeout: 5000 }).canceled();
  const stored = new Set((yield* ask('SELECT id FROM transfers')).map(row => row.id));
  const unbalanced = yield* ask(`
    SELECT FROM accounts a WHERE balance <> ${OPENING_BALANCE}
      + (SELECT coalesce(sum(amount), 0) FROM transfers WHERE payee = a.id)
      - (SELECT coalesce(sum(amount), 0) FROM transfers WHERE payer = a.id)`);
  const open = yield* ask(
    "SELECT FROM pg_stat_activity WHERE application_name = $1 AND state <> 'idle' AND pid <> pg_backend_pid()",
    [SCHEMA],
  );
  const count = test => results.filter(test).length;
  console.log(`fulfilled: ${count(({ isDone }) => isDone)}`);
  console.log(`  of those canceled, but too late: ${count(({ isDone, isCanceled }) => isDone && isCanceled)}`);
  console.log(`rejected: ${count(({ isDone }) => !isDone)}`);
  console.log(`fulfilled but not stored: ${count(({ id, isDone }) => isDone && !stored.has(id))}`);
  console.log(`rejected but stored: ${count(({ id, isDone }) => !isDone && stored.has(id))}`);
  console.log(`accounts that do not add up: ${unbalanced.length}`);
  console.log(`clients not back in the pool: ${clientsOut()}`);
  console.log(`transactions left open: ${open.length}`);
  console.log(`errors: ${errors.length}`);
}

main(bank);
