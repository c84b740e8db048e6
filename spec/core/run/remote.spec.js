// The proxies of RPC libraries. spec/hosts has Cloudflare's own.
import { CPromise, expect, finish, log, poll, rejection, sleep, useFakeClock, wait } from '../../support/index.js';

/** A callable on which every name but those of `own` is a remote method, which logs its call. */
const remote = (own, answersSymbols) =>
  new Proxy(() => log.push('called'), {
    has: (_, name) => typeof name === 'string',
    get(_, name) {
      if (name in own) return own[name];
      return typeof name === 'symbol' && !answersSymbols ? undefined : () => log.push(String(name));
    },
  });

for (const answersSymbols of [false, true]) {
  describe(`a proxy that answers every name${answersSymbols ? ' and symbol' : ''}`, () => {
    useFakeClock();
    const call = (ms, value) => remote({ then: (...handlers) => sleep(ms, value).then(...handlers) }, answersSymbols);

    const ways = {
      yielded: value =>
        CPromise.from(function* () {
          return yield* wait(value);
        }),
      'in a yielded array': value =>
        CPromise.from(function* () {
          return (yield [value])[0];
        }),
      returned: value => CPromise.from(() => value),
      resolved: value => CPromise.resolve(value),
    };
    const waysOfWork = {
      'given as work': value => CPromise.from(value),
      raced: value => CPromise.race([value]),
      'in a pool': value => CPromise.all([value], { concurrency: 1 }).then(([result]) => result),
      retried: value => CPromise.retry(() => value),
    };

    for (const [way, start] of Object.entries({ ...ways, ...waysOfWork })) {
      it(`is waited for if it has a then, and only left at a timeout, when it is ${way}`, async () => {
        expect(await finish(start(call(5, 3)))).to.equal(3);
        const job = start(call(5, 3)).timeout(1);
        expect((await rejection(job)).name).to.equal('TimeoutError');
        await finish(job.cancelAndWait().then(() => sleep(5)));
        expect(log).to.eql([]);
      });
    }

    for (const [way, start] of Object.entries(ways)) {
      it(`is a value if it has no then, when it is ${way}`, async () => {
        const stub = remote({ then: undefined }, answersSymbols);
        expect([(await start(stub)) === stub, log]).to.eql([true, []]);
      });
    }

    it('is a straggler, since nothing can stop it', async () => {
      const start = Date.now();
      await finish(CPromise.from(call(50)).cancelAndWait());
      expect(Date.now() - start).to.equal(50);
    });

    it('is called as it is, where a function is asked for', async () => {
      await CPromise.try(remote({ then: undefined }, answersSymbols));
      expect(log).to.eql(['called']);
    });

    it('is no CPromise, and no work that can run again', () => {
      const promise = remote({ then() {} }, answersSymbols);
      expect(CPromise.isCPromise(promise)).to.equal(false);
      for (const repeat of [CPromise.retry, poll])
        expect(() => repeat(promise)).to.throw(TypeError, /^work must be a function, .*; got promise$/);
    });
  });
}

describe('a generator that has a then', () => {
  function* steps() {
    log.push('run');
  }
  const withThen = target => Object.assign(target, { then: resolve => resolve('followed') });

  it('is followed and not run, and so is such a generator function', async () => {
    const job = CPromise.from(function* () {
      const works = [withThen(steps()), withThen(steps.bind())];
      return [yield works[0], yield works[1], ...(yield works), ...(yield works.map(work => CPromise.from(work)))];
    });
    expect([await job, log]).to.eql([Array(6).fill('followed'), []]);
  });
});
