// npm run test:postgres: the recipe for a library's callback, with Kysely against a real server.
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CPromise } from 'cpromise';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import { saveFiles } from '../support/docs.js';
import { errors, expect, failure, sleep, warnings } from '../support/index.js';
import { until } from '../support/server.js';
import { startPostgres } from './server.js';

describe("the recipe for a library's callback", () => {
  let server, files, transfer, pool, db, other;
  const balances = async () =>
    (await other.query('SELECT balance FROM accounts ORDER BY id')).rows.map(row => row.balance);

  before(async () => {
    server = await startPostgres();
    Object.assign(process.env, server.env);
    CPromise.configure({ onError: error => errors.push(error), onWarning: message => warnings.push(message) });
    files = saveFiles();
    ({ transfer } = await import(pathToFileURL(resolve(join(files.folder, 'transfer.js')))));
    pool = new pg.Pool({ max: 1 });
    db = new Kysely({ dialect: new PostgresDialect({ pool }) });
    other = new pg.Client();
    await other.connect();
  });
  beforeEach(() =>
    other.query(`
      DROP TABLE IF EXISTS accounts;
      CREATE TABLE accounts (id int, balance int CHECK (balance <= 150));
      INSERT INTO accounts VALUES (1, 100), (2, 100)`),
  );
  after(async () => {
    await Promise.all([pool?.end(), other?.end()]);
    files?.remove();
    server?.stop();
  });

  it('commits after a success', async () => {
    await transfer(db, 1, 2, 30);
    expect(await balances()).to.eql([70, 130]);
  });

  it('rolls back after a failure', async () => {
    expect((await failure(transfer(db, 1, 2, 60))).code).to.equal('23514');
    expect(await balances()).to.eql([100, 100]);
  });

  for (const [id, statement] of [
    [1, 'first'],
    [2, 'last'],
  ]) {
    it(`rolls back after a cancel in its ${statement} statement, and has stopped when the connection is back`, async () => {
      await other.query(`BEGIN; SELECT FROM accounts WHERE id = ${id} FOR UPDATE`);
      const job = transfer(db, 1, 2, 30);
      await until(async () => (await other.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount);
      const stopped = job.cancelAndWait();
      await sleep(50);
      expect([job.state, stopped.state]).to.eql(['rejected', 'pending']);
      await other.query('ROLLBACK');
      await stopped;
      expect([(await failure(job)).name, pool.idleCount]).to.eql(['CanceledError', 1]);
      expect(await balances()).to.eql([100, 100]);
    });
  }

  it('starts no statement after a cancel that comes before the callback', async () => {
    await transfer(db, 1, 2, 30).cancelAndWait();
    expect([await balances(), pool.idleCount]).to.eql([[100, 100], 1]);
  });
});
