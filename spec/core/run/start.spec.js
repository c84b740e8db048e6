import { boom, CPromise, expect, failing, failure, finish, log, useFakeClock, wait } from '../../support/index.js';

describe('starting work', () => {
  useFakeClock();

  it('takes a proxy that refuses unknown names for a plain value', async () => {
    const assertion = expect(1).to.equal(1);
    const results = await CPromise.all([
      assertion,
      () => assertion,
      function* () {
        return yield assertion;
      },
    ]);
    expect(results.map(result => result === assertion)).to.eql([true, true, true]);
  });

  it('runs a generator at once, up to its first yield', async () => {
    const task = CPromise.from(function* () {
      log.push('first');
      yield;
      log.push('second');
    });
    expect(log).to.eql(['first']);
    expect([task.state, task.isPending, task.isRejected, task.isCanceled]).to.eql(['pending', true, false, false]);
    await task;
    expect(log).to.eql(['first', 'second']);
    expect([task.state, task.isPending, task.isRejected]).to.eql(['fulfilled', false, false]);
  });

  it('takes every kind of yield', async () => {
    function* double(n) {
      return 2 * (yield n);
    }
    const plain = () => 'not called';
    const object = { next() {} };
    const task = CPromise.from(function* () {
      return [
        yield 1,
        yield null,
        yield Promise.resolve(2),
        yield CPromise.delay(1, 3),
        yield double(2),
        yield double.bind(null, 2.5),
        yield [CPromise.delay(1, 6), [double(3.5)]],
        yield* CPromise.delay(1, 8),
        yield { then: resolve => resolve(9) },
        yield plain,
        yield object,
      ];
    });
    expect(await finish(task)).to.eql([1, null, 2, 3, 4, 5, [6, [7]], 8, 9, plain, object]);
  });

  it('calls no plain function in a yielded array, however deep, and runs the work beside it', async () => {
    const hooks = [() => log.push('plain'), async () => log.push('async'), class {}];
    function* seven() {
      return yield 7;
    }
    const task = CPromise.from(function* () {
      return [yield hooks, yield* wait([[hooks, seven], seven(), CPromise.delay(1, 1)])];
    });
    expect([await finish(task), log]).to.eql([[hooks, [[hooks, 7], 7, 1]], []]);
  });

  it('still calls the functions of an array that is given as work', async () => {
    const list = [() => 1, [() => 2]];
    expect(await CPromise.all([CPromise.from(list), CPromise.shield(list), list])).to.eql(Array(3).fill([1, [2]]));
  });

  it('throws the failure of any kind of yield at the yield', async () => {
    const kinds = [
      () => Promise.reject(boom),
      () => CPromise.reject(boom),
      () => failing(1),
      () => [failing(1)],
      () => ({ then: (_, reject) => reject(boom) }),
      () => ({
        then() {
          throw boom;
        },
      }),
      () => ({
        get then() {
          throw boom;
        },
      }),
      () =>
        function* ({
          absent = (() => {
            throw boom;
          })(),
        }) {
          yield absent;
        },
    ];
    await finish(
      CPromise.from(function* () {
        for (const kind of kinds) {
          try {
            yield kind();
          } catch (error) {
            log.push(error);
          }
          expect(yield 'value').to.equal('value');
        }
      }),
    );
    expect(log).to.eql(kinds.map(() => boom));
  });

  it('starts a yielded generator at once, with its own scope', async () => {
    const task = CPromise.from(function* (outer) {
      yield function* (inner) {
        log.push(inner === this, inner === outer, CPromise.current() === inner);
      };
    });
    expect(log).to.eql([true, false, true]);
    await task;
  });

  it('calls the methods that a native generator has been given in place of its own', async () => {
    function* body() {
      return 1 + (yield 1);
    }
    const { next } = body.prototype;
    body.prototype.next = function (value) {
      return next.call(this, value * 10);
    };
    const starts = [
      body,
      body(),
      () => CPromise.promisify(body)(),
      function* () {
        return [yield body, yield body()];
      },
    ];
    expect(await finish(CPromise.all(starts))).to.eql([11, 11, 11, [11, 11]]);
  });

  it('runs a transpiled generator, which is known only by its shape', async () => {
    function transpiled() {
      const steps = (function* () {
        return 1 + (yield CPromise.delay(1, 1));
      })();
      return { next: value => steps.next(value), throw: error => steps.throw(error), return: () => steps.return() };
    }
    expect(await finish(CPromise.all([transpiled, transpiled(), CPromise.promisify(transpiled)()]))).to.eql([2, 2, 2]);
  });

  it('runs or follows what a function returns, and takes anything else as the result', async () => {
    const list = [Promise.resolve(1)];
    function* steps() {
      return yield 'ran';
    }
    expect(await CPromise.from(() => steps())).to.equal('ran');
    expect(await CPromise.from(async () => 'followed')).to.equal('followed');
    expect(await CPromise.from(() => steps)).to.equal(steps);
    expect(await CPromise.from(() => list)).to.equal(list);
    expect(await CPromise.from(list)).to.eql([1]);
    expect(await CPromise.from(5)).to.equal(5);
    expect(
      await failure(
        CPromise.from(() => {
          throw boom;
        }),
      ),
    ).to.equal(boom);
  });

  it('follows a thenable that a generator returns', async () => {
    expect(
      await finish(
        CPromise.from(function* () {
          return CPromise.delay(1, 'late');
        }),
      ),
    ).to.equal('late');
  });

  it('gives the scope as this, as the argument and as current()', async () => {
    const service = { load: () => CPromise.current() };
    await CPromise.from(function* (scope) {
      expect(this).to.equal(scope);
      yield;
      expect(service.load()).to.equal(scope);
      yield CPromise.all([
        {
          get then() {
            log.push(CPromise.current() === scope);
            return undefined;
          },
        },
      ]);
    });
    expect(log).to.eql([true]);
    expect(CPromise.current()).to.equal(undefined);
  });

  it('gives a CPromise back as it is, unless there are options', () => {
    const promise = CPromise.resolve();
    expect(CPromise.from(promise)).to.equal(promise);
    expect(CPromise.resolve(promise)).to.equal(promise);
    expect(CPromise.from(promise, { label: 'wrapper' }).label()).to.equal('wrapper');
    expect(promise.label()).to.equal(undefined);
  });

  it('takes an undefined option as absent', async () => {
    expect(await CPromise.from(1, { timeout: undefined, signal: undefined, label: undefined })).to.equal(1);
  });

  it('run() passes arguments and this, or else the scope', async () => {
    function* echo(...args) {
      return [this, ...args];
    }
    expect(await CPromise.run(echo, { args: [1, 2], context: log })).to.eql([log, 1, 2]);
    const [self, argument] = await CPromise.run(echo);
    expect(self).to.equal(argument).and.have.property('spawn');
  });

  it('resolve() runs a generator function and nothing else', async () => {
    function* steps() {
      return 1;
    }
    const values = [() => 1, steps(), [Promise.resolve()]];
    expect(await CPromise.resolve(steps)).to.equal(1);
    for (const value of values) expect(await CPromise.resolve(value)).to.equal(value);
  });

  it('withResolvers() counts only the first call', async () => {
    const { promise, resolve, reject } = CPromise.withResolvers();
    resolve(CPromise.delay(1, 'first'));
    reject(boom);
    resolve('second');
    expect(await finish(promise)).to.equal('first');
  });

  it('rejects with what an executor throws', async () => {
    const promise = new CPromise(() => {
      throw boom;
    });
    expect([promise.state, promise.isRejected]).to.eql(['rejected', true]);
    expect(await failure(promise)).to.equal(boom);
  });

  it('is a Promise, and can be extended', async () => {
    class Request extends CPromise {
      kind = 'request';
    }
    const request = new Request(resolve => resolve(1));
    expect(request).to.be.instanceOf(Request).and.instanceOf(CPromise).and.instanceOf(Promise);
    expect([request.kind, await request]).to.eql(['request', 1]);
    expect([CPromise.name, String(request), CPromise.resolve().constructor]).to.eql([
      'CPromise',
      '[object CPromise]',
      CPromise,
    ]);
    expect([request, Promise.resolve(), null].map(CPromise.isCPromise)).to.eql([true, false, false]);
  });

  describe('promisify', () => {
    it("keeps the caller's arguments and this", async () => {
      const object = {
        steps: CPromise.promisify(function* (n) {
          return [this, yield n];
        }),
        async: CPromise.promisify(async function (n) {
          return [this, n, arguments.length];
        }),
        callback: CPromise.promisify(function (n, done) {
          done(null, [this, n]);
        }),
      };
      expect(await CPromise.all([object.steps(1), object.async(2), object.callback(3)])).to.eql([
        [object, 1],
        [object, 2, 1],
        [object, 3],
      ]);
    });

    it('uses the scope when there is no this', async () => {
      const isScope = CPromise.promisify(function* () {
        return this === CPromise.current();
      });
      expect([await isScope(), await isScope.call(globalThis)]).to.eql([true, true]);
    });

    it("rejects with a callback's error, or with what the function throws", async () => {
      expect(await failure(CPromise.promisify(done => done(boom))())).to.equal(boom);
      expect(
        await failure(
          CPromise.promisify(() => {
            throw boom;
          })(),
        ),
      ).to.equal(boom);
    });

    it('follows the promise of a transpiled async function', async () => {
      expect(await CPromise.promisify(n => Promise.resolve(n))(4)).to.equal(4);
    });

    it('cancels a callback function through its scope', async () => {
      const call = CPromise.promisify(function () {
        this.onCancel(error => log.push(error.message));
      })();
      await call.cancelAndWait('stop');
      expect(log).to.eql(['stop']);
    });
  });

  it('only the first of reject and resolve counts', async () => {
    const promise = new CPromise((resolve, reject) => {
      reject('first');
      reject('second');
      resolve('third');
    });
    expect(await failure(promise)).to.equal('first');
  });

  it('the methods are not enumerable, as with a class', () => {
    expect(Object.keys(CPromise.prototype)).to.eql([]);
  });

  it('gives run the scope alone if there are no args', async () => {
    const count = function* (...args) {
      return args.length;
    };
    expect([await CPromise.run(count), await CPromise.run(count, { scopeArg: true })]).to.eql([1, 1]);
  });
});
