import {
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  exclusive,
  expect,
  failing,
  failure,
  finish,
  idle,
  lazy,
  limiter,
  log,
  LONG,
  rejection,
  shared,
  sleep,
  sleeper,
  take,
  taskTrace,
  tick,
  TimeoutError,
  useFakeClock,
  wait,
  warnings,
} from '../../support/index.js';

const send = (ms = 10) => sleep(ms).then(() => (log.push('sent'), 'receipt'));
const payment = ms => CPromise.commit(() => send(ms));
function* pay() {
  return yield payment();
}
const summary = ({ name, committed }) => `${name}, ${committed ? 'committed' : 'not committed'}`;
const outcomeOf = task => finish(task).catch(summary);

describe('a commit', () => {
  useFakeClock();

  it('runs any work, and gives its result or its error', async () => {
    expect(await finish(CPromise.all([1, [2], sleep(1, 3), pay].map(CPromise.commit)))).to.eql([1, [2], 3, 'receipt']);
    expect(await rejection(CPromise.commit(failing(1)))).to.equal(boom);
  });

  it('cannot be stopped, not even by itself', async () => {
    const commit = CPromise.commit(function* ({ cancel, timeout, timeLeft, signal }) {
      timeout(1);
      log.push(cancel(), timeLeft());
      yield CPromise.delay(10);
      return signal.aborted;
    });
    commit.timeout(1).listen(AbortSignal.abort()).atomic(false);
    const waiter = CPromise.timeout(commit, 1);
    log.push(commit.cancel(), commit.cancel('forced', true), clock.countTimers());
    expect([await finish(waiter), log]).to.eql([false, [false, Infinity, false, false, 2]]);
  });

  it('still fails with a child that it spawned', async () => {
    const commit = CPromise.commit(function* ({ spawn }) {
      spawn(failing(1));
      yield sleeper('stopped');
    });
    expect([await rejection(commit), log]).to.eql([boom, ['stopped']]);
  });

  describe('does not start', () => {
    const start = () => CPromise.commit(() => log.push('started'));

    it('in a canceled task, for which it is a checkpoint', async () => {
      const task = CPromise.from(function* () {
        this.cancel('left');
        yield start();
        log.push('went on');
      });
      expect(await failure(task)).to.include({ message: 'left', committed: false });
      expect(log).to.eql([]);
    });

    it('in what a canceled task starts', async () => {
      const task = CPromise.from(({ cancel, spawn }) => {
        cancel();
        spawn(start);
        CPromise.all([() => CPromise.retry(start)]);
      });
      expect([await outcomeOf(task), log]).to.eql(['CanceledError, not committed', []]);
    });

    it('in a canceled async function that spawns it', async () => {
      const task = CPromise.from(async ({ spawn }) => {
        await sleep(5);
        await spawn(start);
      });
      await rejection(task.timeout(1));
      await tick(5);
      expect(log).to.eql([]);
    });

    it('in a finally, where it is an unshielded yield', async () => {
      const task = CPromise.from(function* commitsInFinally() {
        try {
          yield CPromise.delay(LONG);
        } finally {
          yield start();
        }
      });
      await task.cancelAndWait();
      expect([log, take(warnings).length]).to.eql([[], 1]);
    });
  });

  describe('stands', () => {
    const limited = limiter({ concurrency: 1 });
    const ways = {
      'a task that yields it': () => CPromise.from(pay),
      'a task that returns it': () => CPromise.from(() => payment()),
      'yield* and wait': () =>
        CPromise.from(function* () {
          return yield* wait(pay);
        }),
      'tasks above that one': () =>
        CPromise.from(function* () {
          return yield CPromise.from(() => CPromise.from(pay));
        }),
      'CPromise.timeout': () => CPromise.timeout(CPromise.timeout(pay, 2), LONG),
      retry: () => CPromise.retry(pay, { timeout: 2 }),
      limiter: () => limited(pay),
      exclusive: () => exclusive(pay)(),
      shared: () => shared(pay)(),
      lazy: () => CPromise.from(() => lazy(pay)),
      'a shield': () => CPromise.from(() => CPromise.shield(pay)),
      'a spawned child that is yielded': () =>
        CPromise.from(function* ({ spawn }) {
          return yield spawn(pay);
        }),
    };

    for (const [name, start] of Object.entries(ways)) {
      it(`through ${name}`, async () => {
        const task = start().timeout(5);
        expect([await finish(task), log, task.isCanceled]).to.eql(['receipt', ['sent'], true]);
      });
    }

    it('whenever the cancel comes, from its start to the end of a slow release', async () => {
      function* slowRelease({ defer }) {
        defer(({ outcome }) => (log.push(outcome.status), sleep(3)));
        return yield payment(2);
      }
      const callers = [
        function* () {
          return yield slowRelease;
        },
        function* ({ spawn }) {
          return yield spawn(slowRelease);
        },
        () => {
          const child = CPromise.from(slowRelease);
          child.then(() => {});
          return child;
        },
      ];
      for (const caller of callers) {
        for (let ms = 0; ms <= 5; ms++) {
          for (let microtasks = 0; microtasks < 8; microtasks++) {
            const task = CPromise.from(() => CPromise.from(caller));
            setTimeout(async () => {
              for (let count = 0; count < microtasks; count++) await null;
              task.cancel();
            }, ms);
            expect([await finish(task), take(log)], `${ms} ms, ${microtasks}`).to.eql([
              'receipt',
              ['sent', 'fulfilled'],
            ]);
            await tick(5);
          }
        }
      }
    });

    it('past a shield, which is no checkpoint, yielded or returned', async () => {
      function* task() {
        const receipt = yield payment();
        try {
          yield CPromise.shield(failing(1));
        } catch (error) {
          log.push(error);
        }
        return CPromise.shield(sleep(1, receipt));
      }
      expect([await finish(CPromise.timeout(task, 5)), log]).to.eql(['receipt', ['sent', boom]]);
    });

    it('past a second commit that had started before the cancel, and whose failure it catches', async () => {
      function* task() {
        const receipt = yield payment();
        try {
          yield CPromise.commit(failing(10));
        } catch (error) {
          log.push(error);
        }
        return receipt;
      }
      expect([await finish(CPromise.timeout(task, 15)), log]).to.eql(['receipt', ['sent', boom]]);
    });

    it('although a daemon, or a child that nobody waits for, is stopped', async () => {
      function* task({ spawn }) {
        spawn(sleeper('daemon'), { daemon: true });
        CPromise.from(sleeper('child'));
        spawn(sleeper('canceled before')).cancel();
        spawn(pay);
        return yield payment(20);
      }
      expect(await finish(CPromise.timeout(task, 5))).to.equal('receipt');
      expect(log).to.have.members(['daemon', 'child', 'canceled before', 'sent', 'sent']);
    });
  });

  describe('gives the canceled task its result, and still lets it reject', () => {
    const after = {
      'at the next checkpoint': function* () {
        yield;
        log.push('went on');
      },
      'at a second commit': function* () {
        yield payment();
      },
      'if it catches that cancel': function* () {
        try {
          yield;
        } catch {
          return 'swallowed';
        }
      },
      'if it throws the cancel': function* (scope) {
        scope.throwIfCanceled();
      },
      'if it returns a promise': function* () {
        return Promise.resolve('late');
      },
      'if it returns a thenable that has yet to be asked': function* () {
        return { then: () => log.push('asked') };
      },
      'if it returns a shield that rejects with an echo': function* () {
        return CPromise.shield(Promise.reject(new DOMException('', 'AbortError')));
      },
      'if the cancel stops a child that it spawns': function* (scope) {
        scope.spawn(() => CPromise.delay(LONG));
      },
    };
    for (const [name, rest] of Object.entries(after)) {
      it(name, async () => {
        function* task(scope) {
          scope.defer(({ outcome }) => log.push(outcome.status));
          log.push(yield payment());
          return yield* rest(scope);
        }
        const caller = CPromise.from(function* () {
          yield task;
          log.push('the caller went on');
        });
        expect(await outcomeOf(caller.timeout(5))).to.equal('TimeoutError, committed');
        expect(log).to.eql(['sent', 'receipt', 'rejected']);
      });
    }

    it('if the cancel has stopped a child that it had spawned', async () => {
      const task = CPromise.from(({ spawn }) => (spawn(sleeper('stopped')), payment()));
      expect(await outcomeOf(task.timeout(5))).to.equal('TimeoutError, committed');
    });

    it('if it throws an error of its own', async () => {
      const task = CPromise.from(function* () {
        yield payment();
        throw dirty;
      });
      expect(await rejection(task.timeout(5))).to.equal(dirty);
    });

    it('if the cancel has been thrown before', async () => {
      const task = CPromise.from(function* () {
        try {
          yield CPromise.delay(LONG);
        } catch {
          return yield CPromise.shield(pay);
        }
      });
      expect([await outcomeOf(task.timeout(5)), log]).to.eql(['TimeoutError, committed', ['sent']]);
    });
  });

  it('that fails after the cancel gives its error in place of the cancel', async () => {
    for (const work of [() => CPromise.commit(failing(10)), () => CPromise.retry(() => CPromise.commit(failing(10)))])
      expect(await rejection(CPromise.timeout(work, 5))).to.equal(boom);
  });

  describe('makes a cancel say committed', () => {
    const ways = {
      'a link': () => payment().then(receipt => receipt),
      'a link that has gone on to other work': () => payment(1).then(() => CPromise.delay(LONG)),
      'a link of one that was done at once': () => CPromise.commit(1).delay(LONG),
      'a combinator': () => CPromise.all([payment()]),
      'an await': () => CPromise.from(async () => await payment()),
      'an await of a spawned one': () => CPromise.from(async ({ spawn }) => (await null, await spawn(pay))),
      'a spawned child that is not yielded': () => CPromise.from(({ spawn }) => void spawn(pay)),
      'a defer': () => CPromise.from(({ defer }) => (defer(pay), CPromise.delay(LONG))),
      'a task far above, long after': () =>
        CPromise.from(function* () {
          yield CPromise.all([() => CPromise.race([payment(1)])]);
          yield CPromise.delay(LONG);
        }),
      'a waiter that leaves work that goes on': () => {
        const work = CPromise.detach(() => CPromise.from(() => payment(1).delay(10)));
        return CPromise.timeout(work, LONG);
      },
    };
    for (const [name, start] of Object.entries(ways)) {
      it(`in ${name}`, async () => {
        expect(await outcomeOf(start().timeout(5))).to.equal('TimeoutError, committed');
        await tick(10);
      });
    }

    it('only for the work that it is in', async () => {
      const kept = payment(1);
      const task = CPromise.from(function* () {
        yield kept;
        const others = [CPromise.delay(LONG), CPromise.commit(failing(1)).catch(() => CPromise.delay(LONG))];
        others.push(kept.delay(LONG));
        return yield others.map(other => other.timeout(5).canceled(summary));
      });
      expect(await finish(task)).to.eql(Array(3).fill('TimeoutError, not committed'));
      expect([new CanceledError().committed, new TimeoutError().committed]).to.eql([false, false]);
    });

    it('not for other work that listens to the same signal', async () => {
      const controller = new AbortController();
      const works = [() => CPromise.delay(LONG), () => payment().delay(LONG), () => payment(1).delay(LONG)];
      const tasks = works.map(work => CPromise.from(work, controller));
      await tick(5);
      controller.abort();
      const outcomes = await finish(CPromise.allSettled(tasks));
      expect(outcomes.map(({ reason }) => reason.committed)).to.eql([false, true, true]);
    });

    it('only for the requests that have paid, of all that one cancel stops', async () => {
      const request = isPaid =>
        CPromise.from(function* ({ onCancel, signal, defer, throwIfCanceled }) {
          const note = ({ committed }) => log.push(committed === isPaid);
          onCancel(note);
          defer(({ outcome }) => note(outcome.reason));
          signal.addEventListener('abort', () => note(signal.reason));
          try {
            if (isPaid) yield payment(1);
            yield CPromise.delay(LONG).canceled(CanceledError.rethrow);
          } catch (error) {
            note(error);
            onCancel(note);
            expect(throwIfCanceled).to.throw(error);
          }
        });
      let requests;
      const server = CPromise.from(() => CPromise.all((requests = [request(false), request(true), request(false)])));
      await tick(5);
      take(log);
      server.cancel();
      const errors = await Promise.all([...requests, server].map(rejection));
      expect(errors.map(({ committed }) => committed)).to.eql([false, true, false, true]);
      expect(log).to.eql(Array(15).fill(true));
    });

    it('on a copy that has the class and the fields of the cancel, which is not changed', async () => {
      class Shutdown extends CanceledError {
        deadline = 5;
      }
      const reason = Object.freeze(new Shutdown('closing', { cause: boom }));
      const task = payment().delay(1);
      task.cancel(reason);
      const copy = await rejection(task);
      expect(copy).to.be.instanceOf(Shutdown).and.include({ message: 'closing', cause: boom, deadline: 5 });
      expect([copy.committed, reason.committed, copy.stack]).to.eql([true, false, reason.stack]);
      copy.stack = 'another';
      expect([copy.stack, reason.stack === 'another']).to.eql(['another', false]);
      await idle();
    });

    it('not for other work that is canceled with that copy, or by the signal of the work that has paid', async () => {
      let signal;
      const paid = CPromise.from(scope => (({ signal } = scope), payment(1).delay(LONG)));
      const [listening, told] = [CPromise.delay(LONG).listen(signal), CPromise.delay(LONG)];
      await tick(5);
      paid.cancel();
      told.cancel(await rejection(paid));
      for (const other of [listening, told]) expect(await outcomeOf(other)).to.equal('CanceledError, not committed');
    });

    it('on a timeout that keeps its limit, its explanation and its echoes', async () => {
      function* checkout() {
        yield payment(1);
        try {
          yield CPromise.delay(LONG);
        } catch (cause) {
          throw Object.assign(new Error('aborted', { cause }), { name: 'AbortError' });
        }
      }
      const error = await rejection(CPromise.from(checkout, { timeout: 5 }));
      expect([summary(error), error.ms, taskTrace(error)]).to.eql(['TimeoutError, committed', 5, ['checkout']]);
      expect(error.stack).to.include('timeout of 5 ms on checkout');
    });
  });

  describe('is not sent again by retry', () => {
    const attempts = {
      'after a timeout': [() => payment().delay(LONG), 'TimeoutError, committed'],
      'after a failure': [() => payment(1).then(failing(1)), 'Error, not committed'],
      'when an error in cleanup has replaced the timeout': [
        ({ defer }) => (defer(failing(1)), payment().delay(LONG)),
        'Error, not committed',
      ],
      'after the timeout of work that is not in its tree': [
        async () => (await null, CPromise.timeout(() => payment(1).delay(LONG), 2)),
        'TimeoutError, committed',
      ],
    };
    for (const [name, [attempt, outcome]] of Object.entries(attempts)) {
      it(name, async () => {
        const task = CPromise.retry(attempt, { timeout: 5, delay: 0, shouldRetry: () => true });
        expect([await outcomeOf(task), log]).to.eql([outcome, ['sent']]);
      });
    }

    it('but one that failed is, also after a commit outside the attempt', async () => {
      const works = [failing(1), send];
      const task = CPromise.from(function* () {
        yield payment();
        return yield CPromise.retry(() => CPromise.commit(works.shift()), { delay: 0 });
      });
      expect([await finish(task), log]).to.eql(['receipt', ['sent', 'sent']]);
    });
  });
});
