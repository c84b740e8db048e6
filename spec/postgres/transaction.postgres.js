// npm run test:postgres: the transaction example, against a real server.
import { readFileSync } from 'node:fs';
import { CPromise, TimeoutError } from 'cpromise';
import { cancelAtEveryStep } from 'cpromise/testing';
import pg from 'pg';
import { transaction } from '../../examples/postgres/transaction.js';
import { boom, errors, expect, failure, log, sleep, warnings } from '../support/index.js';
import { DEBUG, IN_ROOT, startNode } from '../support/process.js';
import { until } from '../support/server.js';
import { startPostgres } from './server.js';

describe('the transaction example', () => {
  let server, db;
  const ask = async text => (await db.control.query(text)).rows;
  const stored = async () => (await ask('SELECT id FROM items')).map(row => row.id);
  const sessionsWhere = async condition => (await ask(`SELECT FROM pg_stat_activity WHERE ${condition}`)).length;

  before(async () => {
    server = await startPostgres();
    Object.assign(process.env, server.env);
    // The example uses the built package, which has settings of its own.
    CPromise.configure({ onError: error => errors.push(error), onWarning: message => warnings.push(message) });
    db = { pool: new pg.Pool({ max: 1 }), control: new pg.Pool({ max: 2 }) };
    // A COMMIT waits for as long as somebody holds lock 1.
    await ask(`
      CREATE TABLE items (id int);
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
      CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON items INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hold()`);
  });
  afterEach(async () => {
    expect([db.pool.totalCount, db.pool.idleCount], 'clients, and idle ones').to.eql([1, 1]);
    expect(await sessionsWhere("state LIKE 'idle in transaction%'"), 'open transactions').to.equal(0);
    await ask('DELETE FROM items');
  });
  after(async () => {
    await Promise.all(Object.values(db ?? {}).map(pool => pool.end()));
    server?.stop();
  });

  const insert = query => query('INSERT INTO items VALUES (1)');

  it('commits after a success, and rolls back after a failure', async () => {
    expect(await failure(transaction(db, query => insert(query).then(() => Promise.reject(boom))))).to.equal(boom);
    expect(await transaction(db, query => insert(query).then(() => 'done'))).to.equal('done');
    expect(await stored()).to.eql([1]);
  });

  it('rejects if the work has caught an error that ended the transaction', async () => {
    const careless = query => insert(query).then(() => query('SELECT 1 / 0').catch(() => {}));
    expect([(await failure(transaction(db, careless))).code, await stored()]).to.eql(['25P02', []]);
  });

  it("gives the server the caller's time limit", async () => {
    const setting = "SELECT setting::int FROM pg_settings WHERE name = 'statement_timeout'";
    const limit = () => transaction(db, query => query(setting).then(({ rows }) => rows[0].setting));
    expect(await CPromise.timeout(() => CPromise.from(limit), 3_600_000)).to.be.within(3_500_000, 3_600_100);
    expect(await limit()).to.equal(0);
  });

  const sleepers = {
    'a generator': function* (query) {
      yield insert(query);
      yield [query('SELECT pg_sleep(3600)'), insert(query)];
    },
    'an async function': async query => {
      await insert(query);
      await query('SELECT pg_sleep(3600)');
    },
  };
  for (const [name, work] of Object.entries(sleepers)) {
    it(`cancels the running query of ${name} on the server`, async () => {
      const task = CPromise.from(() => transaction(db, work));
      await until(() => sessionsWhere("wait_event = 'PgSleep'"));
      task.cancel('client left');
      expect([(await failure(task)).message, await stored()]).to.eql(['client left', []]);
    });
  }

  it('keeps the client until the finally of an async function has run', async () => {
    const task = transaction(db, async query => {
      try {
        await query('SELECT pg_sleep(3600)');
      } finally {
        await sleep(200);
        log.push(db.pool.idleCount);
      }
    });
    await until(() => sessionsWhere("wait_event = 'PgSleep'"));
    await task.cancelAndWait();
    expect(log).to.eql([0]);
  });

  it('fulfills if a timeout comes during the COMMIT', async () => {
    const holder = await db.control.connect();
    await holder.query('SELECT pg_advisory_lock(1)');
    const task = CPromise.from(() => transaction(db, query => insert(query).then(() => 'done')));
    await until(() => sessionsWhere("wait_event = 'advisory'"));
    expect(task.cancel(new TimeoutError())).to.equal(true);
    await holder.query('SELECT pg_advisory_unlock(1)').finally(() => holder.release());
    expect([await task, await stored()]).to.eql(['done', [1]]);
  });

  describe('canceled at every step', () => {
    function* twoInserts(query) {
      yield* insert(query);
      yield* insert(query);
    }

    async function check({ status }) {
      expect(db.pool.idleCount, 'idle clients').to.equal(1);
      expect(await sessionsWhere("state LIKE 'idle in transaction%'"), 'open transactions').to.equal(0);
      expect(await stored(), 'rows').to.eql(status === 'fulfilled' ? [1, 1] : []);
      log.push(status);
      await ask('DELETE FROM items');
    }

    it('leaves nothing open, and stores its rows only if it fulfills', async () => {
      const steps = await cancelAtEveryStep(() => transaction(db, twoInserts), check, { timeout: 20_000 });
      expect([steps, log]).to.eql([7, ['fulfilled', ...Array(6).fill('rejected'), 'fulfilled']]);
    });

    it('is found out if its rollback is set up one step too late', async () => {
      const sound = readFileSync('examples/postgres/transaction.js', 'utf8');
      const leaky = sound
        .replace("'cpromise'", JSON.stringify(import.meta.resolve('cpromise')))
        .replace(
          'use(() => pool.connect(), rollBackAndRelease);',
          'use(() => pool.connect(), client => client.release());',
        )
        .replace(
          "yield* wait(client.query('BEGIN'));",
          '$& this.defer(({ outcome }) => outcome.reason && client.query("ROLLBACK"));',
        );
      const { transaction: leaking } = await import(`data:text/javascript,${encodeURIComponent(leaky)}`);
      const error = await failure(cancelAtEveryStep(() => leaking(db, twoInserts), check, { timeout: 20_000 }));
      await db.pool.query('ROLLBACK');
      const line = sound.split('\n').findIndex(each => each.includes("query('BEGIN')")) + 1;
      expect(error.message).to.match(/^Canceled at step 2 of 7, the check failed: open transactions/);
      expect(error.message).to.match(new RegExp(`at inTransaction .*:${line}:\\d+\\)$`));
    });
  });

  it('keeps the books of 1,000 transfers that are canceled and timed out at random', async function () {
    this.timeout(300_000);
    const options = { env: { ...IN_ROOT.env, ...server.env }, timeout: 280_000 };
    const { code, stdout, stderr } = await startNode([...DEBUG, 'examples/postgres/transfers.js'], options).result;
    console.log(`\n${stdout}`);
    const [fulfilled, canceledTooLate, rejected, ...faults] = stdout.match(/\d+$/gm)?.map(Number) ?? [];
    expect([code, stderr, fulfilled + rejected, faults]).to.eql([0, '', 1000, [0, 0, 0, 0, 0, 0]]);
    expect([fulfilled > 200, rejected > 200, canceledTooLate > 0], 'the cancels fell everywhere').to.eql([
      true,
      true,
      true,
    ]);
    expect(await ask("SELECT FROM pg_namespace WHERE nspname LIKE 'transfers%'")).to.eql([]);
  });
});
