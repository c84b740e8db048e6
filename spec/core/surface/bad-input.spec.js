import { CPromise, expect, failure, log, useFakeClock } from '../../support/index.js';

describe('bad input', () => {
  useFakeClock();
  const work = () => log.push('started');
  async function* asyncSteps() {
    log.push('started');
  }
  const inTask = action => () => {
    let thrown;
    CPromise.from(scope => {
      try {
        action(scope);
      } catch (error) {
        thrown = error;
      }
    });
    // Chai takes a thrown `undefined` for any error.
    if (thrown) throw thrown;
  };
  const settled = () => CPromise.resolve();
  const notAsync = /must be a function\* with yield in place of await, not an async function\*/;

  const refused = [
    [() => new CPromise(), 'executor must be a function; got undefined'],
    [() => CPromise(work), 'CPromise must be called with new'],
    [() => new CPromise(work, { timeout: NaN }), 'timeout must be a number of milliseconds; got NaN'],
    [() => CPromise.from(work, 5), 'options must be an object; got 5'],
    [() => CPromise.from(work, null), 'options must be an object; got null'],
    [() => CPromise.from(work, { timeout: '5' }), 'timeout must be a number of milliseconds; got string'],
    [
      () => CPromise.from(work, { timeout: 5, signal: new AbortController() }),
      'signal must be an AbortSignal; got object',
    ],
    [() => CPromise.from(work, { signal: false }), 'signal must be'],
    [() => CPromise.from(work, { signal: { aborted: false } }), 'signal must be'],
    [() => CPromise.from(work, { label: 1 }), 'label must be a string'],
    [() => CPromise.from(asyncSteps), notAsync],
    [() => CPromise.from(asyncSteps()), notAsync],
    [() => CPromise.shield(asyncSteps), notAsync],
    [() => CPromise.commit(asyncSteps), notAsync],
    [() => CPromise.detach(asyncSteps), notAsync],
    [() => CPromise.run(asyncSteps), /^generatorFn must be a function\*/],
    [() => CPromise.promisify(asyncSteps), /^fn must be a function\*/],
    [() => CPromise.promisify(work, { multiArgs: 1 }), 'multiArgs must be a boolean'],
    [() => CPromise.promisify(work, { scopeArg: 1 }), 'scopeArg must be a boolean'],
    [() => CPromise.run(work, { scopeArg: 1 }), 'scopeArg must be a boolean'],
    [() => new CPromise(work, { weight: -1 }), 'weight must be a number, 0 or more'],
    [() => CPromise.promisify({}), 'fn must be a function'],
    [inTask(({ progress }) => progress('0.5')), 'value must be a number from 0 to 1; got string'],
    [inTask(({ progress }) => progress(NaN)), 'value must be a number from 0 to 1; got NaN'],
    [inTask(({ innerWeight }) => innerWeight(-1)), 'total must be a number, 0 or more; got -1'],
    [inTask(({ innerWeight }) => innerWeight(Infinity)), 'total must be'],
    [() => CPromise.all(async () => [], {}), 'source must be an iterable'],
    [() => CPromise.all(work, {}), 'source must be an iterable'],
    [() => CPromise.run(1), 'generatorFn must be a function'],
    [() => CPromise.run(work, { args: 1 }), 'args must be an array'],
    [() => CPromise.delay(), 'ms must be'],
    [() => CPromise.timeout(work), 'ms must be'],
    [() => settled().delay(null), 'ms must be'],
    [() => settled().timeout(NaN), 'ms must be'],
    [() => settled().listen({}), 'signal must be'],
    [() => settled().label(1), 'name must be a string'],
    [() => settled().atomic('soft'), "mode must be a boolean or 'detached'"],
    [() => settled().canceled(1), 'handler must be a function'],
    [() => settled().weight(-1), 'weight must be a number, 0 or more'],
    [() => settled().weight(Infinity), 'weight must be'],
    [() => settled().progress(1), 'listener must be a function'],
    [() => settled().progress(work, { throttle: '1' }), 'throttle must be'],
    [() => CPromise.configure({ onError: 1 }), 'onError must be a function'],
    [() => CPromise.configure({ onWarning: 1 }), 'onWarning must be a function'],
    [() => CPromise.configure({ sliceMs: -1 }), 'sliceMs must be a number, 0 or more'],
    [() => CPromise.configure({ sliceMs: '1' }), 'sliceMs must be'],
    [inTask(scope => scope.onCancel()), 'handler must be a function'],
    [inTask(scope => scope.timeout()), 'ms must be a number of milliseconds; got undefined'],
    [inTask(scope => scope.timeout(NaN)), 'ms must be'],
    [inTask(scope => scope.label(1)), 'name must be a string'],
    [inTask(scope => scope.onPause()), 'handler must be a function'],
    [inTask(scope => scope.progress('half')), 'value must be a number from 0 to 1'],
    [inTask(scope => scope.progress(NaN)), 'value must be'],
    [inTask(scope => scope.innerWeight(-1)), 'total must be a number, 0 or more'],
    [inTask(scope => scope.innerWeight('1')), 'total must be'],
    [inTask(scope => scope.spawn(work, { daemon: 1 })), 'daemon must be a boolean'],
    [inTask(scope => scope.spawn(asyncSteps)), notAsync],
    [inTask(scope => scope.defer(asyncSteps)), notAsync],
    [inTask(scope => scope.use(asyncSteps)), /^acquire must be a function\*/],
    [inTask(scope => scope.use(work, asyncSteps)), /^release must be a function\*/],
    [inTask(scope => scope.use(work, 'close')), 'release must be a function'],
  ];
  refused.forEach(([call, message], index) => {
    it(`${index + 1}: is refused with "${message.source ?? message}", and starts nothing`, () => {
      expect(call).to.throw(TypeError, message);
      expect(log).to.eql([]);
    });
  });

  for (const method of ['spawn', 'defer', 'use']) {
    it(`${method} is refused on a task that has ended`, async () => {
      const scope = await CPromise.from(scope => scope);
      expect(() => scope[method](work)).to.throw(TypeError, `${method}() was called on a task that has ended`);
      expect(log).to.eql([]);
    });
  }

  it('spawn is refused once the defers run', async () => {
    const task = CPromise.from(({ defer, spawn }) => defer(() => spawn(work)));
    expect((await failure(task)).message).to.match(/^spawn\(\) was called on a task that has ended/);
  });

  it('an async generator is refused when it is yielded or returned', async () => {
    expect(
      (
        await failure(
          CPromise.from(function* () {
            yield asyncSteps();
          }),
        )
      ).message,
    ).to.match(/^a yielded value must be a function\*/);
    expect((await failure(CPromise.from(() => asyncSteps()))).message).to.match(notAsync);
  });

  for (const name of ['all', 'allSettled', 'race', 'any']) {
    it(`${name} rejects what is not an iterable of work, as the native one does`, async () => {
      for (const inputs of [undefined, 5, {}, settled()]) {
        expect(await failure(CPromise[name](inputs)))
          .to.be.instanceOf(TypeError)
          .with.property('message')
          .match(/^inputs must be an iterable/);
      }
      expect((await failure(CPromise[name]([work, asyncSteps]))).message).to.match(/^each input must be a function\*/);
      expect(log).to.eql([]);
    });
  }
});
