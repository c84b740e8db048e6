import { write } from '../../support/async-work.js';
import {
  CPromise,
  currentScope,
  errors,
  expect,
  finish,
  formatTree,
  idle,
  log,
  LONG,
  never,
  rejection,
  take,
  taskStore,
  tick,
  useFakeClock,
  warnings,
} from '../../support/index.js';
import { job, MODES, WAITING_MODES, watched } from './support.js';

describe('the turns of a store', () => {
  useFakeClock();

  function* slowToClean(name) {
    this.defer(() => CPromise.delay(5).then(() => log.push(`${name} clean`)));
    return yield* job(name);
  }

  describe('drop', () => {
    it('gives the promise of the run, up to the end of its cleanup', async () => {
      const { run, seen } = watched({ mode: 'drop' }, slowToClean);
      const first = run('a');
      expect(run('b')).to.equal(first);
      await tick(12);
      expect(run('c')).to.equal(first);
      await finish(first);
      expect(seen).to.eql(['idle - 0/0', 'pending - 1/0', 'fulfilled a 0/0']);
      expect([await finish(run('d')), log]).to.eql(['d', ['a', 'a clean', 'd', 'd clean']]);
    });

    const stops = {
      'a cancel of its promise': [0, (store, call) => call.cancel()],
      'a cancel that came too late': [12, store => store.cancel()],
      'a reset that came too late': [12, store => store.reset()],
    };
    for (const [name, [ms, stop]] of Object.entries(stops)) {
      it(`joins no run after ${name}, but does join the call that then waits`, async () => {
        const store = watched({ mode: 'drop' }, slowToClean);
        const first = store.run('a');
        await tick(ms);
        stop(store, first);
        const second = store.run('b');
        expect(store.run('c')).to.equal(second);
        expect([await finish(second), log]).to.eql(['b', ['a', 'a clean', 'b', 'b clean']]);
      });
    }

    it('keeps the run for a second task that waits for it, when the first is canceled', async () => {
      const { run } = watched({ mode: 'drop' });
      const [first, second] = ['a', 'b'].map(name => CPromise.from(() => run(name)));
      first.cancel();
      expect(await finish(second)).to.equal('a');
    });
  });

  describe('queue', () => {
    it('runs so many at once, in order, and a failure stops no other', async () => {
      const { run, seen } = watched({ mode: 'queue', concurrency: 2 });
      Object.entries({ 'a!': 10, b: 40, c: 10, d: 10 }).forEach(args => run(...args));
      await tick(40);
      expect([log, take(errors).map(String)]).to.eql([['a!', 'b', 'c', 'd'], ['Error: a!']]);
      const counts = ['1/0', '2/0', '2/1', '2/2', '2/1', '2/0', '1/0'];
      expect(seen.slice(1)).to.eql([...counts.map(each => `pending - ${each}`), 'rejected a! 0/0']);
    });

    it('lets no new call overtake one that has just been given its place', async () => {
      const { run, subscribe } = watched({ mode: 'queue', concurrency: 2 }, (name, gate) => (log.push(name), gate));
      const { promise, resolve } = CPromise.withResolvers();
      run('a', promise).then(() => run('d'));
      run('b', promise);
      run('c');
      resolve();
      await tick();
      const stop = subscribe(({ running }) => running && (stop(), run('f')));
      run('e');
      await tick();
      expect(log.join('')).to.equal('abcdef');
    });

    it('takes a canceled call out of the line at once', async () => {
      const { run, shown } = watched({ mode: 'queue' });
      ['a', 'b', 'c'].map(name => run(name))[1].cancel();
      expect(shown()).to.equal('pending - 1/1');
      await tick(20);
      expect(log).to.eql(['a', 'c']);
    });

    it('starts no call of an all that a run has just failed', async () => {
      const { run } = watched({ mode: 'queue' });
      expect((await rejection(CPromise.all([run('a!'), run('b')]))).message).to.equal('a!');
      expect([log, take(errors).map(String)]).to.eql([['a!'], ['Error: a!']]);
    });

    it('does not start a paused call, which keeps its place', async () => {
      const { run } = watched({ mode: 'queue' });
      const [, paused] = ['a', 'b', 'c'].map(name => run(name));
      paused.pause();
      await tick(LONG);
      expect(log).to.eql(['a']);
      paused.resume();
      await tick(20);
      expect(log).to.eql(['a', 'b', 'c']);
    });

    it('takes a long line of calls that end at once', async () => {
      const { run, shown } = watched({ mode: 'queue' }, value => value);
      const calls = [CPromise.delay(1), ...Array(20_000).keys()].map(value => run(value));
      await finish(calls.at(-1));
      expect(shown()).to.equal('fulfilled 19999 0/0');
    });

    it('shows in the tree what a call waits for', async () => {
      const { run } = watched({ mode: 'queue' });
      const calls = [run('a'), run('b')];
      expect(formatTree(calls[1])).to.match(/^job .*its turn/);
      await tick(10);
      expect(formatTree(calls[1]))
        .to.match(/^job .*delay/s)
        .and.not.include('its turn');
      await tick(10);
    });
  });

  it('keepLatest lets the run end, and starts only the call that came last', async () => {
    const { run, seen } = watched({ mode: 'keepLatest' });
    const calls = ['a', 'b', 'c'].map(name => run(name));
    await tick(20);
    expect(calls.map(call => call.isCanceled)).to.eql([false, true, false]);
    expect(log).to.eql(['a', 'c']);
    expect(seen.slice(1)).to.eql(['pending - 1/0', 'pending - 1/1', 'pending - 1/0', 'fulfilled c 0/0']);
  });

  for (const mode of WAITING_MODES) {
    describe(`in ${mode}`, () => {
      for (const stop of ['cancel', 'reset']) {
        it(`a run keeps its place through its grace, after a ${stop}`, async () => {
          const store = watched({ mode, grace: 100 }, name => (log.push(name), write(`${name} written`)));
          store.run('a');
          store[stop]();
          await finish(store.run('b'));
          expect(log).to.eql(['a', 'a written', 'b', 'b written']);
        });
      }

      it('the timeout counts from the start of a run, whose first step sees it', async () => {
        const { run, cancel } = watched({ mode, timeout: 8 }, function (name) {
          log.push(this.timeLeft());
          return slowToClean.call(this, name);
        });
        run('a');
        cancel();
        const second = run('b');
        await tick(12);
        expect(second.isCanceled).to.equal(false);
        await tick(1);
        expect([second.isCanceled, (await rejection(second)).ms]).to.eql([true, 8]);
        expect(log).to.eql([8, 'a', 'a clean', 8, 'b', 'b clean']);
      });

      it('a run that waits for its own next call gets one warning', async () => {
        const { run, cancel } = watched({ mode }, function* (isOuter) {
          yield CPromise.delay(1);
          const next = isOuter && run();
          yield CPromise.delay(1);
          yield next;
        });
        run(true);
        await tick(1);
        await idle();
        expect(warnings).to.eql([]);
        await tick(1);
        await idle();
        expect(take(warnings).join()).to.match(
          new RegExp(`^cpromise: a run of a task store \\(mode '${mode}'[^:]*: a deadlock.$`),
        );
        cancel();
        await tick();
      });

      it('a task that waits for two calls gets no warning', async () => {
        const { run, shown } = watched({ mode });
        const both = CPromise.from(function* () {
          yield [run('a'), run('b')];
        });
        await idle();
        await finish(both);
        expect(shown()).to.match(/^fulfilled/);
      });
    });
  }

  it('a timeout on the promise of a waiting call counts from then, and replaces that of the store', async () => {
    const { run } = watched({ mode: 'queue', timeout: 1000 });
    run('a');
    expect((await rejection(run('b').timeout(15))).ms).to.equal(15);
  });

  it('a waiting call belongs to its caller, and not to the run before it', async () => {
    const { run, shown } = watched({ mode: 'queue' });
    const [a, b] = ['a', 'b', 'c'].map(name => CPromise.from(() => (run(name), never())));
    b.cancel();
    a.cancel();
    await tick(10);
    expect([log, shown()]).to.eql([['a', 'c'], 'fulfilled c 0/0']);
  });

  for (const mode of MODES) {
    it(`in ${mode}, a run gets its arguments, its scope as this, and the name of its function`, async () => {
      const { run } = taskStore(
        function check(...args) {
          return [this === currentScope(), args];
        },
        { mode },
      );
      const call = { run }.run(1, 2);
      expect([call.label(), await call]).to.eql(['check', [true, [1, 2]]]);
    });

    it(`in ${mode}, a run stops when its last waiter leaves`, async () => {
      const { run, shown } = watched({ mode });
      await finish(CPromise.race([run('a'), CPromise.delay(1)]));
      expect(shown()).to.equal('canceled - 0/0');
    });

    it(`in ${mode}, the signal cancels all calls, and later ones start nothing`, async () => {
      const controller = new AbortController();
      const { run, seen } = watched({ mode, signal: controller.signal });
      run('a');
      const last = run('b');
      controller.abort('gone');
      expect((await rejection(last)).message).to.equal('gone');
      await tick();
      expect([take(seen).at(-1), take(log)]).to.eql(['canceled - 0/0', mode === 'restart' ? ['a', 'b'] : ['a']]);
      expect((await rejection(run('c'))).message).to.equal('gone');
      expect([seen, log]).to.eql([[], []]);
    });
  }

  it('refuses bad input by name', () => {
    expect(() => taskStore()).to.throw(TypeError, 'fn must be a function');
    expect(() => taskStore(async function* () {})).to.throw(TypeError, 'fn must be a function*');
    expect(() => taskStore(never, 'drop')).to.throw(TypeError, 'options must be');
    expect(() => taskStore(never).subscribe({})).to.throw(TypeError, 'listener must be');
    expect(() => taskStore(never, { concurrency: 1 })).to.throw(TypeError, /concurrency .* unless mode is 'queue'/);
    expect(() => taskStore(never, { mode: 'all' })).to.throw(TypeError, "'restart', 'drop', 'queue' or 'keepLatest'");
    const bad = {
      mode: 'enqueue',
      concurrency: 1.5,
      timeout: NaN,
      grace: -1,
      throttle: '1',
      keepPrevious: 1,
      signal: {},
    };
    for (const [name, value] of Object.entries(bad))
      expect(() => taskStore(never, { mode: 'queue', [name]: value })).to.throw(TypeError, `${name} must be`);
  });
});
