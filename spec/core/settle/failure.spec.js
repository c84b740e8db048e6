import {
  boom,
  CanceledError,
  CPromise,
  defaults,
  dirty,
  errors,
  expect,
  failing,
  failure,
  finish,
  idle,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sinon,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';

describe('an error in cleanup', () => {
  useFakeClock();

  const ways = {
    yielded: job =>
      function* () {
        yield job;
      },
    'in an array': job =>
      function* () {
        yield [job];
      },
    'in a pool': job => () => CPromise.all([job], { concurrency: 1 }),
    'not yielded': job =>
      function* () {
        CPromise.from(job);
        yield never();
      },
    spawned:
      job =>
      ({ spawn }) =>
        void spawn(job),
    returned: job => () => CPromise.from(job),
    'behind a chain': job => () =>
      CPromise.from(job)
        .then()
        .finally(() => {})
        .canceled(),
    'behind a catch-all': job =>
      function* () {
        try {
          yield job;
        } catch (error) {
          expect(error).to.be.instanceOf(CanceledError);
        }
      },
    'behind a native combinator': job => () => Promise.all([CPromise.from(job)]),
    'waited for twice': job =>
      function* () {
        const child = CPromise.from(job);
        yield CPromise.all([() => child, () => child]);
      },
  };
  for (const [name, wrap] of Object.entries(ways)) {
    it(`replaces the cancel at the root, from a child that is ${name}`, async () => {
      const task = CPromise.from(function* () {
        yield CPromise.from(wrap(leaky(dirty, 5)));
      });
      await tick();
      task.cancel();
      expect(await rejection(task)).to.equal(dirty);
      await idle();
    });
  }

  it('that came first wins, even if it arrives last, and the other is reported', async () => {
    const task = CPromise.from([
      function* () {
        try {
          yield leaky(dirty, 1);
        } finally {
          yield CPromise.shield(CPromise.delay(20));
        }
      },
      leaky(boom, 5),
      leaky(dirty, 30),
    ]);
    expect(await rejection(task.cancelAndWait())).to.equal(dirty);
    expect(take(errors)).to.eql([boom]);
  });

  it('is reported if the tree stops for a failure', async () => {
    const task = CPromise.from(function* () {
      CPromise.from(leaky());
      throw boom;
    });
    expect(await failure(task)).to.equal(boom);
    expect(take(errors)).to.eql([dirty]);
  });

  it('reaches a rejection handler down the chain', async () => {
    const chain = CPromise.from(leaky())
      .then()
      .catch(error => error);
    chain.cancel();
    expect(await chain).to.equal(dirty);
  });

  it('is kept when a finally handler fails after it', async () => {
    expect(await rejection(CPromise.from(leaky()).finally(failing(1)).cancelAndWait())).to.equal(dirty);
    expect(take(errors)).to.eql([boom]);
  });

  it('comes from a defer too', async () => {
    const task = CPromise.from(function* () {
      yield {
        *steps() {
          this.defer(failing(1, dirty));
          yield untilCanceled();
        },
      }.steps;
    });
    expect(await rejection(task.cancelAndWait())).to.equal(dirty);
  });

  it('is not another cancel', async () => {
    await CPromise.from(leaky(new CanceledError('other'))).cancelAndWait();
  });

  it('is raised by cancelAndWait once, also after the tree has stopped', async () => {
    const [early, seen] = [CPromise.from(leaky()), CPromise.from(leaky())];
    early.cancel();
    seen.cancel();
    await failure(seen);
    expect(await failure(early.cancelAndWait())).to.equal(dirty);
    await early.cancelAndWait();
    await seen.cancelAndWait();
  });

  it("does not replace the task's own failure, even if it was thrown first", async () => {
    const task = CPromise.from(function* () {
      const child = CPromise.from(function* () {
        this.defer(() => CPromise.delay(10));
        yield* leaky()();
      });
      child.cancel();
      yield CPromise.delay(5);
      throw boom;
    });
    expect([await rejection(task), take(errors)]).to.eql([boom, [dirty]]);
  });

  it('is not what the failure of a spawned child is, shielded or not', async () => {
    for (const isShielded of [false, true]) {
      const task = CPromise.from(function* () {
        this.defer(() => CPromise.delay(10));
        this.spawn(failing(1)).atomic(isShielded);
        yield untilCanceled();
      });
      const outcome = failure(task);
      await tick(5);
      expect([await finish(task.cancelAndWait()), await outcome]).to.eql([undefined, boom]);
    }
  });

  it('goes to console.error by default, and a warning to console.warn', () => {
    const stubs = [sinon.stub(console, 'error'), sinon.stub(console, 'warn')];
    defaults.onError(dirty);
    defaults.onWarning('careful');
    sinon.restore();
    expect(stubs.map(stub => stub.args)).to.eql([[[dirty]], [['careful']]]);
  });

  it('is left to the live waiter of work that was canceled by itself, if another waiter is canceled later', async () => {
    const shared = CPromise.from(leaky(dirty, 5));
    const leaving = CPromise.from(() => shared);
    const staying = shared.catch(error => error);
    shared.cancel('first');
    await finish(leaving.cancelAndWait('second'));
    expect([await finish(staying), (await failure(leaving)).message]).to.eql([dirty, 'second']);
  });
});

describe('a failure that a cancel overtakes', () => {
  useFakeClock();

  it('goes to onError, and the task still gets the cancel', async () => {
    const task = CPromise.from(function* () {
      yield CPromise.reject(boom);
    });
    await task.cancelAndWait();
    expect(await failure(task)).to.be.instanceOf(CanceledError);
    expect(take(errors)).to.eql([boom]);
  });

  it('is left to another waiter, if there is one', async () => {
    const source = CPromise.reject(boom);
    const other = source.catch(error => error);
    await CPromise.from(() => source).cancelAndWait();
    expect(await other).to.equal(boom);
  });

  it('flows down a canceled chain, but is no cleanup error', async () => {
    const chain = CPromise.reject(boom).then().canceled();
    await chain.cancelAndWait();
    expect(await failure(chain)).to.equal(boom);
  });

  it('is dropped if it is only a timeout', async () => {
    const task = CPromise.from(function* () {
      yield CPromise.from(sleeper('child', 10)).timeout(1);
    });
    await tick(2);
    await finish(task.cancelAndWait());
    await idle();
    expect(log).to.eql(['child']);
  });
});

describe('the cancel of other work', () => {
  useFakeClock();

  it('is warned about if it ends a task that nobody canceled and nobody waits for', async () => {
    const loser = CPromise.delay(LONG);
    const start = label =>
      CPromise.from(
        function* () {
          yield loser;
        },
        { label },
      );
    start('forgotten');
    loser.then();
    const watched = failure(start('watched'));
    loser.cancel();
    await watched;
    await idle();
    expect(take(warnings)).to.eql([
      'cpromise: task "forgotten" ended with the cancel of other work, and nobody waits for it',
    ]);
  });
});
