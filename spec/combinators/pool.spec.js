import {
  boom,
  clock,
  CPromise,
  dirty,
  expect,
  failing,
  failure,
  finish,
  log,
  LONG,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../support/index.js';

describe('all and allSettled with options', () => {
  useFakeClock();
  function* counting() {
    try {
      for (let n = 0; ; n++) {
        log.push(`pulled ${n}`);
        yield n;
      }
    } finally {
      log.push('closed');
    }
  }

  it('keep input order, and run at most `concurrency` at once', async () => {
    const all = CPromise.all([30, 1, 10, 5], {
      concurrency: 2,
      *mapper(ms, index) {
        log.push([index, clock.now]);
        return yield this.spawn(CPromise.delay(ms, ms));
      },
    });
    expect(await finish(all)).to.eql([30, 1, 10, 5]);
    expect(log).to.eql([
      [0, 0],
      [1, 0],
      [2, 1],
      [3, 11],
    ]);
  });

  it('take work from an iterable, an async iterable or a generator function', async () => {
    function* work() {
      yield 1;
      yield CPromise.delay(2, 2);
      yield () => 3;
    }
    async function* later() {
      yield* work();
    }
    for (const source of [work, work(), later, later()])
      expect(await finish(CPromise.all(source, { concurrency: 1 }))).to.eql([1, 2, 3]);
    expect(await finish(CPromise.all(later()))).to.eql([1, 2, 3]);
    expect(await finish(CPromise.all(work))).to.eql([1, 2, 3]);
    expect(await CPromise.all([], { concurrency: 1 })).to.eql([]);
  });

  it('pull only as places free up, and close the source on a cancel', async () => {
    const all = CPromise.all(counting, { concurrency: 2, mapper: n => CPromise.delay(n ? LONG : 5) });
    expect(take(log)).to.eql(['pulled 0', 'pulled 1']);
    await tick(5);
    await all.cancelAndWait();
    expect(log).to.eql(['pulled 2', 'closed']);
  });

  it('start nothing after a failure, even while it is still cleaning up', async () => {
    const all = CPromise.all(counting, {
      concurrency: 2,
      *mapper(n) {
        if (n) return yield CPromise.delay(5);
        this.defer(() => CPromise.delay(20));
        yield failing(1);
      },
    });
    expect(await rejection(all)).to.equal(boom);
    expect(log).to.eql(['pulled 0', 'pulled 1', 'closed']);
  });

  it('start nothing after a mapper that throws or cancels at once', async () => {
    expect(
      await failure(
        CPromise.all(counting, {
          mapper() {
            throw boom;
          },
        }),
      ),
    ).to.equal(boom);
    await failure(CPromise.from(({ cancel }) => CPromise.all(counting, { mapper: () => (cancel(), never()) })));
    expect(log).to.eql(['pulled 0', 'closed', 'pulled 0', 'closed']);
  });

  it('do not start an item that arrives after a failure', async () => {
    async function* source() {
      yield function* () {
        this.defer(() => CPromise.delay(20));
        yield failing(1);
      };
      await sleep(5);
      yield () => log.push('started');
    }
    expect(await rejection(CPromise.all(source))).to.equal(boom);
    expect(log).to.eql([]);
  });

  it('go on after a failure elsewhere', async () => {
    expect(await CPromise.all([1, 2], { concurrency: 1, mapper: n => CPromise.reject(boom).catch(() => n) })).to.eql([
      1, 2,
    ]);
  });

  it('allSettled goes on after a failure of an item, but not of the source', async () => {
    expect(await finish(CPromise.allSettled([failing(1), 2], { concurrency: 1 }))).to.eql([
      { status: 'rejected', reason: boom },
      { status: 'fulfilled', value: 2 },
    ]);
    expect(
      await failure(
        CPromise.allSettled(function* () {
          yield sleeper('stopped');
          throw boom;
        }),
      ),
    ).to.equal(boom);
    expect(log).to.eql(['stopped']);
  });

  it('do not close a source that has ended or failed', async () => {
    const source = next => ({ [Symbol.iterator]: () => ({ next, return: () => log.push('closed') }) });
    await CPromise.all(
      source(() => ({ done: true })),
      {},
    );
    await failure(
      CPromise.all(
        source(() => {
          throw boom;
        }),
        {},
      ),
    );
    expect(log).to.eql([]);
  });

  it('wait for an async source to close, and keep its error', async () => {
    async function* source() {
      try {
        yield untilCanceled;
      } finally {
        await sleep(5);
        throw dirty;
      }
    }
    const all = CPromise.all(source, { concurrency: 1 });
    await tick();
    expect(await rejection(all.cancelAndWait())).to.equal(dirty);
  });

  it('close a stalled source without waiting for it', async () => {
    for (const close of [never, () => Promise.reject(boom), () => ({})]) {
      await CPromise.all({
        [Symbol.asyncIterator]: () => ({ next: never, return: () => (log.push('closed'), close()) }),
      }).cancelAndWait();
    }
    await CPromise.all({ [Symbol.asyncIterator]: () => ({ next: never }) }).cancelAndWait();
    expect(log).to.have.length(3);
  });

  it('can be canceled in an endless source with no limit', async () => {
    await CPromise.all(
      function* () {
        for (;;) yield 1;
      },
      { ignoreResults: true },
    ).cancelAndWait();
  });

  it('fulfill with undefined when they ignore results', async () => {
    expect(await CPromise.all([1], { ignoreResults: true })).to.equal(undefined);
  });

  it('fail at an item that is an async generator', async () => {
    expect(await failure(CPromise.all([async function* () {}], {}))).to.be.instanceOf(TypeError);
  });

  it('refuse bad options by name', () => {
    for (const concurrency of [0, 1.5, '2', NaN])
      expect(() => CPromise.all(counting, { concurrency })).to.throw(
        TypeError,
        'concurrency must be a whole number, 1 or more',
      );
    expect(() => CPromise.all(counting, { mapper: 1 })).to.throw('mapper must be a function');
    expect(() => CPromise.all(counting, { async *mapper() {} })).to.throw('mapper must be a function*');
    expect(() => CPromise.all(counting, { ignoreResults: 1 })).to.throw('ignoreResults must be a boolean');
    for (const source of [5, undefined, () => [], CPromise.resolve()])
      expect(() => CPromise.all(source, { concurrency: 2 })).to.throw('source must be an iterable');
    expect(log).to.eql([]);
  });

  it('give an array with nothing but the results', async () => {
    expect(Object.keys(await CPromise.all([1, 2], {}))).to.eql(['0', '1']);
  });

  it('allSettled goes on starting items while a failed one cleans up', async () => {
    function* slowFailure() {
      this.defer(() => CPromise.delay(10));
      throw boom;
    }
    const job = CPromise.allSettled([slowFailure, () => log.push('started')], { concurrency: 2 });
    await tick(5);
    expect(log).to.eql(['started']);
    await finish(job);
  });

  it('let go of running work that the source gives as it cancels them', async () => {
    const running = CPromise.delay(LONG);
    const task = CPromise.from(function* ({ cancel }) {
      yield CPromise.all([1], { mapper: () => (cancel(), running) });
    });
    await rejection(task);
    expect(running.isCanceled).to.equal(true);
  });

  it('takes no further item after one that has failed at once and is still cleaning up', async () => {
    const mapper = function* (item) {
      log.push(item);
      this.defer(() => CPromise.delay(10));
      throw boom;
    };
    expect([await rejection(CPromise.all([1, 2], { mapper, concurrency: 2 })), log]).to.eql([boom, [1]]);
  });

  const sized = {
    'an array': () => [1, 2, 3, 4],
    'a set': () => new Set([1, 2, 3, 4]),
    'a typed array': () => Uint8Array.of(1, 2, 3, 4),
    'an iterable with a size': () => ({ size: 4, [Symbol.iterator]: () => [1, 2, 3, 4].values() }),
  };
  for (const [name, source] of Object.entries(sized)) {
    it(`measures its progress by the size of ${name}`, async () => {
      const pool = CPromise.all(source(), { mapper: () => CPromise.delay(1), concurrency: 1 });
      await finish(pool.progress(value => log.push(value)));
      expect(log).to.eql([0.25, 0.5, 0.75, 1]);
    });
  }

  it('does not take the parameters of a generator function for a number of items', async () => {
    function* source(scope) {
      while (!scope.isCanceled) yield 1;
    }
    const pool = CPromise.all(source, { mapper: () => CPromise.delay(1), concurrency: 1 });
    pool.progress(value => log.push(value));
    await tick(3);
    await pool.cancelAndWait();
    expect(log).to.eql([]);
  });

  it('starts no item while the failure of one cleans up further down', async () => {
    const upload = function* (item) {
      log.push(item);
      this.defer(() => CPromise.delay(item ? 0 : 50));
      yield CPromise.delay(item ? 20 : 10);
      if (!item) throw boom;
    };
    const mapper = item => CPromise.try(upload, item).then(String);
    expect(await rejection(CPromise.all([0, 1, 2], { concurrency: 2, mapper }))).to.equal(boom);
    expect(log).to.eql([0, 1]);
  });
});
