// The options that all work takes, through each function of the main entry. The other entries have theirs in their specs.
import { write } from '../../support/async-work.js';
import {
  channel,
  clock,
  CPromise,
  exclusive,
  expect,
  finish,
  forEach,
  formatTree,
  iterate,
  lazy,
  limiter,
  log,
  LONG,
  mapEach,
  on,
  once,
  poll,
  produce,
  rejection,
  shared,
  sleeper,
  someFirst,
  task,
  taskGroup,
  taskStore,
  tick,
  toArray,
  useFakeClock,
  wait,
} from '../../support/index.js';

const slow = () => (log.push('started'), CPromise.delay(LONG));
const inTask = start => CPromise.from(scope => start(scope));
const firstOf = stream => CPromise.from(() => iterate(stream).next());

/** Each runs `work` once. */
const RUNNERS = {
  from: (work, options) => CPromise.from(work, options),
  run: (work, options) => CPromise.run(work, options),
  shield: (work, options) => CPromise.shield(work, options),
  detach: (work, options) => CPromise.detach(work, options),
  timeout: (work, options) => CPromise.timeout(work, LONG, options),
  all: (work, options) => CPromise.all([work], options),
  allSettled: (work, options) => CPromise.allSettled([work], options),
  race: (work, options) => CPromise.race([work], options),
  any: (work, options) => CPromise.any([work], options),
  'a pool': (work, options) => CPromise.all([work], { ...options, concurrency: 1 }),
  forEach: (work, options) => forEach([1], work, options),
  someFirst: (work, options) => someFirst([work], options),
  poll: (work, options) => poll(work, options),
  retry: (work, options) => CPromise.retry(work, { ...options, retries: 0 }),
  "a limiter's job": (work, options) => limiter({ concurrency: 1 })(work, options),
  "a group's spawn": (work, options) => taskGroup().spawn(work, options),
  spawn: (work, options) => inTask(({ spawn }) => spawn(work, options)),
  taskStore(work, options) {
    const { subscribe, run } = taskStore(work, options);
    // With a subscriber, a failure is not reported too.
    subscribe(() => {});
    return run();
  },
  produce: (work, options) => firstOf(produce(work, options)),
  mapEach: (work, options) => firstOf(mapEach([1], work, options)),
};

/** Each waits for something that never comes. */
const WAITS = {
  'new CPromise': options => new CPromise(() => {}, options),
  withResolvers: options => CPromise.withResolvers(options).promise,
  delay: options => CPromise.delay(LONG, 'late', options),
  'a race of nothing': options => CPromise.race([], options),
  once: options => once(new EventTarget(), 'never', options),
  on: options => firstOf(on(new EventTarget(), 'never', options)),
  send: options => channel().send('item', options),
  receive: options => channel().receive(options),
  next: options => iterate(channel()).next(options),
  use: options =>
    inTask(({ use }) => use(({ onCancel }) => new Promise((_, reject) => onCancel(reject)), String, options)),
  join(options, group = taskGroup()) {
    group.spawn(CPromise.withResolvers().promise);
    return group.join(options);
  },
};

/** Each gives a function whose every call runs `work`. */
const DEFINERS = {
  task,
  promisify: (work, options) =>
    CPromise.promisify(function* () {
      return yield CPromise.from(work);
    }, options),
  exclusive,
  shared,
  lazy:
    (work, options, first = lazy(work, options)) =>
    () =>
      first.isPending ? first : lazy(work, options),
  limiter:
    (work, options, limit = limiter(options)) =>
    () =>
      limit(work),
};

const STARTERS = {
  ...Object.fromEntries(Object.entries(RUNNERS).map(([name, run]) => [name, options => run(slow, options)])),
  ...WAITS,
};

describe('the options of all work', () => {
  useFakeClock();

  for (const [name, start] of Object.entries(STARTERS)) {
    describe(`of ${name}`, () => {
      it('end it at its timeout', async () => {
        expect(await rejection(start({ timeout: 5 }))).to.include({ name: 'TimeoutError', ms: 5 });
        expect(clock.now).to.equal(5);
      });

      it('cancel it at an abort', async () => {
        const controller = new AbortController();
        const job = start({ signal: controller.signal });
        await tick(5);
        controller.abort('the user left');
        expect(await rejection(job)).to.include({ name: 'CanceledError', message: 'the user left' });
        expect(clock.now).to.equal(5);
      });

      it('start nothing after one', async () => {
        expect((await rejection(start({ signal: AbortSignal.abort('too late') }))).message).to.equal('too late');
        expect([log, clock.now]).to.eql([[], 0]);
      });

      it('take a signal of null, and any option that is undefined, for none', async () => {
        const job = start({ signal: null, timeout: undefined, grace: undefined, label: undefined });
        await tick(LONG - 1);
        expect(job.isPending).to.equal(true);
        await job.cancelAndWait();
      });

      it('are checked before it starts', async () => {
        for (const option of ['timeout', 'signal', 'grace', 'label']) {
          const error = await rejection(CPromise.try(() => start({ [option]: true })));
          expect(error)
            .to.be.instanceOf(TypeError)
            .with.property('message')
            .match(new RegExp(`^${option} must be`));
        }
        expect(log).to.eql([]);
      });
    });
  }

  for (const [name, start] of Object.entries(STARTERS).filter(([name]) => name !== 'on')) {
    it(`name it in a tree: ${name}`, async () => {
      const job = start({ label: 'my work' });
      await tick();
      expect(formatTree(job)).to.include('my work');
      await job.cancelAndWait();
    });
  }

  for (const [name, run] of Object.entries(RUNNERS).filter(([name]) => !['produce', 'mapEach'].includes(name))) {
    it(`set the time of a promise that a cancel leaves: ${name}`, async () => {
      const endWith = async grace => {
        const [job, start] = [run(() => write('row', 20), { grace }), clock.now];
        job.cancel();
        await rejection(job);
        const ms = clock.now - start;
        await tick(20);
        return ms;
      };
      expect([await endWith(100), await endWith(undefined)]).to.eql([20, 0]);
    });
  }

  for (const name of ['from', 'shield', 'detach', 'timeout', 'all', 'race', 'a pool', 'someFirst', "a limiter's job"]) {
    it(`let go of work that is running already, if the signal has aborted: ${name}`, async () => {
      await rejection(RUNNERS[name](CPromise.from(sleeper('cleaned up', 5)), { signal: AbortSignal.abort() }));
      expect(log).to.eql(['cleaned up']);
    });
  }

  for (const [name, define] of Object.entries(DEFINERS)) {
    describe(`of ${name}`, () => {
      it('hold for each run by itself', async () => {
        const call = define(slow, { timeout: 5, label: 'my work', signal: null });
        await tick(100);
        for (const end of [105, 110]) {
          const job = call();
          expect(formatTree(job)).to.include('my work');
          expect([(await rejection(job)).ms, clock.now]).to.eql([5, end]);
        }
      });

      it('give each run its grace', async () => {
        await rejection(define(() => write('row', 20), { timeout: 5, grace: 100 })());
        expect(clock.now).to.equal(20);
      });

      it('have no signal, which would hold for all', () => {
        expect(() => define(slow, { signal: AbortSignal.abort() })).to.throw(TypeError, /^signal must be left out/);
      });
    });
  }

  it('give CPromise.timeout the sooner of its two limits', async () => {
    expect((await rejection(CPromise.timeout(slow, 5, { timeout: 9 }))).ms).to.equal(5);
  });

  it('are seen by the first step of an input', async () => {
    const timeLeft = ({ timeLeft }) => timeLeft();
    expect(await CPromise.all([timeLeft], { timeout: 50 })).to.eql([50]);
    expect(
      await exclusive(
        function () {
          return this.timeLeft();
        },
        { timeout: 50 },
      )(),
    ).to.equal(50);
  });

  it('limit a shield in the cleanup of a canceled task', async () => {
    const job = CPromise.from(function* () {
      try {
        yield CPromise.delay(LONG);
      } finally {
        yield CPromise.shield(slow, { timeout: 5 });
      }
    });
    job.cancel();
    expect([(await rejection(job)).name, clock.now]).to.eql(['TimeoutError', 5]);
  });

  it('limit a defer from its start, and the next one still runs', async () => {
    const job = inTask(({ defer }) => {
      defer(() => log.push('closed'));
      defer(slow, { timeout: 5 });
      return CPromise.delay(100);
    });
    expect([(await rejection(job)).name, clock.now, log]).to.eql(['TimeoutError', 105, ['started', 'closed']]);
  });

  it('let a use release what arrives after its timeout, or is on its way at an abort', async () => {
    const release = name => log.push(`released ${name}`);
    const connect = name => new Promise(resolve => setTimeout(resolve, 20, name));
    await rejection(inTask(({ use }) => use(() => connect('late'), release, { timeout: 5 })));
    await rejection(inTask(({ use }) => use(connect('running'), release, { signal: AbortSignal.abort() })));
    await tick(20);
    expect(log).to.eql(['released late', 'released running']);
  });

  it('give a commit its label, and the work in it a grace', async () => {
    function* pay({ use }) {
      yield use('lock', String);
      yield CPromise.timeout(() => write('row', 20), 5).canceled();
    }
    const paying = CPromise.commit(pay, { label: 'payment', grace: 0 });
    await finish(paying);
    expect([paying.label(), clock.now]).to.eql(['payment', 5]);
    await finish(CPromise.commit(pay));
    expect(clock.now).to.equal(25);
  });

  it('leave the result of a commit with the work that has timed out during it', async () => {
    const pay = () => CPromise.commit(() => CPromise.delay(10, 'paid'));
    const calls = [
      limiter({ timeout: 5 })(pay),
      limiter()(pay, { timeout: 5 }),
      exclusive(pay, { timeout: 5 })(),
      lazy(pay, { timeout: 5 }),
    ];
    expect(await finish(Promise.all(calls))).to.eql(Array(4).fill('paid'));
  });

  it('stand still in a pause', async () => {
    const job = CPromise.race([slow], { timeout: 5 });
    job.pause();
    await tick(100);
    job.resume();
    await rejection(job);
    expect(clock.now).to.equal(105);
  });

  it("count a job's own timeout from its call, and that of its limiter from its start", async () => {
    const limit = limiter({ concurrency: 1, timeout: 15 });
    const job = name => () => CPromise.delay(10, name);
    const outcomes = await finish(CPromise.allSettled([limit(job('a')), limit(slow, { timeout: 5 }), limit(job('c'))]));
    expect([outcomes.map(({ value, reason }) => value ?? reason.ms), log, clock.now]).to.eql([['a', 5, 'c'], [], 20]);
  });

  it('count the timeout of an exclusive run from its start, after the cleanup of the one before', async () => {
    const call = exclusive(ms => CPromise.from(sleeper('cleaned up', ms)), { wait: true, timeout: 5 });
    call(20);
    await rejection(call(0));
    expect(clock.now).to.equal(25);
  });

  it('give all the callers of a shared run its one timeout', async () => {
    const load = shared(slow, { timeout: 10 });
    const first = rejection(load());
    const [one, other] = await Promise.all([first, rejection(load())]);
    expect([one === other, log]).to.eql([true, ['started']]);
  });

  it('leave a channel as it was, when a read or a send has run into one', async () => {
    const { send, receive } = channel();
    await rejection(receive({ timeout: 5 }));
    await rejection(send('withdrawn', { timeout: 5 }));
    send('item');
    await rejection(receive({ signal: AbortSignal.abort() }));
    expect(await receive({ timeout: 5 })).to.equal('item');

    const roomy = channel({ capacity: 1 });
    await rejection(roomy.send('refused', { signal: AbortSignal.abort() }));
    expect(roomy.size).to.equal(0);
  });

  it('withdraw an item whose emit has timed out', async () => {
    const reader = iterate(
      produce(function* (emit) {
        yield emit('first');
        yield emit('withdrawn', { timeout: 5 }).canceled();
        yield emit('last');
      }),
    );
    const { value } = await reader.next();
    await tick(5);
    expect([value, ...(await toArray(reader))]).to.eql(['first', 'last']);
  });

  it('do not let the events of on look complete to a loop that begins after the limit', async () => {
    const target = new EventTarget();
    const events = on(target, 'item', { timeout: 5 });
    target.dispatchEvent(new Event('item'));
    await tick(10);
    target.dispatchEvent(new Event('item'));
    const error = await rejection(forEach(events, ({ type }) => log.push(type)));
    expect([error.name, log]).to.eql(['TimeoutError', ['item']]);
  });

  it('leave the events of on complete if they end with the task that has taken them over', async () => {
    for (const options of [undefined, { label: 'items' }, { timeout: LONG }]) {
      const target = new EventTarget();
      let events;
      const owner = CPromise.from(function* () {
        events = yield CPromise.from(() => on(target, 'item', options));
        yield CPromise.delay(LONG);
      });
      await tick(1);
      target.dispatchEvent(new Event('item'));
      await owner.cancelAndWait();
      expect(await toArray(events)).to.have.length(1);
    }
  });
});

describe('a limit that cannot apply', () => {
  useFakeClock();
  const VALUES = { timeout: 5, signal: new AbortController().signal, grace: 5, concurrency: 2 };
  const ALL = Object.keys(VALUES);
  const HAVE_CONCURRENCY = ['all', 'allSettled', 'a pool', 'forEach', 'mapEach', 'taskStore'];
  const refusedBy = call =>
    CPromise.try(call).then(
      () => expect.fail('it was taken'),
      error => error,
    );

  const refusing = [
    ['commit', options => CPromise.commit(slow, options), ['timeout', 'signal', 'concurrency']],
    ['defer', options => inTask(({ defer }) => defer(slow, options)), ['signal', 'concurrency']],
    ['resolve', options => CPromise.resolve(1, options), ALL],
    ['wait', options => wait(1, options), ALL],
    ['configure', options => CPromise.configure(options), ['timeout', 'signal', 'concurrency']],
    ['promise.delay', options => CPromise.resolve().delay(LONG, options), ALL],
    ['promise.timeout', options => CPromise.resolve().timeout(LONG, options), ALL],
    ['promise.progress', options => CPromise.resolve().progress(slow, options), ALL],
    ['taskGroup', options => taskGroup(options), ['timeout', 'signal', 'concurrency']],
    ['drain', options => taskGroup().drain(LONG, options), ALL],
    ['channel', options => channel(options), ALL],
    ['iterate', options => iterate([1], options), ALL],
    ...Object.entries(STARTERS).map(([name, start]) => [
      name,
      start,
      HAVE_CONCURRENCY.includes(name) ? [] : ['concurrency'],
    ]),
    ...Object.entries(DEFINERS).map(([name, define]) => [
      name,
      options => define(slow, options),
      name === 'limiter' ? [] : ['concurrency'],
    ]),
  ];

  for (const [name, call, limits] of refusing.filter(([, , limits]) => limits.length)) {
    it(`is refused by ${name}, with its name and what to do, and nothing starts`, async () => {
      for (const limit of limits) {
        const error = await refusedBy(() => call({ [limit]: VALUES[limit] }));
        expect(error)
          .to.be.instanceOf(TypeError)
          .with.property('message')
          .match(new RegExp(`^${limit} must be left out, since .*; `));
      }
      expect(log).to.eql([]);
    });
  }

  for (const [name, call] of refusing.filter(([name]) => !['a pool', 'retry'].includes(name))) {
    it(`is a signal in the place of the options of ${name}`, async () => {
      const error = await refusedBy(() => call(VALUES.signal));
      expect(error).to.be.instanceOf(TypeError).with.property('message').include('{ signal }');
      expect(log).to.eql([]);
    });
  }

  it('is thrown at the call by a combinator too', () => {
    expect(() => CPromise.race([slow], { concurrency: 2 })).to.throw(TypeError, /^concurrency/);
    expect(() => CPromise.all([slow], VALUES.signal)).to.throw(TypeError, '{ signal }');
    expect(() => CPromise.retry(slow, VALUES.signal)).to.throw(TypeError, '{ signal }');
  });

  it('is none if it is undefined, or a signal of null', () => {
    const unset = { timeout: undefined, signal: null, grace: undefined, concurrency: undefined };
    expect([channel(unset).size, taskGroup(unset).size, CPromise.resolve(1, unset).state]).to.eql([0, 0, 'fulfilled']);
  });

  it('is not seen in what a function gets as a callback or as work', async () => {
    const [{ send, receive }, item] = [channel({ capacity: 4 }), { timeout: 'soon', label: 1 }];
    new Set([item]).forEach(send);
    await CPromise.all(['a', 'b'].map(send));
    expect(await CPromise.all([receive, receive, receive, taskGroup().join])).to.eql([item, 'a', 'b', undefined]);
    for (const wrap of [CPromise.shield, CPromise.commit, CPromise.detach, CPromise.resolve, lazy, limiter()]) {
      new Set([CPromise.resolve()]).forEach(wrap);
      expect(await CPromise.all([1, 2].map(wrap))).to.eql([1, 2]);
    }
    expect(await CPromise.all([[1], [2]].map(CPromise.race))).to.eql([1, 2]);
    expect((await CPromise.all([channel, taskGroup, limiter])).map(made => made.size ?? made.active)).to.eql([0, 0, 0]);
  });

  it('is not seen in the result of a delay', async () => {
    expect(await finish(CPromise.delay(10, { timeout: 5 }))).to.eql({ timeout: 5 });
  });
});
