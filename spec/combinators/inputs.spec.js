import {
  boom,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  leaky,
  log,
  LONG,
  rejection,
  sleeper,
  someFirst,
  take,
  tick,
  useFakeClock,
} from '../support/index.js';

describe('inputs that cannot be run', () => {
  useFakeClock();
  function* breaksAfter(...inputs) {
    yield* inputs;
    throw boom;
  }

  for (const name of ['all', 'allSettled', 'race', 'any']) {
    it(`${name} stops what an iterable had started before it threw, and starts none of the rest`, async () => {
      const inputs = [
        CPromise.resolve('ready'),
        CPromise.from(sleeper('stopped', 5)),
        [CPromise.from(leaky())],
        Promise.reject(new Error('outrun')),
        () => log.push('started'),
      ];
      expect(await rejection(CPromise[name](breaksAfter(...inputs)))).to.equal(boom);
      expect([log, clock.now, take(errors)]).to.eql([['stopped'], 5, [dirty]]);
    });

    it(`${name} stops the running inputs beside one that it refuses`, async () => {
      const running = CPromise.delay(LONG);
      expect(await failure(CPromise[name]([async function* () {}, running]))).to.be.instanceOf(TypeError);
      expect(running.isCanceled).to.equal(true);
    });
  }

  it('someFirst stops them too', async () => {
    const inputs = breaksAfter(CPromise.from(sleeper('stopped')), () => log.push('started'));
    expect(() => someFirst(inputs)).to.throw(boom);
    await tick();
    expect(log).to.eql(['stopped']);
  });

  it('leave work that others wait for running', async () => {
    const running = CPromise.delay(5, 'kept');
    const other = running.then();
    await failure(CPromise.all(breaksAfter(running)));
    await tick(5);
    expect(await other).to.equal('kept');
  });

  it('an array that holds itself is refused, and starts nothing', async () => {
    const loop = [() => log.push('started')];
    loop.push([loop]);
    const ways = [
      CPromise.from(loop),
      CPromise.race(loop),
      CPromise.all([loop], { concurrency: 1 }),
      CPromise.from(function* () {
        yield loop;
      }),
    ];
    for (const error of await Promise.all(ways.map(failure)))
      expect(error)
        .to.be.instanceOf(TypeError)
        .with.property('message')
        .match(/^inputs must be an array that does not hold itself/);
    expect((await failure(CPromise.from(loop, { signal: AbortSignal.abort('gone') }))).message).to.equal('gone');
    expect(log).to.eql([]);
  });

  it('an array may stand twice in another', async () => {
    const twice = [1];
    expect(await CPromise.all([[twice, twice]])).to.eql([[[1], [1]]]);
  });
});
