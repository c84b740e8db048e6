import { aborted, noting, rejectIn, using } from '../../support/async-work.js';
import {
  clock,
  CPromise,
  expect,
  finish,
  limiter,
  log,
  LONG,
  never,
  poll,
  rejection,
  sleep,
  take,
  task,
  tick,
  useFakeClock,
  warnings,
} from '../../support/index.js';

/** A task that takes what `acquire` gives, and holds it until it is canceled. */
const taking = (acquire, release = noting('unlocked')) =>
  function* ({ use }) {
    yield use(acquire, release);
    yield CPromise.delay(LONG);
  };
const lock = (ms = 30) => sleep(ms, 'lock');
const outcomeOf = promise => rejection(promise).then(error => `${error.name}@${clock.now}`);

describe('an acquire that a cancel leaves', () => {
  useFakeClock();
  const slowRelease = () => sleep(10).then(noting('unlocked'));

  it('is a straggler until its release has ended', async () => {
    await finish(
      CPromise.from(
        using(
          () =>
            CPromise.timeout(
              taking(() => lock(), slowRelease),
              1,
            ).canceled(),
          'closed',
        ),
      ),
    );
    await finish(CPromise.from(taking(() => lock(), slowRelease)).cancelAndWait());
    expect([log, clock.now]).to.eql([['unlocked@40', 'closed@40', 'unlocked@80'], 80]);
  });

  it('is released before the earlier resources of its own task', async () => {
    function* job(scope) {
      yield scope.use(1, noting('closed'));
      yield* taking(() => lock(), slowRelease)(scope);
    }
    expect([await outcomeOf(CPromise.from(job, { timeout: 1 })), log]).to.eql([
      'TimeoutError@40',
      ['unlocked@40', 'closed@40'],
    ]);
  });

  it('keeps a place, and does not slow a task that holds nothing', async () => {
    const run = limiter({ concurrency: 1 });
    const [first, second] = [run(taking(() => lock())).timeout(1), run(noting('next'))];
    expect(await outcomeOf(first)).to.equal('TimeoutError@1');
    await finish(second);
    expect(log).to.eql(['unlocked@30', 'next@30']);
  });

  it('is no success for retry', async () => {
    const works = [taking(() => lock()), noting('again')];
    await finish(CPromise.retry(scope => works.shift()(scope), { timeout: 10, delay: 1 }));
    expect(log).to.eql(['unlocked@30', 'again@30']);
  });

  it('is given up after 5 s, and still released when it comes', async () => {
    await finish(CPromise.from(taking(() => lock(6000))).cancelAndWait());
    expect([clock.now, take(warnings).length]).to.eql([5000, 1]);
    await tick(1000);
    expect(log).to.eql(['unlocked@6000']);
  });

  describe('stops a poll that it has returned', () => {
    let asked;
    const busy = () => void asked.push(clock.now);
    beforeEach(() => (asked = []));

    const ways = {
      'at once': start => start,
      'from a task': start => () => task(start)(),
      'from a generator': start =>
        function* () {
          yield;
          return start();
        },
    };
    for (const [name, wrap] of Object.entries(ways)) {
      it(`${name}, between two questions, when its time is up`, async () => {
        await rejection(CPromise.from(taking(wrap(() => poll(busy, { interval: 2000 }))), { timeout: 100 }));
        await tick(5000);
        expect([asked, clock.countTimers()]).to.eql([[0, 2000, 4000], 0]);
      });
    }

    it('not before that, since it may be waiting for a server that has been started', async () => {
      await rejection(
        CPromise.from(
          taking(() => poll(() => clock.now > 3000, { interval: 1000 })),
          { timeout: 100 },
        ),
      );
      await tick(5000);
      expect(log).to.eql(['unlocked@4000']);
    });

    it('not in a question, whose answer is released or else is the last', async () => {
      for (const answer of ['lock', undefined]) {
        await rejection(
          CPromise.from(
            taking(() => poll(() => (busy(), sleep(6000, answer)), { interval: 0 })),
            { timeout: 0 },
          ),
        );
        await tick(6000);
      }
      expect([log, asked, clock.countTimers()]).to.eql([['unlocked@6000'], [0, 6000], 0]);
    });

    it('but not one that its own code waits for, or that other work wants too', async () => {
      const start = () => poll(() => clock.now > 7000, { interval: 2000 });
      const wanted = start();
      function* own() {
        return yield start();
      }
      await rejection(CPromise.all([taking(own), taking(wanted)]).timeout(100));
      await finish(CPromise.from(wanted, { label: 'other' }).delay(1));
      expect(log).to.eql(['unlocked@8000', 'unlocked@8000']);
    });
  });
});

describe('a limit on the work that an acquire has returned', () => {
  useFakeClock();

  describe('rejects on time, and what is on its way is released', () => {
    const acquires = {
      'a timeout': () => CPromise.timeout(lock(), 10),
      'the timeout of its own scope': ({ timeout }) => (timeout(10), lock()),
      'a task of two steps': task(
        function* () {
          yield sleep(20);
          return yield (function* () {
            return yield lock(10);
          })();
        },
        { timeout: 10 },
      ),
      'a poll': () => poll(() => lock(), { timeout: 10 }),
      'a poll whose question is a generator, and whose verdict is async': () =>
        poll(
          function* () {
            return yield lock();
          },
          { timeout: 10, until: async answer => answer },
        ),
      'a poll whose question has not heeded its signal': () => poll(({ signal }) => signal && lock(), { timeout: 10 }),
    };
    for (const [name, acquire] of Object.entries(acquires)) {
      it(name, async () => {
        const job = CPromise.from(taking(acquire));
        expect(await outcomeOf(job)).to.equal('TimeoutError@10');
        await finish(job.cancelAndWait());
        expect(log).to.eql(['unlocked@30']);
      });
    }

    it('the signal of a poll', async () => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 10);
      expect(await outcomeOf(CPromise.from(taking(() => poll(() => lock(), controller))))).to.equal('CanceledError@10');
      await tick(20);
      expect(log).to.eql(['unlocked@30']);
    });
  });

  it('aborts its signals on time', async () => {
    const job = CPromise.from(taking(() => poll(({ signal }) => aborted(signal), { timeout: 10 })));
    expect(await outcomeOf(job)).to.equal('TimeoutError@10');
    await finish(job.cancelAndWait());
    expect([clock.now, log]).to.eql([10, []]);
  });

  it('asks no further question, and is quiet about one that fails', async () => {
    for (const question of [() => sleep(30), () => rejectIn(30, new DOMException('', 'AbortError'))]) {
      await rejection(
        CPromise.from(taking(() => poll(() => (log.push('asked'), question()), { timeout: 10, interval: 1 }))),
      );
      await tick(20);
      expect([take(log), clock.countTimers()]).to.eql([['asked'], 0]);
    }
  });

  it('cancels a wait of ours as ever', async () => {
    const waits = [() => CPromise.delay(LONG).timeout(10), () => poll(() => false, { timeout: 10 })];
    for (const acquire of waits) await rejection(CPromise.from(taking(acquire)));
    expect([clock.now, clock.countTimers()]).to.eql([20, 0]);
  });

  it('ends a loop of native promises when the time of the acquire is up', async () => {
    function* loop() {
      try {
        for (;;) yield sleep(1000);
      } finally {
        noting('ended')();
      }
    }
    await rejection(CPromise.from(taking(() => CPromise.timeout(loop, 10))));
    await tick(LONG);
    expect(log).to.eql(['ended@6000']);
  });

  it('leaves no timer for a promise that hangs', async () => {
    expect(await outcomeOf(CPromise.from(taking(() => CPromise.timeout(never, 10))))).to.equal('TimeoutError@10');
  });
});
