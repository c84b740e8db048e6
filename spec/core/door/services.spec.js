import { cancelAtEveryStep } from '../../../lib/testing/index.ts';
import { framesIn, hasPlaces } from '../../support/frames.js';
import {
  ASYNC_DISPOSE,
  boom,
  CPromise,
  expect,
  failure,
  finish,
  forEach,
  formatTree,
  iterate,
  log,
  LONG,
  mapEach,
  produce,
  rejection,
  sleep,
  taskGroup,
  tick,
  toArray,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

const ignore = () => {};

/** Each gives the body of a task for which `work` runs in a producer or a group. */
const services = {
  'forEach over mapEach': work => () => forEach(mapEach([1], work), ignore),
  'forEach over produce': work => () => forEach(produce(work), ignore),
  'a stream of a stream': work => () => forEach(mapEach(produce(work), ignore), ignore),
  'iterate over mapEach': work => () => iterate(mapEach([1], work)).next(),
  'iterate over a source that starts it': work => () =>
    iterate({ [Symbol.asyncIterator]: () => ({ next: () => CPromise.from(work).then(value => ({ value })) }) }).next(),
  'a group that it uses': work =>
    function* () {
      const group = yield this.use(() => taskGroup());
      group.spawn(work);
      yield group.join();
    },
  'a group that it acquires slowly, and releases itself': work =>
    function* () {
      const group = yield this.use(
        async () => taskGroup(),
        group => group[ASYNC_DISPOSE](),
      );
      group.spawn(work);
      yield group.join();
    },
};

/** As those, for readers that a cancel does not stop. */
const asyncServices = {
  'for await': work => () => toArray(mapEach([1], work)),
  'for await after an await': work => async () => {
    const stream = mapEach([1], work);
    await undefined;
    await toArray(stream);
  },
  'a group that it has declared with await using': work => async () => {
    const group = taskGroup();
    const dispose = group[ASYNC_DISPOSE];
    group.spawn(work);
    await sleep(30).finally(dispose);
  },
  'a group that a defer drains': work => scope => {
    const group = taskGroup();
    scope.defer(() => group.drain(0));
    group.spawn(work);
    return group.join();
  },
};

describe('a producer or a group counts as below the task that it works for', () => {
  describe('on a fake clock', () => {
    useFakeClock();

    for (const [name, around] of Object.entries({ ...services, ...asyncServices })) {
      it(`so retry does not repeat a commit behind ${name}`, async () => {
        function* pay() {
          yield CPromise.commit(() => log.push('paid'));
          yield CPromise.delay(20);
        }
        // Without a signal, an async function would run on past its limit.
        const attempt = scope => scope.signal && around(pay).call(scope, scope);
        const error = await rejection(CPromise.retry(attempt, { timeout: 10, delay: 0 }));
        await tick(50);
        expect([error.name, error.committed, log]).to.eql(['TimeoutError', true, ['paid']]);
      });
    }

    for (const [name, around] of Object.entries(services)) {
      it(`so the stack of a timeout, and its tree, name the work behind ${name}`, async () => {
        const task = CPromise.from(
          around(function* stuck() {
            yield untilCanceled();
          }),
          { timeout: 10 },
        );
        await tick(5);
        expect(formatTree(task).match(/─ stuck \[running.*\] waiting for a foreign promise/g)).to.have.length(1);
        expect((await rejection(task)).stack).to.include('stuck');
      });
    }

    it('so retry gives up after a failure beside a commit, and goes on without one', async () => {
      const attempt = protect => () =>
        forEach(
          mapEach([1, 2], n => (n > 1 ? Promise.reject(boom) : protect(() => log.push(n)))),
          ignore,
        );
      await rejection(CPromise.retry(attempt(CPromise.commit), { delay: 0, retries: 2 }));
      expect(log).to.eql([1]);
      await rejection(CPromise.retry(attempt(CPromise.shield), { delay: 0, retries: 2 }));
      expect(log).to.eql([1, 1, 1, 1]);
    });

    it('but not below a task that only makes the group, spawns in it or joins it', async () => {
      let group;
      function* attempt() {
        group ??= taskGroup();
        group.spawn(() => CPromise.commit(() => log.push('paid')).delay(1));
        yield group.join();
        throw boom;
      }
      await rejection(CPromise.retry(attempt, { delay: 0, retries: 1 }));
      expect(log).to.eql(['paid', 'paid']);
    });

    it('but not below one read, which can be tried again since its item stays', async () => {
      const task = CPromise.from(function* () {
        const receipts = iterate(
          mapEach([1], () => CPromise.commit(() => log.push('paid')).then(() => sleep(25, 'receipt'))),
        );
        return (yield CPromise.retry(() => receipts.next(), { timeout: 10, delay: 0 })).value;
      });
      expect([await finish(task), log]).to.eql(['receipt', ['paid']]);
    });

    it('and is named by the timeout of one read, or of a join', async () => {
      function* stuck() {
        yield untilCanceled();
      }
      const [reader, group] = [iterate(produce(stuck)), taskGroup()];
      group.spawn(stuck);
      for (const wait of [reader.next, group.join])
        expect((await rejection(wait().timeout(5))).stack).to.include('stuck');
      await CPromise.all([reader.return(), group[ASYNC_DISPOSE]()]);
    });

    (hasPlaces ? it : it.skip)('and a producer that the timeout stops gives its lines', async () => {
      function* rows() {
        yield* CPromise.delay(LONG);
      }
      const { stack } = await rejection(forEach(produce(rows), ignore).timeout(5));
      expect(framesIn(stack.replace(/^TimeoutError: timeout\n/, ''))).to.include('rows@');
    });

    for (const [name, around] of Object.entries(services)) {
      it(`but no limit, pause or grace reaches the work behind ${name}`, async () => {
        function* work() {
          yield CPromise.delay(5);
          log.push(this.timeLeft());
          yield untilCanceled();
        }
        const task = CPromise.from(around(work), { timeout: 10, grace: LONG });
        await tick(1);
        task.pause();
        await tick(20);
        expect(log).to.eql([Infinity]);
        task.resume();
        await rejection(task);
      });
    }
  });

  for (const [name, around] of Object.entries(services)) {
    it(`so cancelAtEveryStep finds a leak behind ${name}, and passes without one`, async () => {
      let locks = 0;
      function* update(isLeaky) {
        locks++;
        if (isLeaky) yield;
        try {
          yield;
        } finally {
          locks--;
        }
      }
      const test = isLeaky =>
        cancelAtEveryStep(
          around(() => update(isLeaky)),
          () => expect(locks).to.equal(0),
        );
      await test(false);
      expect((await failure(test(true))).message).to.match(/^Canceled at step \d+ of \d+, the check failed/);
    });
  }

  it('so cancelAtEveryStep finds a leak behind a group also if the cancel takes several time slices to get there', async () => {
    let locks = 0;
    function* leaky() {
      locks++;
      yield;
      locks--;
    }
    function* work({ use, defer }) {
      const group = yield use(taskGroup);
      for (let count = 0; count < 3; count++)
        defer(function* () {
          for (const end = performance.now() + 6; performance.now() < end;);
          yield;
        });
      group.spawn(leaky);
      yield group.join();
    }
    const error = await failure(cancelAtEveryStep(work, () => expect(locks).to.equal(0)));
    expect(error.message).to.match(/^Canceled at step \d+ of \d+, the check failed/);
  });
});
