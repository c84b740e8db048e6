import { CPromise, expect, failure, lazy, log, never, sleeper, take, tick, useFakeClock } from '../support/index.js';

describe('lazy', () => {
  useFakeClock();

  it('starts once, when it is first waited for in any way', async () => {
    for (const wait of [
      promise => promise,
      promise => CPromise.race([promise]),
      promise =>
        CPromise.from(function* () {
          return yield promise;
        }),
    ]) {
      const promise = lazy(() => log.push('started'));
      await tick(5);
      expect(log).to.eql([]);
      expect([await wait(promise), await wait(promise), take(log)]).to.eql([1, 1, ['started']]);
    }
  });

  it('never starts if it, or its owner, is canceled first', async () => {
    const start = () => lazy(() => log.push('started'));
    const dropped = [start()];
    dropped[0].cancel();
    CPromise.from(() => (dropped.push(start()), never())).cancel();
    await Promise.all(dropped.map(failure));
    expect(log).to.eql([]);
  });

  it('stops its work when it is canceled', async () => {
    const link = lazy(sleeper('stopped')).then();
    await tick();
    await link.cancelAndWait();
    expect(log).to.eql(['stopped']);
    expect(() => lazy(async function* () {})).to.throw(TypeError, 'work must be');
  });
});
