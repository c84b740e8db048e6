import { noting, rejectIn } from '../../support/async-work.js';
import {
  clock,
  CPromise,
  dirty,
  errors,
  exclusive,
  expect,
  failing,
  finish,
  forEach,
  limiter,
  log,
  mapEach,
  never,
  rejection,
  sleep,
  take,
  taskStore,
  tick,
  toArray,
  useFakeClock,
  warnings,
} from '../../support/index.js';

/** A job that gives up on `promise` after 5 ms. */
const leaving = promise => (noting('start')(), CPromise.timeout(promise(), 5).canceled(noting('answered')));

const viaStore = mode => job => {
  const { run } = taskStore(job, { mode });
  return run().then(() => run());
};

/** Each runs `job` twice, in one place. */
const places = {
  'a limiter'(job) {
    const run = limiter({ concurrency: 1 });
    return CPromise.all([run(job), run(job)]);
  },
  'a pool': job => CPromise.all([job, job], { concurrency: 1 }),
  forEach: job => forEach(new Set([1, 2]), job),
  mapEach: job => toArray(mapEach([1, 2], job)),
  'a store that queues': viaStore('queue'),
  'a store that drops': viaStore('drop'),
  'a store that keeps the latest': viaStore('keepLatest'),
  'exclusive with wait'(job) {
    const call = exclusive(job, { wait: true });
    return call().then(() => call());
  },
};

describe('a job that has left a promise', () => {
  useFakeClock();

  for (const [name, runTwice] of Object.entries(places)) {
    it(`is answered on time, and keeps its place in ${name} until that has settled`, async () => {
      await finish(runTwice(() => leaving(() => sleep(20))));
      expect(log).to.eql(['start@0', 'answered@5', 'start@20', 'answered@25']);
      await tick(20);
    });

    it(`loses its place in ${name} after 5 s, with a warning`, async () => {
      const promises = [never, () => Promise.resolve()];
      await finish(runTwice(() => leaving(promises.shift())));
      expect([log, take(warnings).length]).to.eql([['start@0', 'answered@5', 'start@5005'], 1]);
    });

    it(`has the error of that reported by ${name}`, async () => {
      const promises = [() => rejectIn(20), () => Promise.resolve()];
      await finish(runTwice(() => leaving(promises.shift())));
      expect(take(errors)).to.eql([dirty]);
    });
  }

  it('counts as active in its limiter, also after a cancel or a failure', async () => {
    const run = limiter({ concurrency: 2 });
    const jobs = [run(() => sleep(20)).timeout(5), run(() => CPromise.all([sleep(30), failing(5)]))];
    await finish(CPromise.allSettled(jobs));
    expect([clock.now, run.active]).to.eql([5, 2]);
    await tick(15);
    expect(run.active).to.equal(1);
    await tick(10);
    expect(run.active).to.equal(0);
  });

  it('keeps the call that replaces it waiting, in exclusive with wait', async () => {
    const call = exclusive(name => (noting(name)(), sleep(20)), { wait: true });
    call('first');
    call('second');
    await finish(call('third'));
    expect(log).to.eql(['first@0', 'third@20']);
  });

  it('shows in a store as the next call being queued', async () => {
    const { fire, getState } = taskStore(() => sleep(20), { mode: 'queue', timeout: 5 });
    const calls = Promise.all([fire(), fire()]);
    await tick(10);
    expect(getState()).to.include({ status: 'pending', running: 0, queued: 1 });
    await tick(10);
    expect(getState()).to.include({ running: 1, queued: 0 });
    await finish(calls);
    await tick(20);
    expect(take(errors).map(({ name }) => name)).to.eql(['TimeoutError', 'TimeoutError']);
  });

  it('takes one place of mapEach, and not a second for its unread result', async () => {
    const reader = mapEach(
      [1, 2, 3],
      n => (n > 1 ? (noting(n)(), sleep(10)) : CPromise.timeout(sleep(50), 1).canceled()),
      {
        concurrency: 2,
      },
    )[Symbol.asyncIterator]();
    await finish(reader.next());
    await finish(reader.next());
    await finish(reader.next());
    expect(log).to.eql(['2@0', '3@10']);
    await finish(reader.return());
    await tick(50);
  });

  it('does not hold up the result of its pool, which leaves no timer', async () => {
    await finish(forEach([1], () => CPromise.timeout(never, 5).canceled()));
    await rejection(forEach([1, 2], () => CPromise.timeout(never, 5).canceled()).timeout(10));
    expect(clock.now).to.equal(15);
  });

  it('keeps no place where there is none to keep, or with a grace of 0', async () => {
    const job = () => leaving(never);
    const [byRate, ungraced] = [limiter({ rate: 10 }), limiter({ concurrency: 1, grace: 0 })];
    const [restart, replace] = [taskStore(job).run, exclusive(job)];
    for (const call of [() => byRate(job), () => ungraced(job), restart, replace])
      await finish(call().then(() => call()));
    expect([clock.now, byRate.active]).to.eql([40, 0]);
  });
});
