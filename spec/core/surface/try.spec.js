import { boom, CPromise, expect, failure, finish, log, sleeper, useFakeClock } from '../../support/index.js';

describe('CPromise.try', () => {
  useFakeClock();

  it('calls a function at once, with its arguments alone and the scope as this', async () => {
    const task = CPromise.try(
      function (...args) {
        log.push(this === CPromise.current(), args);
        return 'done';
      },
      1,
      2,
    );
    expect(log).to.eql([true, [1, 2]]);
    expect([await task, await CPromise.try((...args) => args)]).to.eql(['done', []]);
  });

  it('runs a generator, and follows a thenable', async () => {
    function* double(n) {
      return 2 * (yield CPromise.delay(1, n));
    }
    expect(await finish(CPromise.all([CPromise.try(double, 2), CPromise.try(async n => n, 3)]))).to.eql([4, 3]);
  });

  it('owns what the function starts', async () => {
    await CPromise.try(name => (CPromise.from(sleeper(name)), CPromise.delay(5)), 'stopped').cancelAndWait();
    expect(log).to.eql(['stopped']);
  });

  it('rejects where it could throw', async () => {
    const thrower = () => {
      throw boom;
    };
    expect(await failure(CPromise.try(thrower))).to.equal(boom);
    expect(String(await failure(CPromise.try(1)))).to.equal('TypeError: fn must be a function; got 1');
    expect(String(await failure(CPromise.try(async function* () {})))).to.match(/^TypeError: fn must be a function\*/);
  });
});
