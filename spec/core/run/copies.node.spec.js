// The specs run the source, so the built package is a second copy.
import * as built from 'cpromise';
import * as source from '../../support/index.js';
import {
  boom,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  finish,
  idle,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  tick,
  useFakeClock,
  warnings,
} from '../../support/index.js';
import { startScript } from '../../support/process.js';

const Other = built.CPromise;

describe('work of another copy of the package', () => {
  useFakeClock();
  let settings;
  before(async () => {
    const hooks = { onError: error => errors.push(error), onWarning: text => warnings.push(text) };
    settings = Other.configure({ ...hooks, sliceMs: Infinity });
    // Each copy warns once, whichever spec comes first.
    for (const [one, other] of [
      [source, built],
      [built, source],
    ]) {
      const usual = one.CPromise.configure({ onWarning() {} });
      await one.CPromise.from(other.CPromise.resolve());
      one.CPromise.configure(usual);
    }
  });
  after(() => Other.configure(settings));

  const at = text => log.push(`${text}@${Date.now()}`);
  const waitingFor = (start, options) =>
    CPromise.from(function* () {
      try {
        return yield* start();
      } finally {
        at('outer');
      }
    }, options);
  const withCleanup = cleanup => Other.from(({ defer }) => (defer(cleanup), Other.delay(LONG)));
  const pay = () => sleep(50).then(() => (log.push('paid'), 'receipt'));

  it('gives its result or its error, which is then handled', async () => {
    expect(await finish(waitingFor(() => Other.delay(1, 'done')))).to.equal('done');
    expect(await rejection(waitingFor(() => Other.reject(boom)))).to.equal(boom);
    await idle();
  });

  it('wins a race if it has settled and is listed first', async () => {
    expect(await CPromise.race([Other.resolve('first'), 'second'])).to.equal('first');
  });

  it('is stopped within a cancel, with the same error, and cleans up before its waiter does', async () => {
    const inner = withCleanup(() => Other.delay(10).then(() => at('inner')));
    const outer = waitingFor(() => inner).timeout(5);
    await tick(5);
    expect(inner.isCanceled).to.equal(true);
    expect([await rejection(outer), log]).to.eql([await failure(inner), ['inner@15', 'outer@15']]);
    expect(await failure(inner))
      .to.be.instanceOf(built.TimeoutError)
      .and.instanceOf(source.TimeoutError);
  });

  it('is waited for through several borders', async () => {
    const inner = () => CPromise.from(({ defer }) => (defer(() => sleep(10)), CPromise.delay(LONG)));
    await finish(waitingFor(() => Other.from(inner)).cancelAndWait());
    expect(log).to.eql(['outer@10']);
  });

  it('has the error of its cleanup replace the cancel, or go to onError if it has lost a race', async () => {
    const leaky = () => withCleanup(() => Promise.reject(dirty));
    expect(await rejection(waitingFor(leaky).cancelAndWait())).to.equal(dirty);
    expect(await finish(CPromise.race([leaky(), CPromise.delay(1, 'won')]))).to.equal('won');
    await idle();
    expect(take(errors)).to.eql([dirty]);
  });

  it('goes on until its last waiter in either copy has left', async () => {
    const inner = Other.delay(LONG);
    const waiters = [waitingFor(() => inner), waitingFor(() => inner), Other.from(inner, {})];
    for (const waiter of [...waiters, waitingFor(() => inner)]) {
      expect(inner.isCanceled).to.equal(false);
      await finish(waiter.cancelAndWait());
    }
    expect(inner.isCanceled).to.equal(true);
  });

  it('stops with a pool that has held it before its turn', async () => {
    const inner = Other.delay(LONG);
    const pool = CPromise.all([CPromise.delay(1), inner], { concurrency: 1 });
    await tick(2);
    await finish(pool.cancelAndWait());
    expect(inner.isCanceled).to.equal(true);
  });

  it('is no checkpoint if it is a shield, and is left alone if it is detached', async () => {
    const detached = Other.detach(Other.delay(20, 'went on'));
    const job = CPromise.from(function* () {
      try {
        yield detached;
      } finally {
        at(yield* Other.shield(Other.delay(10, 'cleaned up')));
      }
    });
    await finish(job.cancelAndWait());
    expect([log, await finish(detached)]).to.eql([['cleaned up@10'], 'went on']);
  });

  const commits = {
    'a commit': () => Other.commit(pay),
    'a task that ends with one': () =>
      Other.from(function* () {
        return yield* Other.commit(pay);
      }),
  };
  for (const [kind, start] of Object.entries(commits)) {
    it(`stands at a timeout if it is ${kind}`, async () => {
      expect(await finish(waitingFor(start, { timeout: 10 }))).to.equal('receipt');
      expect(await finish(CPromise.retry(start, { timeout: 10, delay: 0 }))).to.equal('receipt');
      expect(log).to.eql(['paid', 'outer@50', 'paid']);
    });
  }

  const payThen = next =>
    Other.from(function* () {
      yield* Other.commit(pay);
      yield next();
    });

  it('makes a cancel say committed, as soon as its commit has fulfilled', async () => {
    const job = waitingFor(() => {
      CPromise.current().onCancel(error => log.push(error.committed));
      return payThen(() => Other.delay(LONG));
    });
    expect(await rejection(job.timeout(60))).to.include({ name: 'TimeoutError', committed: true });
    expect(log).to.eql(['paid', true, 'outer@60']);
  });

  it('is not repeated by retry if it fails after a commit', async () => {
    expect(await rejection(CPromise.retry(() => payThen(() => Promise.reject(boom))))).to.equal(boom);
    expect(log).to.eql(['paid']);
  });

  const lateSuccesses = {
    "the attempt's timeout": [() => Other.from(pay), 10],
    'a timeout of its own': [() => Other.timeout(pay, 10), undefined],
    'a timeout, during its cleanup': [() => Other.from(({ defer }) => (defer(() => sleep(100)), pay())), 10],
  };
  for (const [when, [start, timeout]] of Object.entries(lateSuccesses)) {
    it(`is not repeated by retry if it succeeds after ${when}`, async () => {
      expect((await rejection(CPromise.retry(start, { timeout, delay: 0 }))).name).to.equal('TimeoutError');
      expect(log).to.eql(['paid']);
    });
  }

  it('keeps a resource until the promise that it has left has settled, and has the error of that reported', async () => {
    const job = CPromise.from(function* ({ use }) {
      yield* use(1, () => at('released'));
      yield* Other.from(() => sleep(50).then(() => Promise.reject(boom)));
    });
    await rejection(job.timeout(10));
    expect([log, take(errors)]).to.eql([['released@50'], [boom]]);
  });

  it('holds nothing up with such a promise if its waiter holds nothing, and nothing past the grace', async () => {
    const job = waitingFor(() => Other.from(never), { timeout: 10 });
    await rejection(job);
    await finish(job.cancelAndWait());
    expect([log, Date.now()]).to.eql([['outer@10'], 5010]);
    expect(take(warnings)).to.have.length(1);
  });

  it('keeps the signal of a stream that it has given, until its taker is canceled', async () => {
    const job = CPromise.from(function* () {
      yield* Other.from(({ signal }) => (log.push(signal), new ReadableStream()));
      yield* CPromise.delay(LONG);
    });
    await tick();
    expect(log[0].aborted).to.equal(false);
    job.cancel();
    expect(CPromise.CanceledError.from(log[0].reason)).to.equal(await rejection(job));
  });
});

describe('the warning of two copies', () => {
  async function warningsFor(prepare) {
    const { result } = startScript(`
      import { buildSync } from 'esbuild';
      import { CPromise } from 'cpromise';
      const { text } = buildSync({ stdin: { contents: "export * from 'cpromise'", resolveDir: '.' }, bundle: true, format: 'esm', write: false }).outputFiles[0];
      const Other = (await import('data:text/javascript,' + encodeURIComponent(text))).CPromise;
      ${prepare}
      CPromise.configure({ onWarning: console.log });
      const inner = Other.delay(${LONG});
      await CPromise.race([inner, Other.resolve()]);
      console.log(CPromise.isCPromise(inner), inner.isCanceled);
    `);
    return (await result).stdout;
  }

  it('comes once, and names only what still differs', async () => {
    expect(await warningsFor('')).to.match(/^cpromise: two copies are in use\. A task knows only .*\ntrue true\n$/);
  });

  it('says so if the other has no protocol, whose work is then canceled as that of any library', async () => {
    const output = await warningsFor("delete Other.prototype[Symbol.for('cpromise.wait')];");
    expect(output).to.match(/^cpromise: two copies are in use, one of them too old .*\ntrue true\n$/);
  });
});
