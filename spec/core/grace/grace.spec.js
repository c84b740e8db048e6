import { aborted, polite, rejectIn, write } from '../../support/async-work.js';
import {
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failing,
  failure,
  finish,
  forEach,
  formatTree,
  idle,
  leaky,
  limiter,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  tick,
  TimeoutError,
  useFakeClock,
  warnings,
} from '../../support/index.js';

const grace = 100;
const release = () => log.push(`released@${clock.now}`);

/** Work that holds a resource around `work`. */
const holding = work =>
  function* holder({ defer }) {
    defer(release);
    return yield CPromise.from(work);
  };

describe('the option grace', () => {
  useFakeClock();

  const waiters = {
    'an async function': () => polite('done'),
    'a task': () =>
      function* () {
        yield write('done');
        log.push('went on');
      },
    'a task that yields it only after the cancel': () =>
      function* ({ signal }) {
        yield CPromise.shield(aborted(signal).catch(() => {}));
        yield write('done');
      },
    'a link': () => () => CPromise.resolve(1).then(() => write('done')),
    'the start of a chain': () => () => CPromise.resolve(write('done')).then(() => log.push('went on')),
    'a combinator': () => () => CPromise.all([write('done'), CPromise.delay(LONG)]),
    'a pool': () => () => forEach(['done', 'went on'], name => write(name)),
    'a thenable of another kind': () => () => ({ then: resolve => write('done').then(resolve) }),
    'a child that is not yielded': () => () => (CPromise.from(polite('done')), CPromise.delay(LONG)),
    'a spawned child':
      () =>
      ({ spawn }) =>
        void spawn(polite('done')),
    'a child that has moved up': () => () => CPromise.from(() => void CPromise.from(polite('done'))).delay(LONG),
    'a child of work that is in its defers': () => () =>
      CPromise.from(({ defer }) => (defer(sleep(2)), void CPromise.from(polite('done')))),
    'two tasks that wait for one promise': () => () => {
      const promise = write('done');
      function* waiter() {
        yield promise;
      }
      return CPromise.all([waiter, waiter, promise]);
    },
    'an acquire':
      () =>
      ({ use }) =>
        use(sleep(10), () => log.push('done')),
    'a combinator with a shield': () => () => CPromise.race([CPromise.shield(sleep(2)).delay(LONG), write('done')]),
  };
  for (const [name, workOf] of Object.entries(waiters)) {
    it(`keeps the defers back until the promise has settled, in ${name}`, async () => {
      const task = CPromise.from(holding(workOf()), { grace });
      await tick();
      task.cancel();
      expect(await rejection(task)).to.be.instanceOf(CanceledError);
      expect(log).to.eql(['done', 'released@10']);
    });
  }

  it('aborts signals at once, and throws the cancel only then', async () => {
    const task = CPromise.from(
      function* ({ signal, onCancel }) {
        signal.addEventListener('abort', () => log.push('aborted'));
        onCancel(() => log.push('told'));
        try {
          yield write('written');
        } catch (error) {
          log.push(error.name);
        }
      },
      { grace, label: 'job' },
    );
    task.cancel();
    expect(log).to.eql(['aborted', 'told']);
    await tick(9);
    expect(formatTree(task)).to.equal('job [canceling] waiting for a foreign promise, under grace');
    await rejection(task);
    expect(log).to.eql(['aborted', 'told', 'written', 'CanceledError']);
  });

  it('applies after a timeout, a signal, a failure and the failure of a spawned child', async () => {
    const controller = new AbortController();
    const beside = rest => scope => (scope.defer(release), CPromise.from(polite('done')), rest(scope));
    const tasks = [
      () => CPromise.from(holding(polite('done')), { grace, timeout: 0 }),
      () =>
        CPromise.from(holding(polite('done')), {
          grace,
          signal: (setTimeout(() => controller.abort()), controller.signal),
        }),
      () =>
        CPromise.from(
          beside(() => CPromise.reject(boom)),
          { grace },
        ),
      () =>
        CPromise.from(
          beside(({ spawn }) => (spawn(CPromise.reject(boom)), CPromise.delay(LONG))),
          { grace },
        ),
    ];
    for (const start of tasks) {
      await rejection(start());
      expect(take(log)).to.eql(['done', `released@${clock.now}`]);
    }
  });

  it('reaches work that it waits for and does not own', async () => {
    await finish(CPromise.from(CPromise.from(holding(polite('done'))), { grace }).cancelAndWait());
    expect(log).to.eql(['done', 'released@10']);
  });

  it('waits for a promise that is running although its signal has already aborted', async () => {
    await rejection(CPromise.from(write('done'), { grace, signal: AbortSignal.abort() }));
    expect(log).to.eql(['done']);
  });

  it('does not reach work that stops beside it', async () => {
    const tasks = [CPromise.from(polite('graced'), { grace }), holding(polite('left', 5))];
    await finish(CPromise.all(tasks).cancelAndWait());
    expect(log).to.eql(['released@0', 'left', 'graced']);
  });

  it('lets an async function defer its cleanup, and start nothing new', async () => {
    const task = CPromise.from(
      async ({ defer, spawn }) => {
        await write('opened');
        defer(release);
        await spawn(() => log.push('started'));
      },
      { grace },
    );
    await finish(task.cancelAndWait());
    expect(log).to.eql(['opened', 'released@10']);
  });

  it('goes on through a pause', async () => {
    const task = CPromise.from(never, { grace });
    task.pause();
    await finish(task.cancelAndWait());
    expect([clock.now, take(warnings).length]).to.eql([grace, 1]);
  });

  const unyielded = {
    'a child that nobody waits for': start => start(),
    'a child of a task for which it is too late': start =>
      CPromise.from(({ defer }) => (defer(() => sleep(50)), void start())),
  };
  for (const [name, place] of Object.entries(unyielded)) {
    it(`holds back the defers of ${name}`, async () => {
      const start = () => CPromise.from(holding(polite('done', 9)));
      await rejection(CPromise.from(() => (place(start), CPromise.delay(LONG)), { grace, timeout: 1 }));
      expect(log).to.eql(['done', 'released@10']);
    });
  }

  /** Waits for `first`, and in its cleanup leaves `second` behind. */
  const inTwoStages = (first, second) =>
    function* staged({ defer }) {
      defer(release);
      try {
        yield first();
      } finally {
        yield CPromise.shield(() => CPromise.race([second(), CPromise.delay(1)]));
      }
    };

  it('keeps the time that is left for a promise that the cleanup leaves', async () => {
    const work = inTwoStages(
      () => sleep(10),
      () => write('second', 30),
    );
    await finish(CPromise.from(work, { grace }).cancelAndWait());
    expect(log).to.eql(['second', 'released@40']);
  });

  it('has no time for such a promise once it has run out, and warns only once', async () => {
    await finish(CPromise.from(inTwoStages(never, never), { grace }).cancelAndWait());
    expect([log, take(warnings).length]).to.eql([['released@101'], 1]);
  });

  describe('does not wait', () => {
    const stalled = { [Symbol.asyncIterator]: () => ({ next: never }) };
    const leaves = {
      'for a thenable with cancel': () => Object.assign(never(), { cancel() {} }),
      'for the read of a source': () => forEach(stalled, () => {}),
      'for detached work': () => CPromise.detach(never),
      'for work that another task needs': () => {
        const needed = CPromise.from(never);
        CPromise.detach(() => needed);
        return needed;
      },
      'for work with a grace of 0': () => CPromise.from(() => CPromise.from(never), { grace: 0 }),
      'for a thenable that has yet to be asked': () =>
        CPromise.delay(LONG).catch(() => ({ then: () => log.push('asked') })),
    };
    for (const [name, work] of Object.entries(leaves)) {
      it(name, async () => {
        const task = CPromise.from(holding(work), { grace });
        await tick();
        await finish(task.cancelAndWait());
        expect(log).to.eql(['released@0']);
      });
    }

    it('when it is absent', async () => {
      await rejection(CPromise.from(holding(never), { grace: undefined, timeout: 0 }));
      expect(log).to.eql(['released@0']);
    });
  });

  describe('runs out', () => {
    it('once for the whole tree, with one warning that names what is left', async () => {
      const stubborn = function* stubborn() {
        try {
          yield never();
        } finally {
          log.push(`left@${clock.now}`);
        }
      };
      function* job() {
        yield CPromise.all([
          holding(stubborn),
          stubborn,
          CPromise.from(never, { label: 'a\nb' }),
          () => write('in time'),
          never(),
        ]);
      }
      await finish(CPromise.from(job, { grace }).cancelAndWait());
      expect(log).to.eql(['in time', 'left@100', 'left@100', 'released@100']);
      expect(take(warnings)).to.eql([
        'cpromise: the grace of "job" (100 ms) has run out. ' +
          'It leaves promises that are still pending in "job", "stubborn" (2 times), "a\\nb".',
      ]);
    });

    it('names work without a name by its nearest owner that has one', async () => {
      function* checkout() {
        yield CPromise.all([() => CPromise.from(() => CPromise.from(() => never()), { grace })]);
      }
      await finish(CPromise.from(checkout).cancelAndWait());
      expect(take(warnings).join()).to.match(/the grace of "checkout" .* pending in "checkout"\.$/);
    });

    it('names only a few of many', async () => {
      const many = () => Array.from({ length: 25 }, (_, index) => CPromise.from(never, { label: `job ${index}` }));
      await finish(CPromise.from(() => CPromise.all(many()), { grace }).cancelAndWait());
      expect(take(warnings).join()).to.match(/"job 9" and 15 more\.$/);
    });

    it('counted from the cancel, also for a promise that is yielded later', async () => {
      for (const [shieldMs, end] of [
        [60, grace],
        [150, 150],
      ]) {
        const start = clock.now;
        const task = CPromise.from(
          function* () {
            this.cancel();
            yield CPromise.shield(sleep(shieldMs));
            yield never();
          },
          { grace },
        );
        await rejection(task);
        expect(take(warnings)).to.have.length(1);
        expect(clock.now - start).to.be.within(end, end + 1);
      }
    });

    it('without a word if only a shield takes longer', async () => {
      await finish(CPromise.from(() => CPromise.shield(write('done', 150)), { grace }).cancelAndWait());
      expect(log).to.eql(['done']);
    });

    it('never, with Infinity', async () => {
      await finish(CPromise.from(holding(polite('done', LONG)), { grace: Infinity }).cancelAndWait());
      expect(log).to.eql(['done', `released@${LONG}`]);
    });

    it('later or sooner for work with a grace of its own', async () => {
      const work = () => [
        CPromise.from(polite('patient', 150), { grace: 200 }),
        CPromise.from(holding(never), { grace: 5 }),
      ];
      await finish(
        CPromise.from(
          holding(() => CPromise.all(work())),
          { grace },
        ).cancelAndWait(),
      );
      expect([log, take(warnings).length]).to.eql([['released@5', 'patient', 'released@150'], 1]);
    });

    it('and a rejection after that is not reported', async () => {
      await finish(CPromise.from(() => rejectIn(150), { grace }).cancelAndWait());
      await tick(50);
      expect(take(warnings)).to.have.length(1);
    });
  });

  describe('hands a rejection to onError, and the cancel stays the outcome', () => {
    const rejecting = {
      'from the cleanup of an async function': () => polite('done', 10, dirty),
      'from a promise that several wait for': () => () => {
        const promise = rejectIn(10);
        function* waiter() {
          yield promise;
        }
        return CPromise.all([waiter, waiter, promise]);
      },
      'from what a rejection handler returns': () => () => CPromise.delay(LONG).catch(() => rejectIn(10)),
    };
    for (const [name, workOf] of Object.entries(rejecting)) {
      it(name, async () => {
        expect(await rejection(CPromise.from(workOf(), { grace, timeout: 1 }))).to.be.instanceOf(TimeoutError);
        expect(take(errors)).to.eql([dirty]);
      });
    }

    it('once, in whichever microtask around it the cancel comes', async () => {
      const ways = [
        promise =>
          function* () {
            yield promise;
          },
        promise => () => promise,
        promise => () => CPromise.all([promise]),
      ];
      for (const way of ways) {
        for (let microtasks = 0; microtasks < 6; microtasks++) {
          // Another task keeps the run queue busy, so that the rejection has to wait for its turn.
          CPromise.resolve().then(() => {});
          const task = CPromise.from(way(Promise.reject(dirty)), { grace });
          const outcome = failure(task);
          for (let count = 0; count < microtasks; count++) await null;
          task.cancel();
          const seen = [await outcome, ...(await idle(), take(errors))];
          expect(seen.filter(error => error === dirty)).to.have.length(1);
        }
      }
    });

    it('but not the error of a child that the async function only passes on', async () => {
      const task = CPromise.from(async ({ spawn }) => await spawn(leaky()), { grace });
      expect(await rejection(task.cancelAndWait())).to.equal(dirty);
      await idle();
    });

    for (const [kind, second] of Object.entries({ object: dirty, string: 'dirty', undefined })) {
      // Unlike `leaky`, it can throw `undefined`.
      const throwing = ms =>
        function* () {
          try {
            yield CPromise.delay(LONG);
          } finally {
            yield CPromise.shield(CPromise.delay(ms));
            throw second;
          }
        };

      it(`but not such an error that was the second of two, and has been reported (${kind})`, async () => {
        const task = CPromise.from(async ({ spawn }) => (spawn(leaky(boom)), await spawn(throwing(1))), { grace });
        await tick();
        expect([await rejection(task.cancelAndWait()), await idle(), take(errors)]).to.eql([boom, undefined, [second]]);
      });

      it(`but not such an error that was reported before the function awaited it (${kind})`, async () => {
        const task = CPromise.from(
          async ({ spawn }) => {
            spawn(leaky(boom));
            const child = spawn(throwing(1));
            spawn(leaky(boom, 5));
            await sleep(10);
            await child;
          },
          { grace },
        );
        await tick();
        expect([await rejection(task.cancelAndWait()), await idle(), take(errors)]).to.eql([boom, undefined, [second]]);
      });

      it(`but not such an error from an async function that a combinator had left (${kind})`, async () => {
        const passesOn = async ({ spawn }) => await spawn(throwing(0));
        const lingering = scope => passesOn(scope).finally(() => sleep(5));
        const task = CPromise.from(
          function* () {
            yield CPromise.all([lingering, failing(1)]);
          },
          { grace },
        );
        expect([await rejection(task), await idle(), take(errors)]).to.eql([boom, undefined, [second]]);
      });

      it(`even if the tree had the same error in an earlier cancel (${kind})`, async () => {
        const earlier = CPromise.from(async ({ spawn }) => await spawn(throwing(1)), { grace });
        await tick();
        expect(await rejection(earlier.cancelAndWait())).to.equal(second);
        const later = CPromise.from(() => sleep(10).then(() => Promise.reject(second)), { grace, timeout: 1 });
        expect(await rejection(later)).to.be.instanceOf(TimeoutError);
        expect(take(errors)).to.eql([second]);
      });
    }

    const sharers = {
      'its parent': (shared, passesOn) =>
        function* () {
          CPromise.from(passesOn);
          yield shared;
        },
      'a combinator': (shared, passesOn) => () => CPromise.all([shared, passesOn], { grace }),
    };
    for (const [name, workOf] of Object.entries(sharers)) {
      it(`but not the failure of a promise that the async function shares with ${name}`, async () => {
        const shared = rejectIn(1, boom);
        const work = workOf(shared, () => shared.finally(() => sleep(5)));
        expect([await rejection(CPromise.from(work, { grace })), clock.now, await idle(), errors]).to.eql([
          boom,
          6,
          undefined,
          [],
        ]);
      });
    }

    it('but not the failure of a task whose defer passes it on', async () => {
      const task = CPromise.from(function* ({ defer }) {
        defer(function* () {
          yield CPromise.race([CPromise.from(() => rejectIn(5, boom), { grace }), CPromise.delay(1)]);
        });
        throw boom;
      });
      expect([await rejection(task), clock.now, await idle(), take(errors)]).to.eql([boom, 5, undefined, []]);
    });

    it('but not an echo of the cancel of an outside signal', async () => {
      const controller = new AbortController();
      const { signal } = controller;
      const task = CPromise.from(() => sleep(5).then(() => signal.throwIfAborted()), { grace, signal });
      controller.abort('SIGTERM');
      expect((await rejection(task)).message).to.equal('SIGTERM');
    });

    it('and drops the value of a rejection handler that was pending', async () => {
      const link = CPromise.delay(LONG).catch(() => write('done'));
      await finish(CPromise.from(link, { grace }).cancelAndWait());
      expect([link.isRejected, log]).to.eql([true, ['done']]);
    });
  });

  describe('is taken by', () => {
    it('run and spawn', async () => {
      await finish(CPromise.run(holding(polite('run')), { grace }).cancelAndWait());
      await finish(CPromise.from(holding(({ spawn }) => void spawn(polite('daemon'), { grace, daemon: true }))));
      expect(log).to.eql(['run', 'released@10', 'daemon', 'released@20']);
    });

    it('the pool, when an item fails', async () => {
      const pools = [
        () => CPromise.all([failing(1), write('done')], { grace }),
        () => CPromise.all([failing(1), polite('done')], { grace, concurrency: 2 }),
        () => forEach([failing(1), polite('done')], work => CPromise.from(work), { grace, concurrency: 2 }),
      ];
      for (const start of pools) expect([await rejection(start()), take(log)]).to.eql([boom, ['done']]);
    });

    it('the pool of allSettled, and for the work that a source starts', async () => {
      function* source() {
        yield CPromise.from(polite('done'));
        yield CPromise.timeout(polite('timed out', 20), 0);
        yield 'never pulled';
      }
      const pool = CPromise.allSettled(source, {
        grace,
        concurrency: 2,
        mapper: item => CPromise.from(item).catch(never),
      });
      await tick(1);
      await finish(pool.cancelAndWait());
      expect([log, take(warnings).length]).to.eql([['done', 'timed out'], 1]);
    });

    it('retry, whose attempts then never overlap', async () => {
      for (const limited of [{ timeout: 5 }, {}]) {
        const start = clock.now;
        const attempt = ({ signal }) => (
          log.push(clock.now - start),
          signal && CPromise.timeout(rejectIn(20, new CanceledError()), 8)
        );
        await rejection(CPromise.retry(attempt, { ...limited, grace, retries: 2, delay: 1 }));
        expect(take(log)).to.eql([0, 21, 42]);
      }
    });

    it('limiter, whose jobs then keep their places', async () => {
      const run = limiter({ concurrency: 1, grace });
      const job = () => (log.push(clock.now), sleep(20));
      const jobs = [
        run(job).timeout(5),
        run(({ timeout }) => (timeout(5), job())),
        run(() => CPromise.timeout(job, 5)),
        run(job),
      ];
      await finish(CPromise.allSettled(jobs));
      expect(log).to.eql([0, 20, 40, 60]);
    });
  });

  it('is refused by name, and nothing starts', () => {
    const work = () => log.push('started');
    for (const grace of [-1, NaN, '5', null]) {
      const calls = [
        () => CPromise.from(work, { grace }),
        () => CPromise.run(work, { grace }),
        () => CPromise.all([work], { grace }),
        () => CPromise.allSettled([work], { grace }),
        () => CPromise.retry(work, { grace }),
        () => forEach([1], work, { grace }),
        () => limiter({ grace }),
      ];
      const refusal = 'grace must be a number of milliseconds, 0 or more';
      for (const call of calls) expect(call).to.throw(TypeError, refusal);
      CPromise.from(({ spawn }) => expect(() => spawn(work, { grace })).to.throw(TypeError, refusal) && undefined);
    }
    expect(log).to.eql([]);
  });
});
