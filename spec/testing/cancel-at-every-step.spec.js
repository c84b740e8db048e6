import { cancelAtEveryStep } from '../../lib/testing/index.ts';
import {
  boom,
  CanceledError,
  CPromise,
  dirty,
  expect,
  failure,
  idle,
  leaky,
  limiter,
  log,
  LONG,
  never,
  sleep,
  take,
  wait,
  warnings,
} from '../support/index.js';

const nothing = () => {};
const messageOf = async (...args) => (await failure(cancelAtEveryStep(...args))).message;

function* three() {
  for (const step of [1, 2, 3]) {
    yield* CPromise.delay(0);
    log.push(step);
  }
  return 'done';
}

describe('cancelAtEveryStep', () => {
  it('runs the work undisturbed, then canceled at each step, and gives each outcome to the check', async () => {
    const runs = [];
    const count = await cancelAtEveryStep(three, ({ value, reason }) => runs.push([take(log), value ?? reason.name]));
    expect(count).to.equal(3);
    expect(runs).to.eql([
      [[1, 2, 3], 'done'],
      [[], 'CanceledError'],
      [[1], 'CanceledError'],
      [[1, 2], 'CanceledError'],
    ]);
  });

  it('counts each yield of the whole tree, and none outside it', async () => {
    function* one() {
      yield;
    }
    const outsider = CPromise.from(function* () {
      for (;;) yield CPromise.delay(0);
    });
    function* work() {
      this.defer(one);
      this.spawn(one);
      CPromise.detach(one);
      yield* one();
      yield* wait(sleep(5));
      yield [one, CPromise.shield(one), CPromise.resolve().then(one)];
    }
    expect(await cancelAtEveryStep(work, nothing).finally(() => outsider.cancel())).to.equal(8);
    expect(await cancelAtEveryStep(async () => await sleep(1), nothing)).to.equal(0);
  });

  it('calls the check once the cleanup has run and what was left running has stopped, and waits for it', async () => {
    let open = 0;
    function* hold() {
      open++;
      this.defer(() => CPromise.delay(10).then(() => open--));
      yield never();
    }
    function* work() {
      CPromise.from(hold);
      yield;
    }
    await cancelAtEveryStep(work, function* () {
      log.push(open);
      yield sleep(5);
      log.push(open);
    });
    expect(log).to.eql([0, 0, 0, 0, 0, 0]);
  });

  it('waits for a resource that was on its way at the cancel, and for its release, but not for ever', async () => {
    let taken = 0;
    function* work() {
      yield this.use(
        () => (taken++, sleep(20)),
        () => sleep(20).then(() => taken--),
      );
    }
    expect(await cancelAtEveryStep(work, () => log.push(taken))).to.equal(1);
    expect(log).to.eql([0, 0]);
    const givingUp = ({ use }) => CPromise.race([use(never, nothing), 'none']);
    expect(await cancelAtEveryStep(givingUp, nothing, { timeout: 300 })).to.equal(0);
  });

  it('rejects with the step, its task and the cause when the check fails, and goes no further', async () => {
    const check = async () => {
      if (take(log).length === 1) throw boom;
    };
    const error = await failure(cancelAtEveryStep(three, check));
    expect([error.cause, log]).to.eql([boom, []]);
    expect(error.message).to.match(/^Canceled at step 2 of 3, the check failed: boom\n.*three/);
    expect(await messageOf(three, () => Promise.reject('no'))).to.equal('Undisturbed, the check failed: no');
  });

  it('rejects for a warning, even one that was given before', async () => {
    function* swallowing() {
      try {
        yield;
      } catch {
        yield;
      }
    }
    await CPromise.from(swallowing).cancelAndWait();
    expect(take(warnings)).to.have.length(1);
    for (let round = 0; round < 2; round++)
      expect(await messageOf(swallowing, nothing)).to.match(
        /^Canceled at step 1 of 1, it gave a warning: .*yielded again/,
      );
  });

  const faulty = {
    'goes to onError': function* () {
      this.onCancel(() => Promise.reject(dirty));
      yield;
    },
    'replaces the cancel': function* () {
      this.defer(({ outcome }) => outcome.status === 'rejected' && Promise.reject(dirty));
      yield;
    },
    "is that of a race's loser": () => CPromise.race([leaky(), 'winner']),
    'is that of work that was left running': () => void CPromise.from(leaky()),
  };
  for (const [name, work] of Object.entries(faulty)) {
    it(`rejects for a cleanup error that ${name}`, async () => {
      expect((await failure(cancelAtEveryStep(work, nothing))).cause).to.equal(dirty);
    });
  }

  it('rejects if the work fails by itself, so that a broken test cannot pass', async () => {
    const error = await failure(cancelAtEveryStep(() => Promise.reject(boom), nothing));
    expect(error).to.include({ message: 'Undisturbed, it failed: boom', cause: boom });
  });

  it('accepts work that a commit lets fulfill', async () => {
    function* pay() {
      yield;
      return yield CPromise.commit(() => sleep(1, 'paid'));
    }
    await cancelAtEveryStep(pay, ({ status }) => log.push(status));
    expect(log).to.eql(['fulfilled', 'rejected', 'fulfilled']);
  });

  it('says so if the count varies', async () => {
    let cached;
    function* load() {
      yield;
      cached ??= yield 'value';
    }
    expect(await messageOf(load, nothing)).to.match(
      /^The count of steps varies: the first run took 2, and a later one only 1/,
    );
  });

  it('says so if the work takes steps without end, and stops it', async () => {
    function* endless() {
      this.defer(() => log.push('stopped'));
      for (;;) yield;
    }
    expect(await messageOf(endless, nothing, { timeout: Infinity })).to.equal(
      'Undisturbed, it does not end within 10000 steps',
    );
    expect(log).to.eql(['stopped']);
  });

  it('says where the work waits if it never ends', async () => {
    const message = await messageOf(() => CPromise.delay(LONG).label('bank'), nothing, { timeout: 20 });
    expect(message).to.match(/^Undisturbed, it has not stopped after 20 ms[^]*bank \[running\] waiting for a timer$/);
  });

  it('says so if a cancel does not stop it, and leaves no timer of its shields', async () => {
    const timers = [];
    function* stubborn() {
      const linger = () => this.isCanceled && timers[timers.push(CPromise.delay(LONG)) - 1];
      this.defer(linger);
      this.defer(linger);
      yield;
    }
    expect(await messageOf(stubborn, nothing, { timeout: 300 })).to.match(
      /^Canceled at step 1 of 1, it has not stopped/,
    );
    expect(timers.map(timer => timer.isCanceled)).to.eql([true, true]);
  });

  it('keeps calls that overlap apart, and puts the settings back', async () => {
    const before = CPromise.configure({});
    const results = await CPromise.allSettled([
      cancelAtEveryStep(faulty['goes to onError'], nothing),
      cancelAtEveryStep(three, nothing),
    ]);
    expect([results[0].reason.cause, results[1].value, CPromise.configure({})]).to.eql([dirty, 3, before]);
  });

  it('can be canceled itself', async () => {
    const before = CPromise.configure({});
    const work = scope => (scope.defer(() => log.push('stopped')), never());
    const testing = cancelAtEveryStep(work, () => log.push('checked'), { timeout: LONG });
    await idle();
    testing.cancel();
    expect(await failure(testing)).to.be.instanceOf(CanceledError);
    expect([log, CPromise.configure({})]).to.eql([['stopped'], before]);
  });

  it('refuses bad input by name, and starts nothing', async () => {
    const calls = [
      ['work', three(), nothing],
      ['work', async function* () {}, nothing],
      ['check', three],
      ['options', three, nothing, 5],
      ['timeout', three, nothing, { timeout: 0 }],
    ];
    for (const [name, ...args] of calls)
      expect(() => cancelAtEveryStep(...args)).to.throw(TypeError, `${name} must be`);
    await sleep(10);
    expect(log).to.eql([]);
  });

  it('checks only when a place that was kept for a straggler is free', async () => {
    const run = limiter({ concurrency: 1 });
    function* job() {
      yield sleep(30);
    }
    expect(
      await cancelAtEveryStep(
        () => run(job),
        () => expect(run.active).to.equal(0),
      ),
    ).to.equal(1);
  });
});

describe('the options of all work, for cancelAtEveryStep', () => {
  const work = () => void log.push('ran');

  it('end the whole test at an abort, and name it', async () => {
    const test = cancelAtEveryStep(work, work, { signal: AbortSignal.abort(), label: 'leak test' });
    expect([test.label(), (await failure(test)).name, log]).to.eql(['leak test', 'CanceledError', []]);
  });

  it('have no grace, which belongs to the work', () => {
    expect(() => cancelAtEveryStep(work, work, { grace: 0 })).to.throw(TypeError, /^grace must be left out/);
  });
});
