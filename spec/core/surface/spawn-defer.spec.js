import {
  boom,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failing,
  failure,
  finish,
  inspectTree,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  TimeoutError,
  useFakeClock,
} from '../../support/index.js';

describe('spawn', () => {
  useFakeClock();

  it('is waited for, and daemons are stopped after it and before the defers', async () => {
    const task = CPromise.from(function* ({ spawn, defer }) {
      defer(() => log.push('defer'));
      spawn(sleeper('daemon', 5), { daemon: true });
      spawn(function* () {
        yield CPromise.delay(10);
        spawn(() => CPromise.delay(10).then(() => log.push('second')));
        log.push('first');
      });
      return 'result';
    });
    expect(await finish(task)).to.equal('result');
    expect(log).to.eql(['first', 'second', 'daemon', 'defer']);
  });

  it('stops a daemon that is the only child', async () => {
    await CPromise.from(({ spawn }) => void spawn(sleeper('daemon'), { daemon: true }));
    expect(log).to.eql(['daemon']);
  });

  for (const daemon of [false, true]) {
    it(`cancels the task with a failure that nobody waits for (daemon: ${daemon})`, async () => {
      const task = CPromise.from(function* () {
        this.spawn(failing(5), { daemon });
        this.spawn(sleeper('sibling'));
        try {
          yield never();
        } catch (error) {
          log.push(error.cause);
        }
      });
      expect(await rejection(task)).to.equal(boom);
      expect([log, task.isCanceled]).to.eql([[boom, 'sibling'], true]);
    });
  }

  it('fails a task whose body has already returned', async () => {
    expect(
      await failure(
        CPromise.from(
          ({ spawn }) =>
            void spawn(() => {
              throw boom;
            }),
        ),
      ),
    ).to.equal(boom);
  });

  it('leaves a failure to a waiter, even one that comes in the same step', async () => {
    const task = CPromise.from(function* () {
      for (const work of [
        failing(5),
        () => {
          throw boom;
        },
      ]) {
        try {
          yield this.spawn(work);
        } catch (error) {
          log.push(error);
        }
      }
      return yield CPromise.delay(5, 'handled');
    });
    expect(await finish(task)).to.equal('handled');
    expect(log).to.eql([boom, boom]);
  });

  it('fails the task with a timeout, but not with a cancel', async () => {
    expect(await finish(CPromise.from(({ spawn }) => spawn(sleeper('child', 5)).cancel()))).to.equal(true);
    expect(await rejection(CPromise.from(({ spawn }) => void spawn(never, { timeout: 5 })))).to.be.instanceOf(
      TimeoutError,
    );
  });

  it('is not stopped or waited for by a waiter that leaves', async () => {
    const task = CPromise.from(function* () {
      const request = this.spawn(function* () {
        this.defer(() => CPromise.delay(10));
        return yield CPromise.delay(30, 'data');
      });
      for (const ms of [5, 30]) {
        yield CPromise.race([request, CPromise.delay(ms)]);
        log.push(clock.now);
      }
      return yield request;
    });
    expect(await finish(task)).to.equal('data');
    expect(log).to.eql([5, 35]);
  });

  it("rejects with the error of a daemon's cleanup, and stops what else is running", async () => {
    const task = CPromise.from(({ spawn }) => {
      spawn(leaky(), { daemon: true });
      spawn(sleeper('slow', 50), { daemon: true });
      CPromise.from(sleeper('other'));
    });
    expect(await rejection(task)).to.equal(dirty);
    expect(log).to.eql(['other', 'slow']);
  });
});

describe('defer', () => {
  useFakeClock();

  const exits = { success: () => 'fine', failure: () => Promise.reject(boom), timeout: never };
  for (const [name, body] of Object.entries(exits)) {
    it(`runs last in first out, one at a time and shielded, on ${name}`, async () => {
      const task = CPromise.from(function* ({ defer }) {
        defer(() => log.push(1));
        defer(function* () {
          yield CPromise.delay(10);
          log.push(2);
        });
        defer(async ({ signal }) => {
          await sleep(20);
          log.push(3, signal.aborted);
        });
        return body();
      }).timeout(5);
      await finish(task.catch(() => {}));
      expect(log).to.eql([3, false, 2, 1]);
    });
  }

  it('runs after a child that the task canceled itself', async () => {
    const start = hasDefer =>
      CPromise.from(({ defer, signal }) => {
        if (hasDefer) defer(() => log.push('defer', signal.aborted));
        CPromise.from(sleeper('child', 5)).cancel();
      });
    expect(start(false).state).to.equal('fulfilled');
    await finish(start(true));
    expect(log).to.eql(['child', 'child', 'defer', false]);
  });

  it('may be called from a defer', async () => {
    await CPromise.from(({ defer }) => {
      defer(() => log.push('last'));
      defer(() => defer(() => log.push('added')));
    });
    expect(log).to.eql(['added', 'last']);
  });

  it('turns a success into its first error, reports the next, and runs the rest', async () => {
    const task = CPromise.from(({ defer, signal }) => {
      CPromise.from(sleeper('child'));
      defer(() => log.push(signal.aborted));
      defer(failing(1));
      defer(failing(1, dirty));
    });
    expect(await rejection(task)).to.equal(dirty);
    expect([log, take(errors)]).to.eql([['child', true], [boom]]);
  });

  it("does not hide the body's failure", async () => {
    expect(
      await rejection(
        CPromise.from(({ defer }) => {
          defer(failing(1, dirty));
          throw boom;
        }),
      ),
    ).to.equal(boom);
    expect(take(errors)).to.eql([dirty]);
  });

  it("does not take the task's own timeout for a cleanup error", async () => {
    const task = CPromise.from(function* () {
      const child = CPromise.delay(LONG);
      this.defer(() => child);
      yield child;
    }).timeout(5);
    await rejection(task);
    await task.cancelAndWait();
  });

  it('that fails stops the children of its task at once, before any takes another step', async () => {
    for (let turns = 0; turns < 6; turns++) {
      let hasFailed = false;
      const task = CPromise.from(function* () {
        this.defer(function* () {
          for (let turn = 0; turn < turns; turn++) yield;
          throw boom;
        });
        CPromise.from(function* () {
          for (;;) {
            yield;
            hasFailed ||= inspectTree(task).state === 'failing';
          }
        });
      });
      expect([await failure(task), hasFailed]).to.eql([boom, false]);
    }
  });
});
