// What keeps a write from being lost, or sent twice.
import {
  boom,
  CPromise,
  dirty,
  errors,
  expect,
  finish,
  idle,
  leaky,
  log,
  LONG,
  rejection,
  sleep,
  sleeper,
  take,
  taskStore,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { MODES, watched } from './support.js';

describe('a call in drop that comes while a stopped run is finishing', () => {
  useFakeClock();

  const charge = name => sleep(20).then(() => (log.push(name), `receipt ${name}`));
  function* pay(name) {
    return yield CPromise.commit(() => charge(name));
  }

  const stops = {
    'its timeout': (_, call) => call.timeout(1),
    'a cancel of its promise': (_, call) => call.cancel(),
    'a cancel': store => store.cancel(),
    'a reset': store => store.reset(),
  };
  for (const [name, stop] of Object.entries(stops)) {
    it(`gets the result of that run's commit, after ${name}`, async () => {
      const store = watched({ mode: 'drop' }, pay);
      stop(store, store.run('a'));
      await tick(5);
      expect([await finish(store.run('b')), store.shown()]).to.eql(['receipt a', 'fulfilled receipt a 0/0']);
      expect([await finish(store.run('c')), log]).to.eql(['receipt c', ['a', 'c']]);
    });
  }

  it('does so though the calls in between have been canceled too', async () => {
    const { run, cancel } = watched({ mode: 'drop' }, pay);
    for (const name of ['a', 'b', 'c']) (run(name), cancel());
    expect([await finish(run('d')), log]).to.eql(['receipt a', ['a']]);
  });

  it('does so if the cancel came too late for the run', async () => {
    const { run, cancel } = watched({ mode: 'drop' }, function (name) {
      this.defer(() => sleep(10));
      return pay(name);
    });
    run('a');
    await tick(25);
    cancel();
    expect([await finish(run('b')), log]).to.eql(['receipt a', ['a']]);
  });

  it('gets the timeout that says committed, if the run had more to do, and that is reported once', async () => {
    const store = taskStore(
      function* (name) {
        yield* pay(name);
        yield CPromise.delay(1);
      },
      { mode: 'drop', timeout: 5 },
    );
    store.run('a');
    await tick(10);
    const error = await rejection(store.run('b'));
    await idle();
    expect(error).to.include({ name: 'TimeoutError', committed: true });
    expect([log, take(errors), store.getState().error]).to.eql([['a'], [error], error]);
  });

  it('does not start while the run keeps its place for a promise that it has left after its commit', async () => {
    const { run } = watched({ mode: 'drop', timeout: 25 }, function* (name) {
      yield* pay(name);
      yield sleep(50);
    });
    const error = await rejection(run('a'));
    expect([await rejection(run('b')), log]).to.eql([error, ['a']]);
  });

  it('starts if the commit has failed', async () => {
    const { run, cancel } = watched({ mode: 'drop' }, name =>
      CPromise.commit(() => (name === 'a' ? sleep(20).then(() => Promise.reject(boom)) : charge(name))),
    );
    run('a');
    cancel();
    expect([await finish(run('b')), take(errors)]).to.eql(['receipt b', [boom]]);
  });

  it('starts if the run has ended by itself, and only keeps its place for a promise', async () => {
    const { run } = watched({ mode: 'drop' }, function* (name) {
      yield CPromise.timeout(() => sleep(50), 1).canceled();
      return yield* pay(name);
    });
    await finish(run('a'));
    expect(await finish(run('b'))).to.equal('receipt b');
    await tick(50);
  });
});

describe('a call of fire', () => {
  useFakeClock();

  for (const mode of MODES) {
    it(`in ${mode}, goes on when the task that made it is canceled, or has been`, async () => {
      const { fire, shown } = watched({ mode });
      await CPromise.from(() => (fire('a'), untilCanceled())).cancelAndWait();
      await tick(10);
      expect(shown()).to.equal('fulfilled a 0/0');
      const commits = taskStore(() => CPromise.commit(() => log.push('committed')), { mode });
      await CPromise.from(({ cancel }) => (cancel(), commits.fire())).canceled();
      expect(log).to.eql(['a', 'committed']);
    });
  }

  it('is not paused with that task', async () => {
    const { fire, shown } = watched();
    const task = CPromise.from(() => (fire('a'), untilCanceled()));
    task.pause();
    await tick(10);
    expect(shown()).to.equal('fulfilled a 0/0');
  });

  it('outlasts a caller in drop who has joined it and stops waiting', async () => {
    const { fire, run, shown } = watched({ mode: 'drop' });
    fire('a');
    await rejection(CPromise.timeout(run('b'), 1));
    await tick(9);
    expect(shown()).to.equal('fulfilled a 0/0');
  });

  it('keeps the run that it has joined in drop, when the task that made that is canceled', async () => {
    const { fire, run, shown } = watched({ mode: 'drop' });
    const first = CPromise.from(() => run('a'));
    fire('b');
    await first.cancelAndWait();
    await tick(10);
    expect(shown()).to.equal('fulfilled a 0/0');
  });
});

describe('what a finished run has left running', () => {
  useFakeClock();

  function storeLeaving(work, mode) {
    const life = new AbortController();
    return { life, ...taskStore(() => void CPromise.from(work), { mode, signal: life.signal }) };
  }

  for (const mode of MODES) {
    it(`in ${mode}, stops at the signal of the store, and not at its next call or its cancel`, async () => {
      const { life, run, fire, cancel } = storeLeaving(sleeper('stopped'), mode);
      await Promise.all([run(), fire()]);
      cancel();
      await tick();
      expect(log).to.eql([]);
      life.abort(new DOMException('too late', 'TimeoutError'));
      await tick();
      await idle();
      expect(log).to.eql(['stopped', 'stopped']);
    });
  }

  it('stops there with what it has left in its turn', async () => {
    const { life, run } = storeLeaving(function* () {
      yield CPromise.delay(1);
      CPromise.from(sleeper('stopped'));
    });
    run();
    await tick(5);
    life.abort();
    await tick();
    expect(log).to.eql(['stopped']);
  });

  it('still pauses and stops with the task that made the call', async () => {
    const { run } = storeLeaving(() => CPromise.delay(5).then(() => log.push('ran')));
    const task = CPromise.from(() => (run(), untilCanceled()));
    await tick();
    task.pause();
    await tick(LONG);
    await task.cancelAndWait();
    await tick(LONG);
    expect(log).to.eql([]);
  });

  it('stops at once if the signal has aborted during the cleanup of the run', async () => {
    const life = new AbortController();
    const { run } = taskStore(
      function () {
        CPromise.from(sleeper('stopped'));
        this.defer(() => life.abort());
      },
      { signal: life.signal },
    );
    await run();
    await tick();
    expect(log).to.eql(['stopped']);
  });

  it('goes on if it is a shield, and has an error of its cleanup reported', async () => {
    const { life, run } = storeLeaving(() => {
      CPromise.shield(CPromise.delay(5).then(() => log.push('saved')));
      CPromise.from(leaky());
    });
    await run();
    life.abort();
    await tick(5);
    await idle();
    expect([log, take(errors)]).to.eql([['saved'], [dirty]]);
  });
});
