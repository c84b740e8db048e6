import {
  boom,
  clock,
  CPromise,
  expect,
  failing,
  failure,
  finish,
  idle,
  limiter,
  log,
  LONG,
  QueueFullError,
  rejection,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';

describe('limiter', () => {
  useFakeClock();
  const job =
    (name, ms = 10) =>
    () => (log.push(`${name}@${clock.now}`), CPromise.delay(ms, name));

  it('runs jobs first in first out, a limited number at once', async () => {
    const run = limiter({ concurrency: 2 });
    const jobs = [run(job('a', 30)), run(job('b')), run(job('c')), run(job('d'))];
    expect([run.active, run.queued]).to.eql([2, 2]);
    expect(await finish(CPromise.all(jobs))).to.eql(['a', 'b', 'c', 'd']);
    expect([log, run.active, run.queued]).to.eql([['a@0', 'b@0', 'c@10', 'd@20'], 0, 0]);
  });

  it('starts more jobs when it is widened, and lets the running ones end when it is narrowed', async () => {
    const run = limiter({ concurrency: 1 });
    const jobs = [job('a'), job('b', 20), job('c', 30), job('d'), job('e')].map(run);
    run.concurrency = 3;
    await tick(1);
    run.concurrency = 1;
    expect([run.concurrency, run.active, run.queued]).to.eql([1, 3, 2]);
    await finish(CPromise.all(jobs));
    expect(log).to.eql(['a@0', 'b@0', 'c@0', 'd@30', 'e@40']);
  });

  it('refuses a bad concurrency, and keeps the one that it had', () => {
    const run = limiter();
    for (const bad of [0, 1.5, NaN, '2', undefined])
      expect(() => (run.concurrency = bad)).to.throw(TypeError, /^concurrency must be/);
    expect(run.concurrency).to.equal(Infinity);
  });

  it('holds its queue while it is paused, and not the running jobs', async () => {
    const run = limiter({ concurrency: 2, maxQueued: 2 });
    const { pause, resume } = run;
    const running = run(job('a'));
    expect([resume(), pause(), pause()]).to.eql([false, true, false]);
    const [dropped, held] = [run(job('b')), run(job('c'))];
    expect(await failure(run(job('d')))).to.be.instanceOf(QueueFullError);
    run.concurrency = 3;
    dropped.cancel();
    await tick(50);
    expect([await running, run.active, run.queued]).to.eql(['a', 0, 1]);
    expect([resume(), resume()]).to.eql([true, false]);
    await finish(held);
    expect([log, warnings]).to.eql([['a@0', 'c@50'], []]);
  });

  it('keeps its rate through a pause, with no timer meanwhile', async () => {
    const run = limiter({ rate: 1, per: 100 });
    const jobs = [job('a'), job('b'), job('c')].map(run);
    await tick(20);
    run.pause();
    expect(clock.countTimers()).to.equal(0);
    await tick(300);
    run.resume();
    await finish(CPromise.all(jobs));
    expect(log).to.eql(['a@0', 'b@320', 'c@420']);
  });

  it('does not let a new job overtake one that has just been given its turn', async () => {
    const run = limiter({ concurrency: 2 });
    const first = [run(job('a')), run(job('b')), run(job('c'))];
    clock.tick(10);
    await finish(CPromise.all([...first, first[1].then(() => run(job('d'))), first[0].then(() => run(job('e')))]));
    expect(log.map(entry => entry[0]).join('')).to.equal('abced');
  });

  it('starts at most `rate` jobs in any period', async () => {
    const run = limiter({ rate: 2, per: 100 });
    run(job('a'));
    await tick(90);
    await finish(CPromise.all(['b', 'c', 'd', 'e'].map(name => run(job(name)))));
    expect(log).to.eql(['a@0', 'b@90', 'c@100', 'd@190', 'e@200']);
  });

  it('is not stuck when the clock is set back', async () => {
    const run = limiter({ rate: 1, per: 100 });
    clock.setSystemTime(LONG);
    await run(1);
    clock.setSystemTime(0);
    await finish(run(job('b')));
    expect(log).to.eql(['b@0']);
  });

  it('goes on after a test has cleared its timer', async () => {
    const run = limiter({ rate: 1, per: 100 });
    run(job('a'));
    run(job('b'));
    await tick();
    clock.reset();
    await finish(run(job('c')));
    expect(log).to.eql(['a@0', 'b@100', 'c@200']);
  });

  it('takes a canceled job out at once, with no turn and no timer', async () => {
    const run = limiter({ rate: 1, per: 50 });
    const jobs = ['a', 'b', 'c', 'd'].map(name => run(job(name, 1)));
    jobs[1].cancel();
    expect(run.queued).to.equal(2);
    await finish(jobs[2]);
    jobs[3].cancel();
    expect([log, clock.countTimers()]).to.eql([['a@0', 'c@50'], 0]);
  });

  it('passes the turn on if a job is canceled just as it gets it', async () => {
    const run = limiter({ rate: 1, per: 50 });
    const jobs = [run(1), run(job('b')), run(job('c'))];
    await tick(49);
    CPromise.delay(1).then(() => jobs[1].cancel());
    clock.tick(1);
    await finish(jobs[2]);
    expect(log).to.eql(['c@50']);
  });

  it('frees a place only after the cleanup, however the job ends', async () => {
    const run = limiter({ concurrency: 1 });
    const jobs = [run(sleeper('cleaned', 5)), run(failing(1)), run(job('c'))];
    jobs[0].cancel();
    await finish(CPromise.allSettled(jobs));
    expect(log).to.eql(['cleaned', 'c@6']);
  });

  it('keeps a queued job with its caller, not with the job before it', async () => {
    const run = limiter({ concurrency: 1 });
    const callers = ['a', 'b'].map(name =>
      CPromise.from(function* () {
        yield run(sleeper(name));
      }),
    );
    await callers[0].cancelAndWait();
    await tick();
    expect([take(log), run.active]).to.eql([['a'], 1]);
    await callers[1].cancelAndWait();
    expect(log).to.eql(['b']);
  });

  it('lets go of running work whose job is canceled in the queue', async () => {
    const run = limiter({ concurrency: 1 });
    const [first, running] = [run(untilCanceled), CPromise.delay(LONG)];
    await run(running).cancelAndWait();
    expect(running.isCanceled).to.equal(true);
    await first.cancelAndWait();
  });

  describe('whose jobs use it themselves', () => {
    async function warningsOf(...makers) {
      const run = limiter({ concurrency: 2 });
      const start = make =>
        run(function* () {
          yield CPromise.delay(1);
          return yield CPromise.from(make(() => run(1)));
        });
      const jobs = CPromise.all(makers.map(start));
      for (let round = 0; round < 3; round++) await tick(1).then(idle);
      await jobs.cancelAndWait();
      return take(warnings);
    }
    const stuck = {
      'waits for one in allSettled, beside other work': inner => () => CPromise.allSettled([inner, untilCanceled]),
      'races one against work that has dropped out': inner => () => CPromise.any([inner, () => CPromise.reject(boom)]),
      'waits for one': inner => inner,
      'waits for one in a chain': inner => () => CPromise.resolve().then(inner),
      'waits for one among others': inner => [inner, untilCanceled],
      'races only such jobs': inner => () => CPromise.race([inner, inner]),
      'has spawned one': inner => scope => void scope.spawn(inner),
      'awaits one': inner => async () => await inner(),
      'waits for one only later': inner =>
        function* () {
          const started = CPromise.all([inner]);
          yield CPromise.delay(2);
          yield started;
        },
    };
    for (const [name, make] of Object.entries(stuck)) {
      it(`warns once when each job ${name}`, async () => {
        expect(await warningsOf(make, make))
          .to.have.length(1)
          .and.match(/limiter \(concurrency 2\) .* deadlock/);
      });
    }

    const free = {
      'does other work': () => untilCanceled,
      'starts one without waiting': inner => () => (inner().then(), untilCanceled()),
      'races one against other work': inner => () => CPromise.race([inner, untilCanceled]),
    };
    for (const [name, make] of Object.entries(free)) {
      it(`does not warn while one job ${name}`, async () => {
        expect(await warningsOf(stuck['waits for one'], make)).to.eql([]);
      });
    }
  });

  it('refuses a job past maxQueued', async () => {
    const run = limiter({ concurrency: 1, maxQueued: 1 });
    const jobs = [run(job('a')), run(job('b'))];
    expect(await failure(run(job('c'))))
      .to.be.instanceOf(QueueFullError)
      .and.include({ name: 'QueueFullError', message: "The limiter's queue is full (maxQueued is 1)" });
    await finish(CPromise.all(jobs));
    expect(await limiter({ maxQueued: 0 })('free')).to.equal('free');
  });

  it('refuses bad input by name', () => {
    for (const [name, value] of Object.entries({ concurrency: 0, rate: 0.5, per: 0, maxQueued: -1 }))
      expect(() => limiter({ [name]: value })).to.throw(TypeError, `${name} must be`);
    expect(() => limiter({ per: 5 })).to.throw('rate must be given along with per');
    expect(() => limiter()(async function* () {})).to.throw('work must be');
  });

  describe('with a job that is paused in its queue', () => {
    for (const options of [{ concurrency: 1 }, { rate: 1, per: 10 }]) {
      it(`lets the others pass, and gives it its old place back, with ${JSON.stringify(options)}`, async () => {
        const run = limiter(options);
        const jobs = [...'abcde'].map(name => run(job(name)));
        jobs[1].pause();
        jobs[2].pause();
        await tick(15);
        expect(run.queued).to.equal(3);
        jobs[2].resume();
        jobs[1].resume();
        await finish(CPromise.all(jobs));
        expect(log).to.eql(['a@0', 'd@10', 'b@20', 'c@30', 'e@40']);
      });
    }

    it('takes back a place that the job has just been given', async () => {
      const run = limiter({ concurrency: 1 });
      run.pause();
      const [first, second] = [run(job('a')), run(job('b'))];
      run.resume();
      first.pause();
      await finish(second);
      expect([run.active, run.queued]).to.eql([0, 1]);
      first.resume();
      await finish(first);
      expect(log).to.eql(['b@0', 'a@10']);
    });

    it('heeds the pause of its caller, counts it against maxQueued, and forgets it at a cancel', async () => {
      const run = limiter({ concurrency: 1, maxQueued: 1 });
      run(job('a'));
      const caller = CPromise.from(function* () {
        yield run(job('b'));
      });
      caller.pause();
      expect(await failure(run(job('refused')))).to.be.instanceOf(QueueFullError);
      await tick(10);
      await finish(run(job('c')));
      await caller.cancelAndWait();
      expect([log, run.active, run.queued]).to.eql([['a@0', 'c@10'], 0, 0]);
    });
  });

  for (const [name, open] of Object.entries({ resume: run => run.resume(), widening: run => (run.concurrency = 9) })) {
    it(`starts the queue before a new job after a ${name}, and does not refuse that`, async () => {
      const run = limiter({ concurrency: name === 'resume' ? 9 : 1, maxQueued: 2 });
      if (name === 'resume') run.pause();
      else run(() => CPromise.delay(5));
      const old = [run(job('a')), run(job('b'))];
      open(run);
      await finish(CPromise.all([...old, run(job('c')), run(job('d')), run(job('e'))]));
      expect(log).to.eql(['a@0', 'b@0', 'c@0', 'd@0', 'e@0']);
    });
  }

  describe('when a job decides its combinator', () => {
    const slowCleanup = ({ defer }) => defer(() => CPromise.delay(50));
    const fails = name => scope => (log.push(name), failing(10).call(scope));
    const callers = {
      itself: call => call(),
      'a link': call => call().then(String),
      'a finally': call => call().finally(() => {}),
      'a timeout': call => CPromise.timeout(call, LONG),
      'an all': call => [call],
      'a generator': call =>
        function* () {
          yield call();
        },
      'a generator with a slow cleanup': call =>
        function* () {
          slowCleanup(this);
          yield call();
        },
      'async functions': call => async () => await (async () => await call())(),
    };
    for (const [name, through] of Object.entries(callers)) {
      it(`starts no queued job of an all that it has failed through ${name}`, async () => {
        const run = limiter({ concurrency: 1 });
        const all = CPromise.all([...'abc'].map(id => through(() => run(fails(id)))));
        const other = run(() => log.push('other'));
        expect(await rejection(all)).to.equal(boom);
        await other;
        expect([log, run.active, run.queued]).to.eql([['a', 'other'], 0, 0]);
      });
    }

    for (const name of ['race', 'any']) {
      it(`starts no queued job of a ${name} that it has won`, async () => {
        const run = limiter({ concurrency: 1 });
        expect(await finish(CPromise[name]([...'abc'].map(id => run(job(id)))))).to.equal('a');
        expect(log).to.eql(['a@0']);
      });
    }

    it('starts none after a timeout or a cancel of one', async () => {
      const run = limiter({ concurrency: 1 });
      await rejection(CPromise.all([run(job('a')).timeout(5), run(job('b'))]));
      const jobs = [run(job('c')), run(job('d'))];
      jobs[0].cancel();
      await rejection(CPromise.all(jobs));
      expect(log).to.eql(['a@0', 'c@5']);
    });

    for (const ms of [0, 5]) {
      it(`gives a free place to other work while a job that failed after ${ms} ms cleans up`, async () => {
        const run = limiter({ concurrency: 2 });
        const broken = run(function* () {
          slowCleanup(this);
          if (ms) yield CPromise.delay(ms);
          throw boom;
        });
        const all = CPromise.all([broken, run(job('a')), run(job('b'))]);
        run(job('other'));
        expect(await rejection(all)).to.equal(boom);
        expect(log).to.eql(['a@0', 'other@10']);
      });
    }

    it('starts none that was given the place of a success in the same tick', async () => {
      const run = limiter({ concurrency: 2 });
      const both = CPromise.delay(10);
      const works = [() => both.then(String), () => both.then(() => expect.fail()), job('c')];
      await rejection(CPromise.all(works.map(work => run(work))));
      expect(log).to.eql([]);
    });

    it('goes on with the jobs of an allSettled, and after a failure that is caught', async () => {
      const run = limiter({ concurrency: 1 });
      await finish(CPromise.allSettled([run(fails('a')), run(fails('b'))]));
      await finish(CPromise.all([run(fails('c')).catch(String), run(job('d'))]));
      expect(log).to.eql(['a', 'b', 'c', 'd@30']);
    });

    it('still runs a job of a failed all that other work has come to need', async () => {
      const run = limiter({ concurrency: 1 });
      const first = callers['a generator with a slow cleanup'](() => run(fails('a')));
      let needed;
      const all = CPromise.all([first, () => (needed = run(job('b')))]);
      all.catch(() => {});
      await tick(20);
      expect(await finish(CPromise.from(() => needed))).to.equal('b');
      expect(log).to.eql(['a', 'b@60']);
    });

    it('passes the place on at once, as far as the counts tell', async () => {
      const run = limiter({ concurrency: 1, maxQueued: 1 });
      const again = run(fails('a')).catch(() => (log.push([run.active, run.queued]), run(job('c'))));
      await finish(CPromise.all([again, run(job('b'))]));
      expect(log).to.eql(['a', [1, 0], 'b@10', 'c@20']);
    });
  });

  describe('with priorities', () => {
    const job = name => () => (log.push(name), CPromise.delay(10));

    it('starts the highest first, keeps the order within one, and interrupts nothing', async () => {
      const run = limiter({ concurrency: 1 });
      const priorities = { a: -1, b: -1, c: undefined, d: 2, e: 0, f: Infinity, g: 2, h: Infinity, i: 0.5 };
      await finish(CPromise.all(Object.entries(priorities).map(([name, priority]) => run(job(name), { priority }))));
      expect(log.join('')).to.equal('afhdgiceb');
    });

    it('takes the index that map passes for no options', async () => {
      await finish(CPromise.all(['a', 'b', 'c'].map(job).map(limiter({ concurrency: 1 }))));
      expect(log).to.eql(['a', 'b', 'c']);
    });

    it('gives the next start of a rate to a job that came later', async () => {
      const run = limiter({ rate: 1, per: 100 });
      const jobs = [run(job('a')), run(job('b'))];
      await tick(50);
      await finish(CPromise.all([...jobs, run(job('urgent'), { priority: 1 })]));
      expect(log).to.eql(['a', 'urgent', 'b']);
    });

    it('keeps the priority of a job through a pause, and forgets one that is canceled', async () => {
      const run = limiter({ concurrency: 1 });
      const [paused, canceled, ...rest] = [run(job('a')), run(job('b')), run(job('c'))]
        .concat(run(job('canceled'), { priority: 2 }), run(job('paused'), { priority: 1 }))
        .reverse();
      paused.pause();
      canceled.cancel();
      await tick(15);
      paused.resume();
      await finish(CPromise.all([paused, ...rest]));
      expect(log).to.eql(['a', 'b', 'paused', 'c']);
    });

    it('refuses even an urgent job when the queue is full', async () => {
      const run = limiter({ concurrency: 1, maxQueued: 0 });
      const first = run(job('a'));
      expect(await failure(run(job('b'), { priority: 9 }))).to.be.instanceOf(QueueFullError);
      await finish(first);
    });

    it('refuses a priority that is no number, and starts nothing', () => {
      for (const priority of ['high', NaN, null])
        expect(() => limiter()(job('a'), { priority })).to.throw(TypeError, /^priority must be a number/);
      expect(log).to.eql([]);
    });
  });
});
