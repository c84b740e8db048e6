// npm run test:postgres: the gateway example, with clients that leave at random and with SIGTERM. The database keeps the
// count of what goes wrong, in sequences, since no rollback undoes those.
import { randomInt, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { expect, sleep } from '../support/index.js';
import { DEBUG, IN_ROOT, startNode } from '../support/process.js';
import { until } from '../support/server.js';
import { startPostgres } from './server.js';

const TENANTS = ['north', 'south', 'west'];
const ACCOUNTS = 5;
const CLIENTS = 10;
const NO_GRACE = [
  '--import',
  'data:text/javascript,' +
    encodeURIComponent(
      `import { CPromise } from ${JSON.stringify(import.meta.resolve('cpromise'))}; CPromise.configure({ grace: 0 });`,
    ),
];

// The note of an order takes up to 150 ms. The insert of a charge takes up to 30 ms and fails now and then, and its
// COMMIT takes up to 100 ms: often longer than an attempt may.
const SCHEMA = `
  DROP SCHEMA public CASCADE; CREATE SCHEMA public;
  CREATE TABLE locks (account text PRIMARY KEY, holder uuid);
  CREATE TABLE audit (id text, tenant text, account text);
  CREATE TABLE charges (id text, tenant text, account text, amount int);
  CREATE SEQUENCE overlapping; CREATE SEQUENCE over_limit; CREATE SEQUENCE slow_commits;
  CREATE FUNCTION slowly() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(random() * 0.01); RETURN NULL; END';
  CREATE FUNCTION on_insert() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NOT pg_try_advisory_xact_lock(0, hashtext(NEW.account)) THEN PERFORM nextval('overlapping'); END IF;
    IF NOT pg_try_advisory_xact_lock(1, hashtext(NEW.tenant)) THEN
      IF NOT pg_try_advisory_xact_lock(2, hashtext(NEW.tenant)) THEN PERFORM nextval('over_limit'); END IF;
    END IF;
    PERFORM pg_sleep(random() * CASE TG_TABLE_NAME WHEN 'audit' THEN 0.15 ELSE 0.03 END);
    IF TG_TABLE_NAME = 'charges' AND random() < 0.02 THEN RAISE 'try again'; END IF;
    RETURN NULL;
  END $$;
  CREATE FUNCTION on_commit() RETURNS trigger LANGUAGE plpgsql AS $$ DECLARE seconds float := random() * 0.1; BEGIN
    IF seconds > 0.06 THEN PERFORM nextval('slow_commits'); END IF;
    PERFORM pg_sleep(seconds);
    RETURN NULL;
  END $$;
  CREATE TRIGGER slowly AFTER INSERT ON locks EXECUTE FUNCTION slowly();
  CREATE TRIGGER on_insert AFTER INSERT ON audit FOR EACH ROW EXECUTE FUNCTION on_insert();
  CREATE TRIGGER on_insert AFTER INSERT ON charges FOR EACH ROW EXECUTE FUNCTION on_insert();
  CREATE CONSTRAINT TRIGGER on_commit AFTER INSERT ON charges INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION on_commit()`;

function isReceiptProcess(pid, run) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(`\0receipt\0${run}`);
  } catch {
    return false;
  }
}

describe('the gateway example', function () {
  this.timeout(300_000);
  let server, db, run, answered;
  const count = async text => Number(Object.values((await db.query(text)).rows[0])[0]);
  const countOf = sequence => count(`SELECT CASE WHEN is_called THEN last_value ELSE 0 END FROM ${sequence}`);

  before(async () => {
    server = await startPostgres();
    const { PGHOST: host, PGPORT: port, PGUSER: user, PGDATABASE: database } = server.env;
    db = new pg.Pool({ host, port, user, database });
  });
  beforeEach(() => (([run, answered] = [randomUUID(), []]), db.query(SCHEMA)));
  after(async () => {
    await db?.end();
    server?.stop();
  });

  async function start(flags) {
    const env = { ...IN_ROOT.env, ...server.env, PORT: 0 };
    const gateway = startNode([...flags, 'examples/postgres/gateway.js'], { env, timeout: 280_000 });
    await until(() => gateway.output.stdout);
    return { ...gateway, url: gateway.output.stdout.trim() };
  }

  /** Sends one request, and half the time leaves at a random moment. Tells whether the gateway is still there. */
  async function send(url) {
    const id = `${run}-${randomUUID()}`;
    const query = new URLSearchParams({ id, tenant: TENANTS[randomInt(3)], account: randomInt(ACCOUNTS), amount: 5 });
    const signal = randomInt(2) ? AbortSignal.timeout(randomInt(400)) : undefined;
    try {
      const response = await fetch(`${url}/charges?${query}`, { method: 'POST', signal });
      if ((await response.text()) === `receipt for ${id}`) answered.push(id);
    } catch (error) {
      return error.name === 'TimeoutError';
    }
    return true;
  }

  async function load(url, requests) {
    async function client() {
      while (requests-- > 0 && (await send(url)));
    }
    await Promise.all(Array.from({ length: CLIENTS }, client));
  }

  async function faults() {
    const stored = new Set((await db.query('SELECT id FROM charges')).rows.map(({ id }) => id));
    return {
      chargedTwice: await count('SELECT count(*) - count(DISTINCT id) FROM charges'),
      answeredButNotStored: answered.filter(id => !stored.has(id)).length,
      overlapping: await countOf('overlapping'),
      overLimit: await countOf('over_limit'),
      locked: await count('SELECT count(*) FROM locks'),
      processes: readdirSync('/proc').filter(pid => isReceiptProcess(pid, run)).length,
    };
  }
  const NONE = { chargedTwice: 0, answeredButNotStored: 0, overlapping: 0, overLimit: 0, locked: 0, processes: 0 };

  /** The planned failure of an insert is reported if it comes after a cancel, or in the last attempt. */
  const unplanned = stderr => stderr.split(/^(?=\S)/m).filter(report => !/^(error: try again|}|$)/.test(report));

  async function stop({ child, result }) {
    child.kill('SIGTERM');
    const { code, stderr } = await result;
    return [code, unplanned(stderr)];
  }

  it('charges nothing twice, and keeps its locks and limits, while clients leave at random', async () => {
    const gateway = await start([]);
    await load(gateway.url, 600);
    expect([await stop(gateway), await faults()]).to.eql([[143, []], NONE]);
    const [stored, slow] = [await count('SELECT count(*) FROM charges'), await countOf('slow_commits')];
    console.log(
      `\n600 requests: ${answered.length} answered, ${stored} stored, ${slow} commits longer than an attempt`,
    );
    expect([answered.length > 100, stored > answered.length, slow > 30], 'the cancels fell everywhere').to.eql([
      true,
      true,
      true,
    ]);
  });

  for (const [mode, flags] of Object.entries({ '': [], ', and is quiet in the debug mode': DEBUG })) {
    it(`leaves no lock and no process at SIGTERM${mode}`, async () => {
      for (let round = 0; round < 6; round++) {
        const gateway = await start(flags);
        const loading = load(gateway.url, 1000);
        await sleep(300 + randomInt(400));
        expect([await stop(gateway), await faults()]).to.eql([[143, []], NONE]);
        await loading;
      }
      expect(await count('SELECT count(*) FROM charges')).to.be.above(6);
    });
  }

  it('is found out with a grace of 0', async () => {
    const gateway = await start(NO_GRACE);
    await load(gateway.url, 300);
    await stop(gateway);
    const found = await faults();
    console.log('\nwith a grace of 0:', found);
    expect([found.chargedTwice > 0, found.overlapping + found.overLimit > 0]).to.eql([true, true]);
  });

  it('refuses bad input, and charges nothing for it', async () => {
    const gateway = await start([]);
    const queries = [
      'tenant=east&id=1&account=1&amount=1',
      'tenant=north&amount=1',
      'tenant=north&id=1&account=1&amount=x',
    ];
    const responses = await Promise.all(
      queries.map(query => fetch(`${gateway.url}/charges?${query}`, { method: 'POST' })),
    );
    expect(responses.map(({ status }) => status)).to.eql([400, 400, 400]);
    expect([await stop(gateway), await count('SELECT count(*) FROM charges')]).to.eql([[143, []], 0]);
  });
});
