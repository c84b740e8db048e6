import {
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  expect,
  failing,
  failure,
  finish,
  log,
  rejection,
  sleeper,
  someFirst,
  useFakeClock,
} from '../support/index.js';

describe('someFirst', () => {
  useFakeClock();

  it('gives the first success in input order, and cancels the rest', async () => {
    expect(
      await finish(someFirst([failing(20), CPromise.delay(10, 'cache'), failing(1), 'network', sleeper('stopped', 5)])),
    ).to.equal('cache');
    expect([log, clock.now]).to.eql([['stopped'], 25]);
  });

  it('gives the fallback, or all errors in order, if all fail', async () => {
    expect((await rejection(someFirst([failing(2), failing(1, dirty)]))).errors).to.eql([boom, dirty]);
    expect(await finish(someFirst([failing(1)], { fallback: null }))).to.equal(null);
    expect(await someFirst([], { fallback: 0 })).to.equal(0);
  });

  it('does not answer a cancel with the fallback', async () => {
    const first = someFirst([sleeper('stopped')], { fallback: 1 });
    first.cancel();
    expect(await failure(first)).to.be.instanceOf(CanceledError);
  });

  it('refuses bad input by name', () => {
    expect(() => someFirst()).to.throw(TypeError, 'inputs must be an iterable');
    expect(() => someFirst([() => log.push('started'), async function* () {}])).to.throw('each input must be');
    expect(log).to.eql([]);
  });
});
