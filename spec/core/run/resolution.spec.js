import { boom, CPromise, expect, failure, idle, limiter, log, never, take } from '../../support/index.js';

describe('a thenable that waits to be asked', () => {
  class LazyPromise extends Promise {
    static resolve = value => new LazyPromise(resolve => resolve(value));
    then() {
      log.push('started');
    }
  }
  const kinds = {
    'a query builder': () => ({ then: () => log.push('started') }),
    'a subclass of Promise': () => new LazyPromise(() => {}),
  };
  const canceled = promise => (promise.cancel(), promise);
  const ways = {
    'given with an aborted signal': query => CPromise.from(query, { signal: AbortSignal.abort() }),
    'deep in an array': query => CPromise.from([1, [query]], { signal: AbortSignal.abort() }),
    yielded: query =>
      CPromise.from(function* () {
        this.cancel();
        yield query;
      }),
    returned: query => CPromise.from(({ cancel }) => (cancel(), query)),
    'returned by a rejection handler': query => canceled(CPromise.from(never).catch(() => query)),
    'after an input that cancels': query => CPromise.from(({ cancel }) => CPromise.all([() => cancel(), query])),
    "in a limiter's queue": query => {
      const run = limiter({ concurrency: 1 });
      run(idle);
      return canceled(run(query));
    },
  };
  for (const [kind, make] of Object.entries(kinds)) {
    for (const [way, start] of Object.entries(ways)) {
      it(`is not started by canceled work: ${kind}, ${way}`, async () => {
        expect(CPromise.isCanceledError(await failure(start(make())))).to.equal(true);
        await idle();
        expect(log).to.eql([]);
      });
    }
  }

  it('is told of the cancel, and still serves a later waiter', async () => {
    const query = { then: resolve => resolve('rows'), cancel: error => log.push(error.message) };
    await failure(CPromise.from(query, { signal: AbortSignal.abort('gone') }));
    expect([take(log), await CPromise.from(query)]).to.eql([['gone'], 'rows']);
  });

  it('is not confused with a promise, whose rejection stays quiet', async () => {
    class Library {
      static resolve() {}
      then() {
        log.push('handled');
      }
    }
    const running = [new Library(), Promise.reject(boom), new LazyPromise((_, reject) => reject(boom))];
    await failure(CPromise.from(running, { signal: AbortSignal.abort() }));
    await idle();
    expect(log).to.eql(['handled']);
  });

  it('is not confused with a promise that only shares the prototype, as that of another copy does', async () => {
    function Lookalike() {}
    Object.setPrototypeOf(Lookalike.prototype, Promise.prototype).then = () => log.push('handled');
    await failure(CPromise.from(new Lookalike(), { signal: AbortSignal.abort() }));
    expect(log).to.eql(['handled']);
  });
});

describe('the `then` of a thenable', () => {
  const kinds = {
    'a plain object': () => [{}, resolve => resolve(7)],
    'a native promise': () => [Promise.resolve(7), Promise.prototype.then],
  };
  const ways = {
    'a handler returns it': thenable => CPromise.resolve().then(() => thenable),
    'an executor resolves with it': thenable => new CPromise(resolve => resolve(thenable)),
    'a task returns it': thenable =>
      CPromise.from(function* () {
        yield;
        return thenable;
      }),
  };
  for (const [kind, create] of Object.entries(kinds)) {
    for (const [way, follow] of Object.entries(ways)) {
      it(`is read once from ${kind} when ${way}`, async () => {
        const [thenable, then] = create();
        Object.defineProperty(thenable, 'then', { get: () => (log.push('read'), then) });
        expect([await follow(thenable), log]).to.eql([7, ['read']]);
      });
    }
  }
});

describe('a thenable with a cancel', () => {
  it('is asked once while it is pending, and anew after it has answered', async () => {
    let answers = 0;
    const query = { then: resolve => void Promise.resolve(++answers).then(resolve), cancel() {} };
    expect([await CPromise.all([query, query]), await CPromise.all([query])]).to.eql([[1, 1], [2]]);
  });
});
