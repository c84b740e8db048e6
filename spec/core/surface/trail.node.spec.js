import { AsyncLocalStorage } from 'node:async_hooks';
import { noting } from '../../support/async-work.js';
import {
  boom,
  clock,
  CPromise,
  expect,
  failing,
  finish,
  forEach,
  log,
  LONG,
  mapEach,
  rejection,
  sleep,
  task,
  tick,
  useFakeClock,
} from '../../support/index.js';
import { expectReleased } from '../../support/memory.js';
import { startScript } from '../../support/process.js';

const AGAIN = { retries: 1, delay: 1 };
const pay = (ms = 10) => CPromise.commit(() => sleep(ms).then(() => void log.push('paid')));
const summary = ({ name, committed }) => `${name}${committed ? ' committed' : ''}`;

describe('a commit that starts outside the tree of an attempt', () => {
  useFakeClock();

  describe('is not repeated', () => {
    const transaction = async body => (await sleep(1), body());
    const attempts = {
      'after an await': async () => (await null, await pay()),
      'in the callback of a library': function* () {
        yield transaction(() => pay());
      },
      'in a task that has no owner': async () => (
        await null,
        await task(function* () {
          yield sleep(1);
          yield pay();
        })()
      ),
      'if it is still pending when the attempt fails': async () => (await null, void pay()),
      'in an item of a stream': () =>
        forEach(
          mapEach([1], async () => (await null, await pay())),
          () => {},
        ),
      'in a retry inside': () => CPromise.retry(async () => (await null, await pay())),
    };
    for (const [name, attempt] of Object.entries(attempts)) {
      it(name, async () => {
        const job = CPromise.retry(() => CPromise.from(attempt).then(failing(1)), AGAIN);
        expect([await rejection(job), log]).to.eql([boom, ['paid']]);
      });
    }

    for (const [when, before] of Object.entries({ before: 1, after: 20 })) {
      it(`if it starts ${when} the timeout, which then says so`, async () => {
        async function attempt({ signal }) {
          await sleep(before);
          await pay(30);
          signal.throwIfAborted();
        }
        const error = await rejection(CPromise.retry(attempt, { ...AGAIN, timeout: 10 }));
        expect([summary(error), log]).to.eql(['TimeoutError committed', ['paid']]);
      });
    }
  });

  it('is waited for by a cancel of the retry, which then says so', async () => {
    const attempts = [async () => (await null, await pay(30)), async () => (await null, pay(30), Promise.reject(boom))];
    for (const attempt of attempts) {
      const start = clock.now;
      const error = await rejection(CPromise.retry(attempt, AGAIN).timeout(5));
      expect([summary(error), clock.now - start]).to.eql(['TimeoutError committed', 30]);
    }
  });

  it('is repeated if it fails, but only once it has', async () => {
    const works = [
      async () => (await null, CPromise.commit(failing(30)).catch(() => {}), Promise.reject(boom)),
      noting('again'),
    ];
    await finish(CPromise.retry(() => works.shift()(), AGAIN));
    expect(log).to.eql(['again@31']);
  });

  it('gets no owner: it is not refused, and neither a success nor a later cancel waits for it', async () => {
    const outer = CPromise.from(function* () {
      yield CPromise.retry(async () => (await null, void pay(30), sleep(1)));
      yield CPromise.delay(LONG);
    });
    expect([summary(await rejection(outer.timeout(5))), clock.now]).to.eql(['TimeoutError', 5]);
    CPromise.retry(async () => (await sleep(1), pay())).cancel();
    await tick(30);
    expect(log).to.eql(['paid', 'paid']);
  });

  describe('does not count if it is detached', () => {
    const later = task(function* () {
      yield sleep(1);
      yield pay(1);
    });
    const starts = {
      'as a function': () => CPromise.detach(() => pay(1)),
      'as an async function': () => CPromise.detach(async () => (await null, pay(1))),
      'once it has started': () => CPromise.detach(pay(1)),
      'with a task that makes it later': () => CPromise.detach(later()),
    };
    for (const [name, start] of Object.entries(starts)) {
      it(name, async () => {
        await rejection(CPromise.retry(async () => (await null, start(), await sleep(5), Promise.reject(boom)), AGAIN));
        expect(log).to.eql(['paid', 'paid']);
      });
    }
  });

  it('does not count for the attempt of another retry, nor for one that is over', async () => {
    const other = CPromise.retry(() => (noting('tried')(), failing(20)()), AGAIN);
    await finish(CPromise.retry(async () => (await null, setTimeout(pay, 5, 1), await pay(1))));
    await rejection(other);
    expect(log).to.eql(['tried@0', 'paid', 'paid', 'tried@21']);
  });
});

describe('the async context of an attempt', () => {
  it("has the caller's stores, and keeps nothing of the attempt", async () => {
    const storage = new AsyncLocalStorage();
    const timers = [];
    await expectReleased(async (track, index) => {
      const attempt = async () => (
        await null,
        timers.push(setInterval(() => {}, LONG)),
        track({ index: storage.getStore() })
      );
      expect(await storage.run(index, () => track(CPromise.retry(attempt)))).to.eql({ index });
    }).finally(() => (timers.forEach(clearInterval), storage.disable()));
  });

  it('is in use only while an attempt is pending, and again for the next', async () => {
    const { stdout } = await startScript(`
      import { AsyncLocalStorage } from 'node:async_hooks';
      import { CPromise } from 'cpromise';
      const { disable } = AsyncLocalStorage.prototype;
      AsyncLocalStorage.prototype.disable = function () { console.log('off'); disable.call(this); };
      let count = 0;
      await CPromise.retry(async () => {
        await CPromise.delay(20);
        if (count++) await CPromise.commit(() => {});
        console.log('fails');
        throw new Error();
      }, { delay: 50 }).catch(() => {});`).result;
    expect(stdout).to.equal('fails\noff\nfails\noff\n');
  });
});
