import {
  ASYNC_DISPOSE,
  boom,
  CanceledError,
  clock,
  CPromise,
  E_REASON_DISPOSED,
  E_REASON_TIMEOUT,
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
  sleeper,
  take,
  tick,
  TimeoutError,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('cancel', () => {
  useFakeClock();

  it('is thrown at the yield, and the task rejects even if it catches it', async () => {
    const task = CPromise.from(function* () {
      try {
        yield CPromise.delay(LONG);
      } catch (error) {
        log.push(error);
      } finally {
        log.push('finally');
      }
      return 'value';
    });
    expect([task.cancel('enough'), task.cancel(), task.isCanceled, task.isPending]).to.eql([true, false, true, true]);
    expect(clock.countTimers()).to.equal(0);
    const error = await failure(task);
    expect(log).to.eql([error, 'finally']);
    expect(error).to.be.instanceOf(CanceledError).and.include({ message: 'enough' });
  });

  const arrived = {
    'a plain value': () => 1,
    'a native promise': () => Promise.resolve(),
    'a settled CPromise': () => CPromise.resolve(),
    nothing: () => {},
  };
  for (const [name, value] of Object.entries(arrived)) {
    it(`wins over ${name} that arrives in the same tick`, async () => {
      const task = CPromise.from(function* () {
        yield value();
        log.push('went on');
      });
      await task.cancelAndWait();
      await idle();
      expect(log).to.eql([]);
    });

    it(`by the task itself takes effect at its next yield, of ${name}`, async () => {
      const task = CPromise.from(function* ({ cancel, throwIfCanceled }) {
        throwIfCanceled();
        log.push(this.isCanceled, cancel('self'), this.isCanceled);
        expect(throwIfCanceled).to.throw(CanceledError, 'self');
        try {
          yield value();
        } catch (error) {
          log.push(error.message);
        }
      });
      expect((await failure(task)).message).to.equal('self');
      expect(log).to.eql([false, true, true, 'self']);
    });
  }

  function* inner() {
    try {
      yield never();
    } catch (error) {
      log.push(error.message);
    }
  }

  it('reaches a catch wherever that stands', async () => {
    const delegating = new Function('inner', 'return function* () { yield 0; yield /* to */ * inner(); }')(inner);
    for (const work of [
      inner.bind(null),
      () => inner(),
      inner(),
      delegating,
      function* () {
        yield 0;
        yield* inner();
      },
    ]) {
      const task = CPromise.from(work);
      await tick();
      task.cancel('seen');
      await task.canceled();
    }
    expect(log).to.eql(Array(5).fill('seen'));
  });

  it('does not wait for an async function, but aborts its signal', async () => {
    const task = CPromise.from(async ({ signal }) => {
      log.push(signal);
      await never();
    });
    task.cancel();
    expect(await failure(task)).to.equal(CanceledError.from(log[0].reason));
  });

  it('reaches a thenable that the body returned', async () => {
    const source = CPromise.delay(LONG);
    await CPromise.from(function* () {
      return source;
    }).cancelAndWait();
    expect(source.isCanceled).to.equal(true);
  });

  it('reaches a thenable that the body returns after it', async () => {
    const source = CPromise.delay(LONG);
    await CPromise.from(function* () {
      try {
        yield untilCanceled();
      } catch {
        return source;
      }
    }).cancelAndWait();
    expect(source.isCanceled).to.equal(true);
  });

  it('is too late once the body and the spawned children have ended', async () => {
    const task = CPromise.from(function* () {
      this.defer(() => CPromise.delay(50));
      return yield 'receipt';
    }).timeout(20);
    await tick(1);
    expect([task.cancel(), task.isCanceled, clock.countTimers()]).to.eql([false, false, 1]);
    expect(await finish(task.timeout(1))).to.equal('receipt');
  });

  it('is too late once the body has failed', async () => {
    const task = CPromise.from(function* () {
      CPromise.from(sleeper('child', 5));
      throw boom;
    });
    expect(task.cancel()).to.equal(false);
    expect(await rejection(task)).to.equal(boom);
  });

  it('is in time while spawned children run', async () => {
    const task = CPromise.from(({ spawn }) => void spawn(sleeper('child')));
    expect(task.cancel()).to.equal(true);
    expect(await failure(task)).to.be.instanceOf(CanceledError);
    expect(log).to.eql(['child']);
  });

  it('makes an executor ignore a later resolve or reject', async () => {
    const promise = new CPromise((resolve, reject, { onCancel }) => onCancel(() => reject(boom)));
    promise.cancel('first');
    expect((await failure(promise)).message).to.equal('first');
  });

  it('gives the whole tree the same error', async () => {
    function* level(depth) {
      try {
        yield depth ? [level(depth - 1), level(depth - 1)] : never();
      } catch (error) {
        log.push(error);
      }
    }
    const task = CPromise.from(level(2));
    task.cancel();
    const error = await failure(task);
    expect(log).to.have.length(7);
    expect(new Set(log)).to.eql(new Set([error]));
  });

  it('ends a deadlock of two tasks that wait for each other', async () => {
    const a = CPromise.from(function* () {
      yield;
      yield b;
    });
    const b = CPromise.from(function* () {
      yield a;
    });
    await tick();
    await finish(a.cancelAndWait());
    expect([a.isRejected, b.isRejected]).to.eql([true, true]);
  });

  it('does not hang on a child that waits for its own ancestor', async () => {
    const parent = CPromise.from(function* () {
      this.spawn(
        function* () {
          yield;
          yield parent;
        },
        { daemon: true },
      );
      return yield CPromise.delay(5, 'done');
    });
    expect(await finish(parent)).to.equal('done');
    const root = CPromise.from(function* () {
      const middle = CPromise.from(function* () {
        yield function* () {
          yield;
          yield middle;
        };
      });
      yield untilCanceled();
    });
    await tick();
    await finish(root.cancelAndWait());
  });

  it('by asyncDispose has the code E_REASON_DISPOSED, and waits for the cleanup', async () => {
    const task = CPromise.from(sleeper('cleaned', 5));
    await finish(task[ASYNC_DISPOSE]());
    expect(log).to.eql(['cleaned']);
    expect(await failure(task)).to.include({ code: E_REASON_DISPOSED, message: 'disposed' });
  });

  it('is not disturbed in its cleanup by the native promise that it has left', async () => {
    const task = CPromise.from(function* () {
      try {
        yield sleep(5, 'stale');
      } finally {
        log.push(yield CPromise.shield(CPromise.delay(10, 'cleaned')));
      }
    });
    await finish(task.cancelAndWait());
    expect(log).to.eql(['cleaned']);
  });

  it('puts no further callbacks on a native promise for each waiter that leaves it', async () => {
    let subscriptions = 0;
    // The native `then` reads this once for each call.
    const longLived = Object.defineProperty(never(), 'constructor', { get: () => (subscriptions++, Promise) });
    for (let round = 0; round < 10; round++) {
      const task = CPromise.from(function* () {
        yield longLived;
      });
      task.cancel();
      await task.canceled();
    }
    expect(subscriptions).to.equal(2);
  });

  it('is thrown into a generator that a plain function got from elsewhere', async () => {
    const task = CPromise.from(() => inner('this text says yield and no more'));
    task.cancel('stop');
    await task.canceled();
    expect(log).to.eql(['stop']);
  });

  it('cancelAndWait fulfills for work that has ended, and for a task that rethrows its timeout', async () => {
    expect(await CPromise.resolve(1).cancelAndWait()).to.equal(undefined);
    const task = CPromise.from(function* () {
      try {
        yield untilCanceled();
      } catch (error) {
        log.push(error.name);
        throw error;
      }
    });
    task.catch(() => {});
    await task.cancelAndWait(E_REASON_TIMEOUT);
    expect(log).to.eql(['TimeoutError']);
  });

  it('is thrown into every generator, whatever its text', async () => {
    // An iterator's failure to close shows only if the loop is left by a return, and not by a throw.
    const rows = { [Symbol.iterator]: () => ({ next: () => ({}), return: () => expect.fail('close failed') }) };
    const bodies = [
      function* () {
        for (const row of rows) yield [row, never()];
      },
      function* () {
        for (const row of rows) yield [row, never(), 'catch'];
      },
    ];
    for (const task of bodies.map(body => CPromise.from(body))) {
      task.cancel('stop');
      expect((await failure(task)).message).to.equal('stop');
    }
  });

  it('is no news for onError when a handler throws it, unless it is a timeout', async () => {
    const [quiet, timeout] = [new CanceledError(), new TimeoutError()];
    const task = CPromise.from(function* ({ progress }) {
      yield;
      progress(0.5);
    });
    for (const error of [quiet, timeout]) task.progress(value => value < 1 && Promise.reject(error));
    await task;
    await idle();
    expect(take(errors)).to.eql([timeout]);
  });

  it('gives a native promise that several have left to its later waiters, with its value or its error', async () => {
    for (const native of [sleep(5, 'value'), sleep(10).then(() => Promise.reject(boom))]) {
      const start = () => CPromise.from(native);
      for (let round = 0; round < 3; round++) start().cancel();
      log.push(await finish(start().catch(error => error)), await finish(start().catch(error => error)));
    }
    expect(log).to.eql(['value', 'value', boom, boom]);
  });
});
