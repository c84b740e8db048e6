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
  idle,
  leaky,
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

describe('combinators', () => {
  useFakeClock();
  const outcomeOf = promise =>
    promise.then(
      value => ({ value }),
      error => ({ error: error.errors ?? error }),
    );

  const inputs = [
    () => [],
    () => 'ab',
    () => new Set([1, sleep(1, 2)]),
    () => [sleep(2, 'slow'), sleep(1, 'quick')],
    () => [Promise.resolve('native'), 'plain'],
    () => ['plain', Promise.resolve('native')],
    P => [Promise.resolve('native'), P.resolve('own')],
    P => [sleep(1, 'late'), P.resolve('own'), 'plain'],
    P => [Promise.reject(boom), P.reject(dirty)],
    P => [sleep(1, 'late'), P.reject(boom), 'plain'],
    P => [P.reject(boom), sleep(1).then(() => Promise.reject(dirty))],
    () => [
      {
        get then() {
          throw boom;
        },
      },
      sleep(1, 'late'),
    ],
    () => ({
      [Symbol.iterator]() {
        throw boom;
      },
    }),
  ];
  for (const name of ['all', 'allSettled', 'race', 'any']) {
    it(`${name} gives what the native one gives`, async () => {
      for (const make of inputs.slice(name === 'race' ? 1 : 0)) {
        const both = Promise.all([outcomeOf(CPromise[name](make(CPromise))), outcomeOf(Promise[name](make(Promise)))]);
        await tick(2);
        const [ours, native] = await both;
        expect(ours, String(make)).to.eql(native);
      }
    });

    it(`${name} is canceled with all its inputs`, async () => {
      await finish(CPromise[name]([sleeper('a', 5), CPromise.from(sleeper('b', 10)), untilCanceled()]).cancelAndWait());
      expect(log).to.eql(['a', 'b']);
    });
  }

  it('race of nothing waits until it is canceled', async () => {
    const race = CPromise.race([]);
    await tick();
    expect(race.isPending).to.equal(true);
    await race.cancelAndWait();
  });

  it('any rejects with an AggregateError', async () => {
    expect(await rejection(CPromise.any([failing(1)])))
      .to.be.instanceOf(AggregateError)
      .and.include({ message: 'All promises were rejected' });
  });

  it('leave the array of inputs alone', async () => {
    const list = [Promise.resolve(1)];
    await CPromise.all(list);
    expect(list[0]).to.be.a('promise');
  });

  it('stop the rest once the result is known, and settle after their cleanup', async () => {
    expect(await rejection(CPromise.all([sleeper('all', 5), failing(1)]))).to.equal(boom);
    expect(await finish(CPromise.race(['now', sleeper('race', 5)]))).to.equal('now');
    expect(await finish(CPromise.any([sleeper('any', 5), failing(1), CPromise.delay(2, 'won')]))).to.equal('won');
    expect([log, clock.now]).to.eql([['all', 'race', 'any'], 18]);
  });

  it('cannot be canceled or timed out once the result is known', async () => {
    const race = CPromise.race([sleeper('loser', 50), 'won']).timeout(10);
    await tick(1);
    expect(race.cancel()).to.equal(false);
    expect(await finish(race)).to.equal('won');
  });

  it('leave a loser that others wait for running, and wait for a shielded one', async () => {
    const wanted = CPromise.delay(20, 'wanted');
    const other = wanted.then();
    await finish(CPromise.race([wanted, CPromise.shield(CPromise.delay(5)), 'won']));
    expect(clock.now).to.equal(5);
    expect(await finish(other)).to.equal('wanted');
  });

  it("report a loser's cleanup error, but not a failure that was outrun", async () => {
    const source = CPromise.reject(new Error('outrun'));
    expect(
      await finish(CPromise.race(['won', leaky(), source, source.then().then(), CPromise.shield(failing(1))])),
    ).to.equal('won');
    await idle();
    expect(take(errors)).to.eql([dirty, boom]);
    expect(await rejection(CPromise.all([failing(1), leaky(boom)]))).to.equal(boom);
  });

  it('start no further input once one of them has canceled the caller', async () => {
    const running = CPromise.delay(LONG);
    await failure(
      CPromise.from(function* ({ cancel }) {
        yield CPromise.all([() => cancel(), () => log.push('started'), running, 1]);
      }),
    );
    expect([log, running.isCanceled]).to.eql([[], true]);
  });

  it('a race does not stop what its winner has left running', async () => {
    let leftover;
    await CPromise.race([() => void (leftover = CPromise.delay(5, 'done')), never]);
    expect(await finish(leftover)).to.equal('done');
  });

  it('let go of the later inputs when an input cancels their task as it starts', async () => {
    const running = CPromise.delay(LONG);
    const task = CPromise.from(function* ({ cancel }) {
      yield CPromise.all([() => cancel(), running, () => log.push('started')]);
    });
    await rejection(task);
    expect([running.isCanceled, log]).to.eql([true, []]);
  });
});
