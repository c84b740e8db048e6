import { aborted, noting, rejectIn, using } from '../../support/async-work.js';
import {
  boom,
  CanceledError,
  channel,
  clock,
  CPromise,
  errors,
  expect,
  failing,
  finish,
  limiter,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  task,
  taskStore,
  tick,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';

const AGAIN = { timeout: 10, retries: 2, delay: 1 };
const UNTIMED = { retries: 2, delay: 1 };

/** A payment that takes no signal, and longer than an attempt may. */
const charge = (ms = 30) => sleep(ms).then(() => (log.push('paid'), 'receipt'));
const outcomeOf = promise => finish(promise).catch(error => error.name);

/** Runs `first` as the first attempt, and then one that succeeds. */
function thenSucceed(first, options = AGAIN) {
  const works = [first, () => (noting('again')(), 'second')];
  return CPromise.retry(scope => works.shift().call(scope, scope), options);
}

describe('an attempt of retry at its timeout', () => {
  useFakeClock();

  describe('goes on, and its result counts, if it waits for', () => {
    const attempts = {
      'a native promise': () => charge(),
      'an async function': async () => (await null, await charge()),
      'a thenable of another kind': () => ({ then: resolve => charge().then(resolve) }),
      'a callback': () => CPromise.promisify(done => void charge().then(receipt => done(null, receipt)))(),
      'a quote, and then pays': function* () {
        yield sleep(20);
        return yield charge();
      },
      'a payment, and then for a delay': function* () {
        const receipt = yield charge();
        return yield CPromise.delay(1, receipt);
      },
      'a chain': () => CPromise.resolve(charge()).then(receipt => receipt),
      'a combinator': () => CPromise.all([sleep(20), charge()]).then(results => results[1]),
      'a spawned child': ({ spawn }) => (spawn(charge()), 'receipt'),
      'a payment beside a daemon': ({ spawn }) => (spawn(() => CPromise.delay(LONG), { daemon: true }), charge()),
      'a shield': () => CPromise.shield(() => charge()),
      'the release of a task that has paid': () => CPromise.from(({ defer }) => (defer(() => sleep(20)), charge(5))),
      'a payment on a resource': function* ({ use }) {
        yield use(sleep(1), () => {});
        return yield charge();
      },
      'a job that has had to queue': () => {
        const run = limiter({ concurrency: 1 });
        run(() => sleep(1));
        return run(() => charge());
      },
      'the call of a store': () => taskStore(() => charge()).run(),
    };
    for (const [name, attempt] of Object.entries(attempts)) {
      it(name, async () => {
        expect([await outcomeOf(CPromise.retry(attempt, AGAIN)), log]).to.eql(['receipt', ['paid']]);
      });
    }
  });

  describe('counts as its own the timeout of', () => {
    const attempts = {
      'CPromise.timeout': () => CPromise.timeout(charge(), 10),
      'a promise that it returns': () => CPromise.from(charge()).timeout(10),
      'a task that it returns': () => task(() => charge(), { timeout: 10 })(),
      'its scope': ({ timeout }) => (timeout(10), charge()),
    };
    for (const [name, attempt] of Object.entries(attempts)) {
      it(name, async () => {
        expect([await outcomeOf(CPromise.retry(attempt, UNTIMED)), log]).to.eql(['receipt', ['paid']]);
      });
    }
  });

  it('takes in a result that has come, and is waiting for its turn', async () => {
    const { promise, resolve } = CPromise.withResolvers();
    const attempt = ({ signal }) => signal && promise.then(String).then(String);
    setTimeout(resolve, 10, 'receipt');
    const job = CPromise.retry(attempt, { ...AGAIN, retries: 0 });
    clock.tick(10);
    expect(await finish(job)).to.equal('receipt');
  });

  it('fails with an error that comes late, and is repeated as that says', async () => {
    expect([await finish(thenSucceed(() => rejectIn(30, boom))), take(log)]).to.eql(['second', ['again@31']]);
    const shouldRetry = error => error !== boom;
    expect(await rejection(thenSucceed(() => rejectIn(30, boom), { ...AGAIN, shouldRetry }))).to.equal(boom);
  });

  it('has no time left meanwhile, and stands still in a pause', async () => {
    let scope;
    const job = thenSucceed(given => ((scope = given), never()));
    await tick(20);
    expect([scope.timeLeft(), scope.isCanceled]).to.eql([0, false]);
    job.pause();
    await tick(LONG);
    expect(scope.isCanceled).to.equal(false);
    job.resume();
    expect([await finish(job), take(warnings).length]).to.eql(['second', 1]);
  });

  it('is still canceled on time from outside', async () => {
    function* attempt() {
      log.push(yield charge());
    }
    const job = CPromise.retry(attempt, AGAIN).timeout(20);
    expect([await outcomeOf(job), clock.now]).to.eql(['TimeoutError', 20]);
    await finish(job.cancelAndWait());
    expect(log).to.eql(['paid']);
  });

  describe('is canceled when its grace is over', () => {
    it('and a promise that hangs costs that time once, with one warning', async () => {
      await finish(thenSucceed(using(never)));
      expect(log).to.eql(['released@5010', 'again@5011']);
      expect(take(warnings)).to.eql([
        'cpromise: the grace of "never" (5000 ms) has run out. It leaves promises that are still pending in "never".',
      ]);
    });

    it('also with the option', async () => {
      await finish(thenSucceed(using(never), { ...AGAIN, grace: 100 }));
      expect([log, take(warnings).length]).to.eql([['released@110', 'again@111'], 1]);
    });

    it('but a payment that it has only just begun gets its own time, and is not repeated', async () => {
      function* attempt() {
        yield sleep(5000);
        yield charge();
      }
      expect([await outcomeOf(CPromise.retry(attempt, AGAIN)), log]).to.eql(['TimeoutError', ['paid']]);
    });
  });

  describe('is canceled on time', () => {
    const attempts = {
      'if it has taken a signal': ({ signal }) => aborted(signal),
      'if it has taken the signal for work that it returns': ({ signal }) => CPromise.timeout(aborted(signal), 10),
      'if it has set onCancel': ({ onCancel }) => new Promise((_, reject) => onCancel(reject)),
      'if a child that it does not wait for listens': () =>
        new Promise((_, reject) => CPromise.from(() => void new CPromise((_, __, { onCancel }) => onCancel(reject)))),
      'in a delay': () => CPromise.delay(LONG),
      'in a delay that an async function awaits': async () => await CPromise.delay(LONG),
      'in a read': () => channel().receive(),
      'in a thenable that can be canceled': untilCanceled,
    };
    for (const [name, attempt] of Object.entries(attempts)) {
      it(name, async () => {
        const options = name.includes('returns') ? UNTIMED : AGAIN;
        expect([await finish(thenSucceed(attempt, options)), log]).to.eql(['second', ['again@11']]);
      });
    }

    it('if it only computes', async () => {
      const job = thenSucceed(function* () {
        for (;;) yield;
      });
      clock.tick(10);
      await CPromise.from(function* () {
        for (let step = 0; step < 1000; step++) yield;
      });
      expect([await finish(job), log]).to.eql(['second', ['again@11']]);
    });

    it('with a grace of 0, and the next one starts beside it', async () => {
      await finish(thenSucceed(() => charge(), { ...AGAIN, grace: 0 }));
      await tick(30);
      expect(log).to.eql(['again@11', 'paid']);
    });

    it('if the timeout has a fallback', async () => {
      const attempt = () => CPromise.timeout(never, 10).canceled(() => 'cached');
      expect([await finish(CPromise.retry(attempt, UNTIMED)), clock.now]).to.eql(['cached', 10]);
    });
  });

  describe('is not repeated if what it has left then succeeds', () => {
    const attempts = {
      'though it had a signal': [({ signal }) => signal && charge(), AGAIN],
      'under the option': [({ signal }) => signal && charge(), { ...AGAIN, grace: 100 }],
      'beside a wait of ours': [() => CPromise.all([charge(), CPromise.delay(LONG)]), AGAIN],
      'in a shield': [({ signal }) => signal && CPromise.shield(() => charge()), AGAIN],
      'after its time, but before the next attempt': [
        ({ signal }) => signal && charge(30),
        { ...AGAIN, grace: 5, delay: 50 },
      ],
      'at a timeout further in': [
        function* () {
          return yield CPromise.timeout(charge(), 10);
        },
        UNTIMED,
      ],
      'at a timeout after an await': [async () => (await null, await CPromise.timeout(charge(), 10)), UNTIMED],
      'in a retry inside it': [
        () => CPromise.retry(({ signal }) => signal && charge(), { ...AGAIN, retries: 0 }),
        UNTIMED,
      ],
    };
    for (const [name, [attempt, options]] of Object.entries(attempts)) {
      it(name, async () => {
        expect([await outcomeOf(CPromise.retry(attempt, options)), log]).to.eql(['TimeoutError', ['paid']]);
        expect(take(warnings)).to.have.length(options.grace === 5 ? 1 : 0);
      });
    }

    it('if its error has that timeout as a cause', async () => {
      const attempt = () =>
        CPromise.timeout(charge(), 10).catch(cause => Promise.reject(new RangeError('slow', { cause })));
      expect([await outcomeOf(CPromise.retry(attempt, UNTIMED)), log]).to.eql(['RangeError', ['paid']]);
    });

    it('and does not wait out its delay to say so', async () => {
      await rejection(CPromise.retry(({ signal }) => signal && charge(), { ...AGAIN, delay: LONG }));
      expect(clock.now).to.equal(30);
    });
  });

  describe('is repeated only after what it has left', () => {
    it('if that fails, and its error is reported unless it is an echo', async () => {
      await finish(thenSucceed(({ signal }) => signal && rejectIn(30, boom)));
      await finish(thenSucceed(({ signal }) => signal && rejectIn(30, new CanceledError())));
      expect([log, take(errors)]).to.eql([['again@30', 'again@60'], [boom]]);
    });

    it('if it has failed for another reason', async () => {
      await finish(thenSucceed(() => CPromise.all([charge(), failing(1)])));
      await finish(thenSucceed(() => CPromise.timeout(charge(), 1).canceled(failing(1))));
      expect(log).to.eql(['paid', 'again@30', 'paid', 'again@60']);
    });

    it('but the last attempt rejects on time, and a cancel of the wait leaves no timer', async () => {
      const attempt = ({ signal }) => signal && never();
      await rejection(CPromise.retry(attempt, { ...AGAIN, retries: 0 }));
      await rejection(CPromise.retry(attempt, AGAIN).timeout(20));
      expect(clock.now).to.equal(30);
    });
  });
});
