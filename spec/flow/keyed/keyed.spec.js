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
  leaky,
  log,
  LONG,
  never,
  rejection,
  shared,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';

describe('exclusive', () => {
  useFakeClock();

  it('cancels the previous call, and passes this and arguments through', async () => {
    const box = {
      search: exclusive(function* (...words) {
        return yield CPromise.delay(10, [this, words]);
      }),
    };
    const [first, second] = [box.search('a'), box.search('a', 'b')];
    expect(await failure(first)).to.be.instanceOf(CanceledError);
    expect(await finish(second)).to.eql([box, ['a', 'b']]);
  });

  it('gives the scope as this when there is none', async () => {
    const call = exclusive(function () {
      return this === CPromise.current();
    });
    expect([await call(), await call.call(globalThis)]).to.eql([true, true]);
  });

  it('cancels only within a key, also after an older call has cleaned up', async () => {
    const save = exclusive((id, name) => sleeper(name, 5)(), { key: id => id });
    const calls = [save(1, 'a'), save(2, 'b'), save(1, 'c')];
    await tick(5);
    calls.push(save(1, 'd'));
    expect(calls.map(call => call.isCanceled)).to.eql([true, false, true, false]);
    await finish(CPromise.allSettled(calls).cancelAndWait());
  });

  it('lets the latest call win when a call or its cancel handler makes the next one', async () => {
    const search = exclusive(function* (text) {
      if (text === 'first') this.onCancel(() => void search('from handler'));
      yield CPromise.delay(5);
      log.push(text);
    });
    search('first');
    search('second');
    await tick(5);
    expect(log).to.have.length(1);
  });

  const nextRounds = {
    *starts(next) {
      next();
    },
    *yields(next) {
      yield next();
    },
    *returns(next) {
      return next();
    },
    *'has a child start'(next) {
      yield CPromise.all([() => next()]);
    },
  };
  for (const wait of [false, true]) {
    for (const [how, goOn] of Object.entries(nextRounds)) {
      it(`lets a run that ${how} its next round go on in its caller's tree (wait: ${wait})`, async () => {
        const poll = exclusive(
          function* (round) {
            log.push(round);
            yield CPromise.delay(10);
            return yield* goOn(() => poll(round + 1));
          },
          { wait },
        );
        const caller = CPromise.from(() => (poll(0), untilCanceled()));
        await tick(35);
        await caller.cancelAndWait();
        expect(log).to.eql([0, 1, 2, 3]);
      });
    }
  }

  it('lets a run make the next call in its first step, or in a chain', async () => {
    let latest;
    const count = exclusive(round => {
      log.push(round);
      if (round === 0) return count(1);
      return round === 1 ? CPromise.delay(1).then(() => (latest = count(2))) : CPromise.delay(1, 'done');
    });
    count(0);
    await tick(2);
    expect([await latest, log]).to.eql(['done', [0, 1, 2]]);
  });

  it('does not let a run that was canceled from outside start another', async () => {
    const poll = exclusive(function* () {
      try {
        yield CPromise.delay(LONG);
      } finally {
        if (log.push('stopped') < 3) poll();
      }
    });
    await poll().cancelAndWait();
    expect(clock.countTimers()).to.equal(0);
  });

  it('leaves a call with its own caller, whatever the call that it replaces has started', async () => {
    const run = exclusive(function* (name) {
      yield sleeper(name);
    });
    run('first');
    const caller = CPromise.from(() => (run('second'), CPromise.delay(LONG)));
    await caller.cancelAndWait();
    expect(log).to.eql(['first', 'second']);
  });

  it('lets a call go on that work further down in the previous one has made', async () => {
    const run = exclusive(function* (isFirst) {
      if (!isFirst) return log.push(yield CPromise.delay(5, 'went on'));
      yield function* () {
        yield;
        run(false);
        yield sleeper('replaced');
      };
    });
    run(true);
    await tick(5);
    expect(log).to.eql(['went on']);
  });

  describe('with wait', () => {
    const create = options =>
      exclusive((name, ms = 5) => (log.push(`${name}@${clock.now}`), sleeper(`${name} off`, ms)()), {
        wait: true,
        ...options,
      });

    it('starts the latest call when the run before has cleaned up, and skips those between', async () => {
      const load = create();
      const calls = [load('a'), load('b')];
      await tick(2);
      calls.push(load('c'));
      await tick(3);
      calls.push(load('d', 0));
      await tick(5);
      await calls[3].cancelAndWait();
      expect(log).to.eql(['a@0', 'a off', 'c@5', 'c off', 'd@10', 'd off']);
    });

    it('still waits after the call in between was canceled, and only within its key', async () => {
      const load = create({ key: name => name[0] });
      load('a1');
      await load('a2').cancelAndWait();
      const calls = [load('a3', 0), load('b1', 0)];
      await tick(5);
      expect(log).to.eql(['a1@0', 'b1@0', 'a1 off', 'a3@5']);
      await CPromise.all(calls).cancelAndWait();
    });

    it("leaves a cleanup error to the old run's caller", async () => {
      const load = exclusive(isFirst => (isFirst ? leaky(dirty, 5)() : clock.now), { wait: true });
      expect(await finish(Promise.all([failure(load(true)), load(false)]))).to.eql([dirty, 5]);
    });

    it('warns of a cleanup that waits for the next call', async () => {
      let next;
      const load = exclusive(
        function (isFirst) {
          if (isFirst) this.defer(() => (next = load(false)).canceled());
        },
        { wait: true },
      );
      const first = load(true);
      await idle();
      expect(take(warnings))
        .to.have.length(1)
        .and.match(/exclusive call .* deadlock/);
      next.cancel();
      await first;
    });

    it('is refused unless it is a boolean', () => {
      expect(() => exclusive(never, { wait: 1 })).to.throw(TypeError, 'wait must be a boolean');
    });
  });
});

describe('shared', () => {
  useFakeClock();
  const create = options =>
    shared(function* (id) {
      log.push(id);
      return yield CPromise.delay(10, id);
    }, options);

  it('runs once for concurrent calls with one key, and caches nothing', async () => {
    const load = create();
    expect(await finish(CPromise.all([load(1), load(2), load(1, 'other')]))).to.eql([1, 2, 1]);
    await finish(load(1));
    expect(log).to.eql([1, 2, 1]);
  });

  it('takes a key function', async () => {
    const load = create({ key: id => id % 2 });
    expect(await finish(CPromise.all([load(1), load(3)]))).to.eql([1, 1]);
  });

  it('goes on until its last caller leaves, and takes in callers meanwhile', async () => {
    const load = shared(() => (log.push('started'), sleeper('stopped')()));
    const callers = [CPromise.from(() => load()), load()];
    await callers[0].cancelAndWait();
    callers.push(load());
    await callers[1].cancelAndWait();
    expect(log).to.eql(['started']);
    await callers[2].cancelAndWait();
    expect(log).to.eql(['started', 'stopped']);
  });

  it('takes in a call that is made during its first step', async () => {
    let joined;
    const load = shared(function* () {
      if (log.push('run') === 1) joined = load();
      return yield CPromise.delay(5, 'token');
    });
    expect([await finish(load()), await joined, log]).to.eql(['token', 'token', ['run']]);
    await idle();
  });

  it('stops with its last caller from outside, whatever calls it made itself', async () => {
    const load = shared(() => (load(), sleeper('stopped')()));
    await load().cancelAndWait();
    expect(log).to.eql(['stopped']);
  });

  it('warns of a run that waits for itself', async () => {
    const load = shared(function* () {
      yield load();
    });
    const call = load();
    await idle();
    expect(take(warnings))
      .to.have.length(1)
      .and.match(/shared run .* deadlock/);
    await call.cancelAndWait();
  });

  it('never serves a cancel to a later caller', async () => {
    const load = create();
    load(1).cancel();
    expect(await finish(load(1))).to.equal(1);
  });

  it('starts a new run if the first is canceled in its first step, and still cleans up', async () => {
    let runs = 0;
    const load = shared(function* () {
      const run = ++runs;
      this.defer(() => CPromise.delay(50).then(() => log.push(`run ${run} cleaned up`)));
      if (run === 1) this.cancel();
      return yield CPromise.delay(10, run);
    });
    const first = load().canceled();
    expect([first.isPending, await finish(load()), log]).to.eql([true, 2, ['run 1 cleaned up', 'run 2 cleaned up']]);
  });

  it('gives a failure to every caller, and then tries again', async () => {
    const load = shared(() => (log.push('run'), failing(1)()));
    expect(await finish(Promise.all([failure(load()), failure(load())]))).to.eql([boom, boom]);
    await rejection(load());
    expect(log).to.have.length(2);
  });

  it('refuses bad input by name, as exclusive does', () => {
    for (const wrap of [shared, exclusive]) {
      expect(() => wrap()).to.throw(TypeError, 'fn must be a function');
      expect(() => wrap(async function* () {})).to.throw(TypeError, 'fn must be a function*');
      expect(() => wrap(never, { key: 'id' })).to.throw(TypeError, 'key must be a function');
    }
  });
});
