import {
  boom,
  CPromise,
  currentScope,
  dirty,
  errors,
  expect,
  finish,
  idle,
  leaky,
  log,
  LONG,
  rejection,
  take,
  taskStore,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { brief, job, MODES, watched } from './support.js';

describe('the state of a store', () => {
  useFakeClock();

  const reported = () => take(errors).map(error => error.message);

  it('is a frozen object that is replaced at each change, and is up to date for those who wait', async () => {
    const { run, getState } = taskStore(() => (log.push(brief(getState())), CPromise.delay(1, 'a')));
    const atFirst = getState();
    expect(atFirst).to.eql({ status: 'idle', value: undefined, error: undefined, progress: 0, running: 0, queued: 0 });
    const atLast = await finish(run().then(getState));
    expect([log, brief(atLast), atLast.progress, atFirst.status]).to.eql([
      ['pending - 1/0'],
      'fulfilled a 0/0',
      1,
      'idle',
    ]);
    expect([atLast === getState(), Object.isFrozen(atFirst), Object.isFrozen(atLast)]).to.eql([true, true, true]);
  });

  it('has the outcome of the call that was made last, whichever ends last', async () => {
    const { run, shown } = watched({ mode: 'queue', concurrency: 2 });
    run('a', 20);
    run('b', 10);
    await tick(10);
    expect(shown()).to.equal('pending - 1/0');
    await tick(10);
    expect(shown()).to.equal('fulfilled b 0/0');
    run('c');
    run('d').cancel();
    await tick(10);
    expect(shown()).to.equal('canceled - 0/0');
  });

  it('shows each result as it comes with keepPrevious, up to a failure or a reset', async () => {
    const { run, cancel, reset, shown } = watched({ mode: 'queue', keepPrevious: true });
    const steps = [
      [10, () => (run('a'), run('b')), 'pending a 1/0'],
      [10, () => {}, 'fulfilled b 0/0'],
      [0, () => (run('c'), cancel()), 'canceled b 0/0'],
      [10, () => run('d!'), 'rejected d! 0/0'],
      [10, () => (run('e'), run('f')), 'pending e 1/0'],
      [0, reset, 'idle - 0/0'],
    ];
    for (const [ms, action, expected] of steps) {
      action();
      await tick(ms);
      expect(shown()).to.equal(expected);
    }
  });

  it('is pending after a cancel until the cleanup has run, and idle at once after a reset', async () => {
    const { run, cancel, reset, seen } = watched({ mode: 'queue' }, leaky(dirty, 5));
    const calls = [run(), run()];
    take(seen);
    expect([cancel('stop'), cancel(), take(seen)]).to.eql([true, false, ['pending - 1/0']]);
    expect((await rejection(calls[1])).message).to.equal('stop');
    await tick(5);
    run();
    expect([reset(), take(seen)]).to.eql([undefined, ['rejected cleanup failed 0/0', 'pending - 1/0', 'idle - 0/0']]);
    await tick(5);
    expect([seen, take(errors)]).to.eql([[], [dirty, dirty]]);
  });

  it('shows a run that ends with the cancel of other work as canceled, with no warning', async () => {
    const { run, shown } = watched({}, () => CPromise.delay(LONG).listen(AbortSignal.abort()));
    run();
    await idle();
    expect(shown()).to.equal('canceled - 0/0');
  });

  describe('a subscriber', () => {
    it('hears of each state in order, even if one before it makes a call', async () => {
      const { run, subscribe } = taskStore(job);
      const note = name => state => void log.push(`${name}: ${brief(state)}`);
      subscribe(({ value }) => value === 'a' && (run('b'), subscribe(note('late'))));
      subscribe(note('second'));
      run('a');
      take(log);
      await tick(10);
      expect(take(log)).to.eql(['b', 'late: pending - 1/0', 'second: fulfilled a 0/0', 'second: pending - 1/0']);
      await tick(10);
    });

    it('ends with the latest state if it makes a call when it is first told', async () => {
      const { run, subscribe } = taskStore(job);
      subscribe(({ status }) => (status === 'idle' && run('a'), log.push(status)));
      expect(log).to.eql(['a', 'idle', 'pending']);
      await tick(10);
    });

    it('hears nothing once it has left, and each subscription counts by itself', () => {
      const { run, subscribe } = taskStore(() => 1);
      const listener = ({ status }) => log.push(status);
      subscribe(({ running }) => running && stop());
      const [stop] = [subscribe(listener), subscribe(listener)];
      run();
      expect(log).to.eql(['idle', 'idle', 'pending', 'fulfilled']);
    });

    it('that passes a second function, as Svelte does, has that called before anybody hears of a change', () => {
      const { run, subscribe } = taskStore(untilCanceled);
      for (const name of ['a', 'b'])
        subscribe(
          ({ running }) => running && log.push(name),
          () => log.push(`${name} is stale`),
        );
      subscribe(String, update => log.push(update));
      run();
      expect(log).to.eql(['a is stale', 'b is stale', 'a', 'b']);
    });

    it('that throws is reported, and stops nothing', async () => {
      const { run, subscribe } = taskStore(job);
      subscribe(({ running }) => {
        if (running) throw boom;
      });
      subscribe(({ status }) => log.push(status));
      expect([await finish(run('a')), log, take(errors)]).to.eql(['a', ['idle', 'pending', 'a', 'fulfilled'], [boom]]);
    });

    it('starts work that belongs to no task', async () => {
      const { run, subscribe } = taskStore(untilCanceled);
      const started = [];
      await CPromise.from(() => (subscribe(() => void started.push(CPromise.delay(1))), run())).cancelAndWait();
      expect(await finish(CPromise.all(started))).to.have.length(3);
    });
  });

  describe('a failure', () => {
    it('goes to onError if it is not that of the last call, or if a call or a reset comes before it shows', async () => {
      const { run, reset, shown } = watched({ mode: 'queue', concurrency: 9 });
      run('slow', LONG);
      run('a!', 1);
      run('b!', 2);
      await tick(2);
      expect(reported()).to.eql(['a!']);
      run('c!', 1);
      await tick(1);
      expect(reported()).to.eql(['b!']);
      reset();
      await tick();
      expect([reported(), shown()]).to.eql([['c!'], 'idle - 0/0']);
    });

    it('in a queue makes the whole batch end with the first error, and the next batch begins anew', async () => {
      const { run, shown } = watched({ mode: 'queue' });
      for (const [names, expected, others] of [
        [['a!', 'b'], 'rejected a! 0/0', ['a!']],
        [['c', 'd!', 'e!'], 'rejected d! 0/0', ['d!', 'e!']],
        [['f', 'g'], 'fulfilled g 0/0', []],
      ]) {
        names.forEach(name => run(name));
        await tick(30);
        expect([shown(), reported()]).to.eql([expected, others]);
      }
    });

    it('in a queue is not hidden by a call that is made after it, unless that brings a new one', async () => {
      const { run, shown } = watched({ mode: 'queue' });
      for (const [last, expected] of Object.entries({ c: 'rejected a! 0/0', 'c!': 'rejected c! 0/0' })) {
        ['a!', 'b'].forEach(name => run(name));
        await tick(15);
        run(last);
        await tick(15);
        expect([shown(), reported()]).to.eql([expected, ['a!']]);
      }
    });

    it('in keepLatest is made good by the next call', async () => {
      const { run, shown } = watched({ mode: 'keepLatest' });
      ['a!', 'b'].forEach(name => run(name));
      await tick(20);
      expect([shown(), reported()]).to.eql(['fulfilled b 0/0', ['a!']]);
    });

    it('that has shown is not reported later, and is no unhandled rejection', async () => {
      const { run, reset, seen } = watched({ timeout: 5 });
      for (const ms of [1, LONG]) {
        run('a!', ms);
        await tick(5);
        await idle();
      }
      reset();
      expect(seen.filter(each => each.startsWith('rejected'))).to.eql(['rejected a! 0/0', 'rejected timeout 0/0']);
    });

    it('both shows and is reported when there is no subscriber', async () => {
      const { run, getState, subscribe } = taskStore(() => {
        throw boom;
      });
      subscribe(() => {})();
      run();
      await idle();
      expect([getState().error, take(errors)]).to.eql([boom, [boom]]);
    });

    it('shows even if it is undefined', () => {
      const { run, shown } = watched({}, () => {
        throw undefined;
      });
      run();
      expect(shown()).to.equal('rejected - 0/0');
    });

    it("is not reported for each call if it is their owner's timeout", async () => {
      const { run, shown } = watched({ mode: 'queue' });
      await rejection(CPromise.from(() => (run('a'), run('b'), run('c')), { timeout: 5 }));
      await idle();
      expect(shown()).to.equal('rejected timeout 0/0');
    });

    it('is reported if a call that is not the last times out while it waits', async () => {
      const { run } = watched({ mode: 'queue' });
      ['a', 'b', 'c'].map(name => run(name))[1].timeout(5);
      await tick(20);
      await idle();
      expect([log, reported()]).to.eql([['a', 'c'], ['timeout']]);
    });

    it('in the cleanup replaces the cancel of its owner, as in any tree, and is then not reported too', async () => {
      const { run } = watched({ mode: 'queue' }, leaky());
      const owner = CPromise.from(() => (run(), run(), untilCanceled()));
      expect(await rejection(owner.cancelAndWait())).to.equal(dirty);
      await idle();
    });
  });

  describe('progress', () => {
    function* tenths(ms = 10, error) {
      for (let done = 1; done < 10; done++) {
        yield CPromise.delay(ms);
        currentScope().progress(done / 10);
      }
      yield CPromise.delay(ms);
      if (error) throw error;
    }
    function measured(options) {
      const store = taskStore(tenths, options);
      const parts = [];
      store.subscribe(({ progress }) => progress !== parts.at(-1) && parts.push(progress));
      const percent = () => Math.round(store.getState().progress * 100);
      return { ...store, parts, percent };
    }

    it('shows the first report at once, and then the latest of each 50 ms', async () => {
      const { run, parts } = measured();
      await finish(run(12));
      expect(parts).to.eql([0, 0.1, 0.5, 0.9, 1]);
    });

    it('has one period for all the runs of a queue', async () => {
      const { run, parts } = measured({ mode: 'queue', concurrency: Infinity, throttle: 1000 });
      for (let count = 0; count < 50; count++) run(10);
      await tick(99);
      expect(parts).to.eql([0, 0.1 / 50]);
      await tick(1);
      expect(parts.at(-1)).to.equal(1);
    });

    it('in a queue is the mean since it was at rest, with a failed or canceled call as done', async () => {
      const { run, percent } = measured({ mode: 'queue', throttle: 0 });
      [run(10, boom), run(), run(), run()][2].cancel();
      for (const expected of [38, 50, 63, 75, 88, 100]) {
        await tick(50);
        expect(percent()).to.equal(expected);
      }
      const next = run();
      expect([percent(), take(errors)]).to.eql([0, [boom]]);
      await finish(next);
    });

    it('is 1 after a success, even if an earlier call is then canceled', async () => {
      const { run, getState } = measured({ mode: 'queue', concurrency: 2 });
      const slow = run(LONG);
      await finish(run());
      await slow.cancelAndWait();
      expect(getState()).to.include({ status: 'fulfilled', progress: 1 });
    });

    for (const mode of MODES) {
      it(`in ${mode}, stays where it was after a cancel, and is 0 after a reset`, async () => {
        const { run, cancel, reset, percent } = measured({ mode, throttle: 0 });
        run();
        run();
        await tick(40);
        cancel();
        await tick();
        expect(percent()).to.equal(mode === 'queue' ? 20 : 40);
        reset();
        expect(percent()).to.equal(0);
      });
    }

    it('outside a queue is that of the run, which begins at 0', async () => {
      const { run, percent } = measured({ mode: 'keepLatest', throttle: 0 });
      run();
      await tick(50);
      const second = run();
      expect(percent()).to.equal(50);
      await tick(50);
      expect(percent()).to.equal(0);
      await finish(second);
    });

    it('follows a promise that the function returns', async () => {
      const { run, getState } = taskStore(() => CPromise.from(tenths()), { throttle: 0 });
      const call = run();
      await tick(30);
      expect(getState().progress).to.equal(0.3);
      await finish(call);
    });
  });

  it('fire gives a native promise that fulfills with nothing at the end of the call, however that ends', async () => {
    const { fire, cancel, shown } = watched({ mode: 'drop' }, work => work());
    const calls = {
      'fulfilled 1 0/0': () => fire(() => 1),
      'fulfilled a 0/0': () => (fire(() => job('a')), fire(untilCanceled)),
      'rejected b! 0/0': () => fire(() => job('b!')),
      'canceled - 0/0': () => [fire(untilCanceled), cancel()][0],
    };
    for (const [expected, call] of Object.entries(calls)) {
      const fired = call();
      expect([Object.getPrototypeOf(fired), await finish(fired), shown()]).to.eql([
        Promise.prototype,
        undefined,
        expected,
      ]);
    }
  });
});
