import original from 'c-promise2';
import { describeBoth } from '../support/both.js';
import { boom, CPromise as Ours, expect, failure, idle, log, never, sleep, take } from '../support/index.js';

describeBoth('c-promise2', original.CPromise, Ours, (CPromise, pick) => {
  const { CanceledError } = CPromise;
  const pending = name => new CPromise((resolve, reject, { onCancel }) => onCancel(() => log.push(name)));
  const isScope = value => typeof value.onCancel === 'function';
  const yielded = value =>
    CPromise.run(function* () {
      return yield value;
    });

  it('has its errors, its codes and an AbortController on the class', async () => {
    for (const code of ['CANCELED', 'TIMEOUT', 'DISPOSED', 'UNMOUNTED'].map(word => `E_REASON_${word}`))
      expect([CPromise[code], CanceledError[code], new CanceledError('why', code).code]).to.eql([code, code, code]);
    const controller = new CPromise.CPromise.AbortController();
    const promise = new CPromise(() => {}, { signal: controller.signal, weight: 3 });
    controller.abort();
    expect(await failure(promise)).to.be.instanceOf(CanceledError);
    expect(promise.weight()).to.equal(3);
  });

  it('catches by class', async () => {
    const caught = error => CPromise.reject(error).catch(() => 'caught', RangeError);
    expect([await caught(new RangeError()), await failure(caught(boom))]).to.eql(['caught', boom]);
  });

  it('cancels a source that others wait for only by force, and never an atomic one', async () => {
    for (const [isForced, protect, stopped] of [
      [false, source => source, []],
      [true, source => source, ['source']],
      [true, source => source.atomic('detached'), []],
    ]) {
      const source = protect(pending('source'));
      const links = [source.then().then(), source.then()];
      for (const link of links) link.catch(() => {});
      links[0].cancel('why', isForced);
      await idle();
      expect(take(log)).to.eql(stopped);
    }
  });

  it('tells an executor whether its progress is listened to, as cp-axios asks', async () => {
    const request = () => new CPromise((resolve, reject, scope) => setImmediate(() => resolve(scope.isCaptured)));
    const listened = chain => chain.progress(() => {});
    const chains = [request(), listened(request()), listened(request().then(value => value))];
    expect(await Promise.all(chains)).to.eql([false, true, true]);
  });

  it('takes multiArgs', async () => {
    for (const options of [{ multiArgs: true }, true])
      expect(await CPromise.promisify(done => done(null, 1), options)()).to.eql([1]);
  });

  it('takes scopeArg', async () => {
    function* steps(scope, ...rest) {
      return [isScope(scope), ...rest];
    }
    const scopeArg = true;
    const results = [
      CPromise.run(steps, { scopeArg, args: [1] }),
      CPromise.promisify(steps, { scopeArg })(1),
      CPromise.promisify(async (scope, n) => [isScope(scope), n], { scopeArg })(1),
      CPromise.promisify((scope, n, done) => done(null, [isScope(scope), n]), { scopeArg, alignArgs: false })(1),
    ];
    expect(await Promise.all(results)).to.eql(results.map(() => [true, 1]));
    expect(await CPromise.retry(steps, { scopeArg })).to.eql([true, 0, []]);
  });

  it('converts an object that has a toCPromise method', async () => {
    const convertible = {
      [Symbol.for('toCPromise')]: Class =>
        Class.run(function* () {
          return yield sleep(1, 'converted');
        }),
    };
    const results = [CPromise.resolve(convertible), yielded(convertible), CPromise.race([convertible])];
    expect(await Promise.all(results)).to.eql(results.map(() => 'converted'));
  });

  it("goes through a subclass's then", async () => {
    class Noted extends CPromise {
      then(...handlers) {
        log.push(this);
        return super.then(...handlers);
      }
    }
    for (const wait of [yielded, each => CPromise.all([each]), each => each.catch(() => {}), each => each.delay(0)]) {
      const promise = new Noted(resolve => resolve(1));
      await wait(promise);
      expect(take(log).includes(promise)).to.equal(true);
    }
  });

  it('differs: links and statics of a subclass are plain CPromises', () => {
    class Sub extends CPromise {}
    expect([new Sub(() => {}).then() instanceof Sub, Sub.resolve() instanceof Sub]).to.eql(
      pick([true, true], [false, false]),
    );
  });

  it('differs: handlers get no scope, and those of finally no outcome', async () => {
    const count = (...args) => void log.push(args.length);
    await CPromise.resolve().then(count).finally(count);
    expect(log).to.eql(pick([2, 3], [1, 0]));
  });

  it('differs: an array in an array is no race, and resolve leaves an array alone', async () => {
    expect(await yielded([[1, sleep(5, 2)]])).to.eql(pick(1, [[1, 2]]));
    expect(await CPromise.race([[[1, sleep(5, 2)]]])).to.eql(pick(1, [[1, 2]]));
    const inner = Promise.resolve(1);
    expect(await CPromise.resolve([inner])).to.eql(pick([1], [inner]));
  });

  it("differs: a callback's first value is the result, and missing arguments are not filled in", async () => {
    expect(await CPromise.promisify(done => done(null, 1, 2))()).to.eql(pick([1, 2], 1));
    expect(await CPromise.promisify((first, second) => (second ?? first)(null, !!second))()).to.equal(
      pick(true, false),
    );
  });

  it('differs: the options of promisify that change the function are refused', () => {
    const wrap = () => CPromise.promisify(never, { decorator: fn => fn });
    if (pick(true, false)) expect(wrap()).to.be.a('function');
    else expect(wrap).to.throw(TypeError, 'decorator must be left out');
  });

  it('differs: run and retry give the scope by default, and retries counts further attempts', async () => {
    function* count(...args) {
      return args.length;
    }
    expect([await CPromise.run(count), await CPromise.retry(count)]).to.eql(pick([0, 2], [1, 1]));
    await failure(CPromise.retry(() => Promise.reject(log.push('attempt')), { retries: 2, delay: 0 }));
    expect(log).to.have.length(pick(2, 3));
  });

  it('differs: a pool gives its results in input order', async () => {
    const first = Promise.resolve()
      .then(idle)
      .then(() => 1);
    expect(await CPromise.all([first, 2], { concurrency: 2 })).to.eql(pick([2, 1], [1, 2]));
  });

  it('differs: only what the cancel reached is canceled', async () => {
    const source = pending('source');
    const link = source.then(() => {});
    source.cancel();
    await failure(link);
    expect(link.isCanceled).to.equal(pick(true, false));
  });

  it('differs: each rejection handler of a canceled chain runs', async () => {
    const chain = pending('source')
      .canceled(() => log.push('canceled'))
      .catch(() => log.push('catch'));
    chain.cancel();
    await chain;
    expect(log).to.eql(['source', 'canceled', ...pick([], ['catch'])]);
  });

  it('differs: work that settles in a pause is not resumed', async () => {
    let finish;
    const source = new CPromise((resolve, reject, { onResume }) => {
      finish = resolve;
      onResume(() => log.push('resumed'));
    });
    const chain = source.then(() => log.push('next'));
    chain.pause();
    finish();
    await idle();
    chain.resume();
    await chain;
    expect(log).to.eql([...pick(['resumed'], []), 'next']);
  });

  it('differs: after a long step, a timer that is due comes before the next handler', async () => {
    let chain = CPromise.resolve().then(() => void setTimeout(() => log.push('timer')));
    for (let step = 0; step < 50; step++) {
      chain = chain.then(() => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1));
    }
    await chain.then(() => log.push('handler'));
    await sleep(5);
    expect(log).to.eql(pick(['handler', 'timer'], ['timer', 'handler']));
  });

  it('differs: an error as the reason is the cause, not the message', () => {
    expect(CanceledError.from(boom).message).to.equal(pick('boom', 'canceled'));
  });

  it('differs: onDone and registerErrors are absent', () => {
    new CPromise((resolve, reject, scope) => log.push(typeof scope.onDone));
    expect([...log, typeof CanceledError.registerErrors]).to.eql(Array(2).fill(pick('function', 'undefined')));
  });
});

describe('what only looks like a part of c-promise2', () => {
  it('is left alone', async () => {
    const remote = new Proxy({}, { get: (_, key) => (key === Symbol.for('toCPromise') ? expect.fail : undefined) });
    expect((await Ours.resolve(remote)) === remote).to.equal(true);
    expect(
      await Ours.reject(boom).catch(
        () => 'caught',
        () => {},
      ),
    ).to.equal('caught');
    expect(await [done => done(null, 1), done => done(null, 2)].map(Ours.promisify)[1]()).to.equal(2);
  });
});

describe('a subclass with a then of its own', () => {
  class Guarded extends Ours {
    then(...handlers) {
      return super.catch(() => 'fallback').then(...handlers);
    }
  }
  class Lazy extends Ours {
    then(...handlers) {
      log.push('asked');
      return super.then(...handlers);
    }
  }

  it('may use the other members in it', async () => {
    expect(await new Guarded((_, reject) => reject(boom))).to.equal('fallback');
  });

  it('is canceled through it, and not asked by work that is canceled already', async () => {
    const promises = [new Lazy(() => {}), new Lazy(() => {})];
    await Ours.from(() => promises[0]).cancelAndWait();
    await failure(Ours.from(promises[1], { signal: AbortSignal.abort() }));
    expect([log, promises.map(each => each.isCanceled)]).to.eql([['asked'], [true, true]]);
  });
});
