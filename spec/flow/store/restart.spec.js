import { polite } from '../../support/async-work.js';
import {
  boom,
  channel,
  CPromise,
  dirty,
  errors,
  expect,
  failing,
  finish,
  forEach,
  iterate,
  leaky,
  limiter,
  log,
  LONG,
  mapEach,
  never,
  produce,
  rejection,
  shared,
  sleeper,
  take,
  taskGroup,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { job, watched } from './support.js';

describe('a store that restarts', () => {
  useFakeClock();

  /** Starts `old`, and gives what is logged within the call that replaces it. */
  async function loggedByRestart(old, between = () => {}) {
    const store = watched({}, work => CPromise.from(work));
    store.run(old);
    await tick();
    between(store);
    store.run(() => log.push('new'));
    return take(log);
  }

  it('cancels the run before, and stays pending', async () => {
    const { run, seen } = watched();
    const [first, second] = [run('a'), run('b')];
    expect([first.isCanceled, await finish(second)]).to.eql([true, 'b']);
    expect(seen).to.eql(['idle - 0/0', 'pending - 1/0', 'fulfilled b 0/0']);
  });

  const noting = name => () => void log.push(name);
  const cleanups = {
    'children, the body and the defers': [
      function* ({ defer, spawn }) {
        defer(noting('first defer'));
        defer(noting('second defer'));
        spawn(sleeper('spawned'));
        try {
          yield [sleeper('a'), [sleeper('b')]];
        } finally {
          log.push('body');
        }
      },
      ['spawned', 'a', 'b', 'body', 'second defer', 'first defer'],
    ],
    'a release': [
      function* ({ use }) {
        yield use(
          () => 'released',
          name => void log.push(name),
        );
        yield untilCanceled();
      },
      ['released'],
    ],
    'the links of a chain': [
      () => CPromise.delay(LONG).finally(noting('finally')).catch(noting('catch')),
      ['finally', 'catch'],
    ],
    'cleanup that yields, but has nothing to wait for': [
      function* ({ defer }) {
        defer(function* () {
          yield CPromise.all([CPromise.resolve(1).then(noting('link')), noting('input')]);
          log.push('defer');
        });
        try {
          yield untilCanceled();
        } finally {
          yield CPromise.shield(noting('shield'));
          log.push('body');
        }
      },
      ['shield', 'body', 'input', 'link', 'defer'],
    ],
  };
  for (const [name, [old, expected]] of Object.entries(cleanups)) {
    it(`runs ${name} within the call, in the order of any cancel`, async () => {
      const plain = CPromise.from(old);
      await tick();
      await plain.cancelAndWait();
      expect(take(log)).to.eql(expected);
      expect(await loggedByRestart(old)).to.eql([...expected, 'new']);
    });
  }

  const throughHelpers = {
    retry: work => CPromise.retry(work),
    limiter: work => limiter({ concurrency: 1 })(work),
    shared: work => shared(work)(),
    'a pool': work => forEach([1], work),
    produce: work => forEach(produce(work), () => {}),
    'mapEach and iterate': function* (work) {
      yield iterate(mapEach([1], work)).next();
    },
    'a task group': function* (work) {
      const group = yield CPromise.current().use(() => taskGroup());
      group.spawn(work);
      yield group.join();
    },
    'another store': work => watched({ mode: 'queue' }, work).run(),
  };
  for (const [name, through] of Object.entries(throughHelpers)) {
    it(`does so through ${name}`, async () => {
      function* old({ defer }) {
        defer(noting('outer'));
        yield through(sleeper('inner'));
      }
      expect(await loggedByRestart(old)).to.eql(['inner', 'outer', 'new']);
    });
  }

  for (const stop of ['cancel', 'reset']) {
    it(`does so after a ${stop} in the same tick`, async () => {
      expect(await loggedByRestart(sleeper('old'), store => store[stop]())).to.eql(['old', 'new']);
    });
  }

  it('does so for a run whose value has just come', async () => {
    const { promise, resolve } = CPromise.withResolvers();
    function* old() {
      try {
        log.push(yield promise);
      } finally {
        log.push('old');
      }
    }
    expect(await loggedByRestart(old, () => resolve('value'))).to.eql(['old', 'new']);
  });

  it('does so when the time slice is over, and at any depth', async () => {
    function* nested(depth) {
      CPromise.current().defer(noting('level'));
      yield depth ? nested(depth - 1) : never();
    }
    const { run } = watched({}, work => work());
    run(() => nested(4999));
    await tick();
    CPromise.configure({ sliceMs: 0 });
    run(noting('new'));
    expect([log.length, log.at(-1)]).to.eql([5001, 'new']);
  });

  it('goes on to the next defer after one that throws, and reports that once', async () => {
    function* old({ defer }) {
      defer(noting('first defer'));
      defer(() => {
        throw dirty;
      });
      yield never();
    }
    expect(await loggedByRestart(old)).to.eql(['first defer', 'new']);
    await tick();
    expect(take(errors)).to.eql([dirty]);
  });

  it('does not hold the new run back for cleanup that waits, nor stay pending for it', async () => {
    const { run, shown } = watched({ grace: 100 }, work => CPromise.from(work));
    for (const old of [sleeper('old', 20), polite('old', 20)]) {
      run(old);
      run(job('new'));
      await tick(10);
      expect([take(log), shown()]).to.eql([['new'], 'fulfilled new 0/0']);
      await tick(10);
      expect(take(log)).to.eql(['old']);
    }
  });

  it('is not hung by cleanup that loops until a native promise has settled', async () => {
    function* old({ defer }) {
      defer(function* () {
        let isDone = false;
        void Promise.resolve().then(() => (isDone = true));
        while (!isDone) yield;
        log.push('old');
      });
      yield never();
    }
    expect(await loggedByRestart(old)).to.eql(['new']);
    await tick();
    expect(log).to.eql(['old']);
  });

  it('leaves a failure in the cleanup to the await that is about to catch it', async () => {
    function* old({ defer }) {
      defer(async ({ spawn }) => {
        try {
          await spawn(() => CPromise.reject(dirty));
        } catch {
          log.push('caught');
        }
      });
      yield never();
    }
    expect(await loggedByRestart(old)).to.eql(['new']);
    await tick();
    expect(log).to.eql(['caught']);
  });

  it('gives no other work a turn: not a waiter, not shared work, not the reader of a channel', async () => {
    const { send, receive } = channel({ capacity: 1 });
    const { promise, resolve } = CPromise.withResolvers();
    const common = promise.then(noting('shared'));
    CPromise.from(function* () {
      yield [common, receive().then(noting('reader'))];
    });
    const { run } = watched({}, work => CPromise.from(work));
    run(({ defer }) => (defer(() => send(1)), common)).catch(noting('waiter'));
    await tick();
    resolve();
    run(noting('new'));
    expect(take(log)).to.eql(['new']);
    await tick();
    expect(log).to.have.members(['shared', 'reader', 'waiter']);
  });

  it('calls all handlers of a cancel before any cleanup, also if one of them restarts', async () => {
    const { run, cancel } = watched({}, function (work) {
      return work.call(this);
    });
    run(function* () {
      this.onCancel(() => void run(noting('new')));
      yield function* () {
        this.onCancel(noting('handler'));
        yield* sleeper('child')();
      };
    });
    cancel();
    expect(log).to.eql(['handler', 'child', 'new']);
  });

  const endsThatCallHandlers = {
    'the loser of a race'(restart) {
      return CPromise.race([CPromise.delay(1), ({ onCancel }) => (onCancel(restart), never())]);
    },
    'a child of a run that fails': function* (restart) {
      CPromise.from(({ onCancel }) => (onCancel(restart), never()));
      yield failing(1);
    },
    'a daemon'(restart) {
      this.spawn(({ onCancel }) => (onCancel(restart), never()), { daemon: true });
      return CPromise.delay(1);
    },
    'the sibling of a spawned child that fails'(restart) {
      this.spawn(failing(1));
      this.spawn(({ onCancel }) => (onCancel(restart), never()));
    },
    'an input of an all that is done but for that'(restart) {
      const both = CPromise.all([CPromise.delay(1), CPromise.delay(LONG)]);
      return both.progress(part => part && restart());
    },
  };
  for (const [name, old] of Object.entries(endsThatCallHandlers)) {
    it(`can be restarted by a handler of ${name}, in the middle of that end`, async () => {
      const { run, shown } = watched({}, function (work) {
        return work.call(this, () => void run(() => job('new')));
      });
      const first = run(old);
      await tick(11);
      expect([first.isPending, log, shown()]).to.eql([false, ['new'], 'fulfilled new 0/0']);
      expect(take(errors)).to.eql(name.endsWith('fails') ? [boom] : []);
    });
  }

  it('cleans up later if the old run itself makes the call', async () => {
    const { run } = watched({}, work => CPromise.from(work));
    run(() => CPromise.all([sleeper('a'), () => void run(noting('new')), sleeper('b')]));
    expect(log).to.eql(['new']);
    await tick();
    expect(log).to.eql(['new', 'a']);
  });

  it("does not give what the old run's handlers start to the task that restarts", async () => {
    let started;
    const { run } = watched({}, work => work());
    run(() => CPromise.delay(LONG).catch(() => void (started = CPromise.delay(10, 'on'))));
    await CPromise.from(() => (run(untilCanceled), untilCanceled())).cancelAndWait();
    expect(await finish(started)).to.equal('on');
  });

  it('ends a pause of the old run', async () => {
    const { run } = watched({}, work => CPromise.from(work));
    run(sleeper('old')).pause();
    run(noting('new'));
    expect(log).to.eql(['old', 'new']);
  });

  it('lets a commit of the old run stand, and shows the new run', async () => {
    const { run, shown } = watched({ keepPrevious: true }, (name, ms) => CPromise.commit(job(name, ms)));
    const first = run('a', 5);
    run('b', 10);
    expect([await finish(first), shown()]).to.eql(['a', 'pending - 1/0']);
    await tick(5);
    expect(shown()).to.equal('fulfilled b 0/0');
  });

  it('lets a run start the next, and wait for it', async () => {
    const { run, shown } = watched({}, function* (round) {
      if (round) yield CPromise.delay(1);
      return round < 3 ? yield run(round + 1) : 'last';
    });
    run(0);
    await tick(5);
    expect(shown()).to.equal('fulfilled last 0/0');
  });

  it('does not start a run that a subscriber has replaced already', async () => {
    const { run, subscribe, shown } = watched();
    let calls = 0;
    subscribe(({ status }) => status === 'pending' && !calls++ && run('b'));
    expect((await rejection(run('a'))).name).to.equal('CanceledError');
    await tick(10);
    expect([log, shown()]).to.eql([['b'], 'fulfilled b 0/0']);
  });

  it('reports the cleanup error of a replaced run, and shows that of the latest', async () => {
    const { run, cancel, shown } = watched({}, leaky());
    run();
    run();
    cancel();
    await tick();
    expect([take(errors), shown()]).to.eql([[dirty], 'rejected cleanup failed 0/0']);
  });
});
