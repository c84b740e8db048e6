import { aborted, noting, polite, rejectIn, using, write } from '../../support/async-work.js';
import { hasPlaces } from '../../support/frames.js';
import {
  ASYNC_DISPOSE,
  CanceledError,
  clock,
  CPromise,
  defaults,
  dirty,
  errors,
  expect,
  failing,
  finish,
  forEach,
  formatTree,
  idle,
  iterate,
  log,
  LONG,
  mapEach,
  never,
  produce,
  rejection,
  shared,
  sleep,
  someFirst,
  take,
  taskGroup,
  tick,
  toArray,
  untilCanceled,
  useFakeClock,
  wait,
  warnings,
} from '../../support/index.js';

const query = (ms = 20) => write('done', ms);
const fallBack = work => CPromise.timeout(work, 1).canceled();

describe('a promise that a cancel leaves, with no option', () => {
  useFakeClock();

  describe('keeps a release waiting', () => {
    const ways = {
      'in a step': () =>
        function* () {
          yield query();
        },
      'in an async function': () => polite('done', 19),
      'in a link': () => () => CPromise.resolve().then(() => query()),
      'in a combinator': () => () => CPromise.all([query(), CPromise.delay(LONG)]),
      'in a race that is canceled': () => () => CPromise.race([query()]),
      'in a pool': () => () => forEach([1], () => query()),
      'in a thenable of another kind': () => () => ({ then: resolve => query().then(resolve) }),
      'in a call with a callback': () => () => CPromise.promisify(done => void query().then(() => done()))(),
      'in a frozen promise': () => () => Object.freeze(query()),
      'in a child that is not yielded': () => () => (CPromise.from(query()), CPromise.delay(LONG)),
      'in work that it waits for and does not own': () => CPromise.from(query()),
      'in a shared run': () => shared(() => query()),
      'in a producer': () => () =>
        forEach(
          produce(() => query()),
          () => {},
        ),
      'in an item of mapEach': () => () => iterate(mapEach([1], () => query())).next(),
    };
    for (const [name, workOf] of Object.entries(ways)) {
      it(name, async () => {
        const error = await rejection(CPromise.from(using(workOf()), { timeout: 1 }));
        expect([error.name, log, clock.now]).to.eql(['TimeoutError', ['done', 'released@20'], 20]);
      });
    }

    const earlier = {
      'a timeout': () => fallBack(query()),
      'a timeout far below': () => CPromise.all([() => CPromise.shield(() => fallBack(query()))]),
      'a timeout in a handler': () => CPromise.resolve().then(() => fallBack(query())),
      'the failure of another input': () => CPromise.all([query(), failing(1)]).catch(() => {}),
      'a race with a delay': () => CPromise.race([query(), CPromise.delay(1)]),
      'a race with a link on a delay': () => CPromise.race([query(), CPromise.delay(1).then(() => 'late')]),
      'a race with an error': () => CPromise.race([query(), rejectIn(1)]).catch(() => {}),
      'a task that loses a race': () => CPromise.race([() => query(), sleep(1)]),
      'the winner of any': () => CPromise.any([query(), sleep(1)]),
      'a daemon': ({ spawn }) => void spawn(query(), { daemon: true }),
      'a defer':
        () =>
        ({ defer }) =>
          defer(() => fallBack(query())),
    };
    for (const [name, leave] of Object.entries(earlier)) {
      it(`on success too, after ${name}`, async () => {
        const task = CPromise.from(function* (scope) {
          yield scope.use(1, noting('released'));
          yield CPromise.from(leave(scope));
          return 'result';
        });
        expect([await finish(task), log]).to.eql(['result', ['done', 'released@20']]);
      });
    }

    it('and the defers of that task, but not its handlers, nor those of a task between', async () => {
      const between = ({ defer }) => (defer(noting('between')), query());
      function* job({ use, defer, onCancel }) {
        defer(noting('first defer'));
        yield use(1, noting('released'));
        defer(noting('second defer'));
        onCancel(noting('onCancel'));
        try {
          yield CPromise.from(between);
        } finally {
          noting('finally')();
        }
      }
      await rejection(CPromise.from(job, { timeout: 1 }));
      expect(log).to.eql([
        'onCancel@1',
        'between@1',
        'finally@1',
        'done',
        'second defer@20',
        'released@20',
        'first defer@20',
      ]);
    });

    it('if an earlier defer has left it', async () => {
      await finish(CPromise.from(({ use, defer }) => (use(1, noting('released')), defer(() => fallBack(query())))));
      expect(log).to.eql(['done', 'released@20']);
    });

    it('if a timeout outside the tree has left it, and the task fails with that', async () => {
      async function load() {
        await null;
        await CPromise.timeout(query(), 1).catch(cause => Promise.reject(new Error('no rows', { cause })));
      }
      await rejection(CPromise.from(using(load)));
      expect(log).to.eql(['done', 'released@20']);
    });

    for (const order of ['before', 'after']) {
      it(`if a member has left it, of a group that was taken ${order} the resource`, async () => {
        const task = CPromise.from(function* ({ use }) {
          if (order === 'after') yield use(1, noting('released'));
          const group = yield use(() => taskGroup());
          if (order === 'before') yield use(1, noting('released'));
          yield group.spawn(() => fallBack(query()));
        });
        await finish(task);
        expect(log).to.eql(['done', 'released@20']);
      });
    }

    it('for its own time, whoever has left the same promise before', async () => {
      const slow = query(7000);
      await finish(fallBack(slow));
      await tick(4000);
      await finish(CPromise.from(using(() => fallBack(slow))));
      expect(log).to.eql(['done', 'released@7000']);
    });

    it('among many that have settled', async () => {
      function* job() {
        for (let round = 0; round < 100; round++) yield fallBack(round % 40 === 3 ? write(round, 200) : sleep(2));
      }
      await finish(CPromise.from(using(job)));
      expect(log).to.eql([3, 43, 83, 'released@283']);
    });

    it('and shows in the tree meanwhile', async () => {
      const task = CPromise.from(using(() => fallBack(CPromise.from(query(), { label: 'query' }))));
      await tick(5);
      expect(formatTree(task)).to.equal(
        'user [running] waiting for cleanup\n└─ query [canceling] waiting for a foreign promise, under grace',
      );
      await finish(task);
    });

    it('but a timeout meanwhile does not undo a success', async () => {
      expect(
        await finish(
          CPromise.from(
            using(() => fallBack(query()).then(() => 'cached')),
            { timeout: 10 },
          ),
        ),
      ).to.equal('cached');
    });
  });

  describe('keeps no release waiting', () => {
    const stalled = { [Symbol.asyncIterator]: () => ({ next: never }) };
    const leaves = {
      'if it has a cancel': () => fallBack(untilCanceled()),
      'if it is the read of a source': () => fallBack(forEach(stalled, () => {})),
      'if it is itself the input of a race that was won': () => CPromise.race([never(), sleep(1)]),
      'if detached work has left it': () => CPromise.detach(fallBack(never)),
      'if it was left below a grace of 0': () => CPromise.from(() => fallBack(never), { grace: 0 }),
      'if it was left by work with a wrapper that has a grace of 0': () => CPromise.from(fallBack(never), { grace: 0 }),
      'if it heeds its signal': () => fallBack(({ signal }) => aborted(signal)),
    };
    for (const [name, work] of Object.entries(leaves)) {
      it(name, async () => {
        await finish(CPromise.from(using(work)));
        expect(log).to.eql(['released@1']);
      });
    }

    it('if it was left before the first use', async () => {
      function* job({ use }) {
        yield fallBack(never);
        yield use(1, noting('released'));
      }
      await finish(CPromise.from(job));
      expect(log).to.eql(['released@1']);
    });

    it('of a sibling', async () => {
      await rejection(CPromise.all([never, using(CPromise.delay(LONG))]).timeout(1));
      expect([log, clock.now]).to.eql([['released@1'], 1]);
    });

    it('if it has lost a race below a grace that is not stopping', async () => {
      await finish(
        CPromise.from(
          using(() => CPromise.race([never(), sleep(1)])),
          { grace: 100 },
        ),
      );
      expect(log).to.eql(['released@1']);
    });

    it('once its time is up, and then without a word', async () => {
      await finish(CPromise.from(using(() => fallBack(never).delay(6000))));
      expect(log).to.eql(['released@6001']);
    });

    it('of a group or a stream, which may be what it waits for', async () => {
      function* job({ use }) {
        yield use(1, noting('released'));
        const [group, stream] = yield [use(() => taskGroup()), use(() => produce(() => CPromise.delay(LONG)))];
        yield Promise.allSettled([group.spawn(() => CPromise.delay(LONG)), toArray(stream)]);
      }
      await rejection(CPromise.from(job, { timeout: 1 }));
      expect(log).to.eql(['released@1']);
    });

    it('if the setting is 0', async () => {
      const settings = CPromise.configure({ grace: 0 });
      await finish(
        CPromise.from(using(never))
          .delay(1)
          .timeout(1)
          .canceled()
          .finally(() => CPromise.configure(settings)),
      );
      expect([log, defaults.grace]).to.eql([['released@1'], 5000]);
    });
  });

  it('does not slow a task that holds nothing, and leaves no timer', async () => {
    await rejection(CPromise.from(({ defer }) => (defer(noting('deferred')), never()), { timeout: 1 }));
    expect([log, clock.now, clock.countTimers()]).to.eql([['deferred@1'], 1, 0]);
  });

  describe('keeps cancelAndWait waiting', () => {
    it('and await using, but not the promise of the work', async () => {
      for (const stop of [task => task.cancelAndWait(), task => task[ASYNC_DISPOSE]()]) {
        const task = CPromise.from(() => query());
        task.canceled(() => log.push('rejected'));
        await finish(stop(task));
        expect(take(log)).to.eql(['rejected', 'done']);
      }
    });

    it('also after the work has settled, and only for its own', async () => {
      const [first, second] = [() => CPromise.timeout(write('first', 20), 1), () => fallBack(write('second', 40))].map(
        work => CPromise.from(work),
      );
      await finish(CPromise.allSettled([first, second]));
      await finish(first.cancelAndWait());
      expect(log).to.eql(['first']);
      await finish(second.cancelAndWait());
      expect(log).to.eql(['first', 'second']);
    });

    it('also for one that was left before the first use', async () => {
      const task = CPromise.from(function* ({ use }) {
        yield fallBack(query());
        yield use(1, noting('released'));
      });
      await finish(task);
      await finish(task.cancelAndWait());
      expect(log).to.eql(['released@1', 'done']);
    });

    it('and the end of a group', async () => {
      const group = taskGroup();
      group.spawn(() => query());
      await finish(group.drain(1));
      expect(log).to.eql(['done']);
    });

    it('before it gives an error of the cleanup, which is not lost if it is canceled itself', async () => {
      const start = () => CPromise.from(({ defer }) => (defer(failing(1, dirty)), query()));
      expect([await rejection(start().cancelAndWait()), log]).to.eql([dirty, ['done']]);
      await rejection(start().cancelAndWait().timeout(5));
      expect([take(errors), clock.countTimers()]).to.eql([[dirty], 1]);
      await tick(20);
    });
  });

  describe('has its rejection reported', () => {
    const atOnce = ({ signal }) => aborted(signal).catch(() => Promise.reject(dirty));
    const afterSlowDefer = scope => (scope.defer(() => CPromise.delay(10)), polite('done', 1, dirty)(scope));
    for (const [when, work] of Object.entries({
      'during the wait': polite('done', 10, dirty),
      'at once': atOnce,
      'while the work still unwinds': afterSlowDefer,
    })) {
      it(`once, if it comes ${when}`, async () => {
        await finish(CPromise.from(work).cancelAndWait());
        expect(take(errors)).to.eql([dirty]);
        const task = CPromise.from(using(using(work)));
        await tick();
        await finish(task.cancelAndWait());
        expect(take(errors)).to.eql([dirty]);
      });
    }

    it('unless nothing waits, or it came before a wait and after its cancel was over', async () => {
      await finish(fallBack(atOnce).delay(10));
      await finish(CPromise.from(using(() => fallBack(rejectIn(5)).delay(10))));
      await idle();
      expect(errors).to.eql([]);
    });

    it('unless it is an echo, also of a timeout further in', async () => {
      const rethrows = ({ signal }) => sleep(10).then(() => signal.throwIfAborted());
      await finish(CPromise.from(using(() => CPromise.all([fallBack(rethrows), fallBack(polite('done'))]))));
      expect([log, errors]).to.eql([['done', 'released@11'], []]);
    });

    it('unless it is the cancel with which spawn or use refuses an async function that has run on', async () => {
      const calls = [({ spawn }) => spawn(noting('spawned')), ({ use }) => use(noting('acquired'), noting('released'))];
      for (const call of calls) {
        for (const end of [CPromise.delay(LONG), failing(1)]) {
          const task = CPromise.from(function* (scope) {
            yield [
              sleep(10).then(() => call(scope).catch(error => Promise.reject((log.push(error.name), error)))),
              end,
            ];
          });
          task.catch(() => {});
          await tick(2);
          await finish(task.cancelAndWait());
          expect([take(log), errors]).to.eql([['CanceledError'], []]);
        }
      }
    });
  });

  it('releases what an async function hands to use after its cancel', async () => {
    const task = CPromise.from(async ({ use }) => {
      await sleep(10);
      await use(sleep(10), noting('released')).catch(error => log.push(error instanceof CanceledError));
    });
    await finish(task.cancelAndWait());
    await tick(10);
    expect(log).to.eql([true, 'released@20']);
  });

  describe('is given up after 5 s', () => {
    it('with one wait and one warning for nested and parallel resources', async () => {
      function* stubborn() {
        yield never();
      }
      const task = CPromise.from(using(() => CPromise.all([using(stubborn, 'a'), using(stubborn, 'b')]), 'outer'));
      await rejection(task.timeout(100));
      await finish(task.cancelAndWait());
      expect([log, clock.now]).to.eql([['a@5100', 'b@5100', 'outer@5100'], 5100]);
      expect(take(warnings)).to.eql([
        'cpromise: the grace of "user" (5000 ms) has run out. It leaves promises that are still pending in "stubborn" (2 times).',
      ]);
    });

    it('from when it was left, each by itself', async () => {
      await finish(
        CPromise.from(
          using(() =>
            fallBack(never)
              .delay(3000)
              .then(() => fallBack(query(2500))),
          ),
        ),
      );
      expect([log, take(warnings).length]).to.eql([['done', 'released@5501'], 1]);
    });

    it('or after the time of the setting, or of the nearest option above', async () => {
      const settings = CPromise.configure({ grace: 50 });
      await finish(CPromise.from(using(() => fallBack(never))).finally(() => CPromise.configure(settings)));
      const deep = depth =>
        depth ? () => CPromise.from(deep(depth - 1)) : using(() => CPromise.all([fallBack(never), fallBack(never)]));
      await finish(CPromise.from(() => CPromise.from(deep(5), { grace: 20 }), { grace: 10_000 }));
      expect([log, take(warnings).length]).to.eql([['released@51', 'released@72'], 3]);
    });

    it('and a rejection after that is not reported', async () => {
      await finish(CPromise.from(() => rejectIn(6000)).cancelAndWait());
      await tick(1000);
      expect([take(warnings).length, errors]).to.eql([1, []]);
    });

    it('with the text of a function that has no name', async () => {
      await finish(CPromise.from(() => never('this one')).cancelAndWait());
      expect(take(warnings).join()).to.match(/pending in "anonymous" \(\(\) ?=> ?never\(['"]this one['"]\)\)\.$/);
    });

    const nameless = {
      'the function of a shared call': [() => shared(() => never('shared'))(), /\(\(\) ?=> ?never\(.shared.\)\)\.$/],
      'the kind of a combinator': [() => CPromise.all([never()]), /"anonymous" \(an input of all\)\.$/],
      'the kind of a link': [() => CPromise.resolve().then(() => never()), /\(the result of a handler\)\.$/],
      'no text of a helper': [() => someFirst([never()]), /pending in "someFirst"\.$/],
    };
    for (const [name, [start, words]] of Object.entries(nameless)) {
      it(`with ${name}`, async () => {
        const work = start();
        await tick(1);
        await finish(work.cancelAndWait());
        expect(take(warnings).join()).to.match(words);
      });
    }

    const waits = {
      'that waited for it': () => wait(never()),
      'that waited for its combinator': () => CPromise.all([never()]),
      'that waited for its timeout': () => CPromise.timeout(never(), 1),
      'that waited for its acquire': ({ use }) => use(never),
    };
    for (const [name, start] of Object.entries(waits)) {
      for (const grace of name === 'that waited for it' ? [undefined, 100] : [undefined]) {
        (hasPlaces ? it : it.skip)(
          `with the line of the yield* ${name}${grace ? ', under the option' : ''}`,
          async () => {
            let line;
            function* job() {
              yield* ((line = /:(\d+):\d+\)?$/m.exec(new Error().stack.replace(/^Error\n/, ''))[1]), start(this));
            }
            const task = CPromise.from(job, { grace });
            task.catch(() => {});
            await tick(2);
            await finish(task.cancelAndWait());
            const [, reported] = / at \S+:(\d+):\d+\.$/.exec(take(warnings).join());
            expect(Number(reported)).to.be.within(line - 1, Number(line));
          },
        );
      }
    }
  });

  it('has a setting that is refused by name', () => {
    for (const grace of [-1, NaN, '5', null])
      expect(() => CPromise.configure({ grace, sliceMs: 1 })).to.throw(
        TypeError,
        'grace must be a number of milliseconds',
      );
    expect(CPromise.configure({})).to.include({ grace: 5000, sliceMs: Infinity });
  });
});
