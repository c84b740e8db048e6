import { cancelAtEveryStep } from '../../lib/testing/index.ts';
import {
  boom,
  channel,
  CPromise,
  dirty,
  expect,
  failure,
  forEach,
  iterate,
  limiter,
  log,
  mapEach,
  on,
  produce,
  shared,
  take,
  taskGroup,
} from '../support/index.js';

const nothing = () => {};
const fail = () => {
  throw boom;
};
const failAsync = async () => fail();
function* failLater() {
  yield;
  fail();
}

const FAILURES = {
  'a rejection': () => CPromise.reject(boom),
  'a task': () => CPromise.from(fail),
  'a generator': () => failLater,
  'a link': () => CPromise.reject(boom).then(nothing).finally(nothing),
  'an all': () => [1, CPromise.reject(boom)],
  'an any': () => CPromise.any([fail, fail]),
  'a race': () => CPromise.race([fail, failLater]),
  'a native promise': failAsync,
  'an async function in an all': () => [failAsync, failAsync()],
  'a timeout round it': () => CPromise.timeout(failAsync, 1000),
  'a shield': () => CPromise.shield(fail),
  'an acquire': scope => scope.use(fail, nothing),
  'a retry': () => CPromise.retry(fail, { retries: 1, delay: 0 }),
  'a shared run': () => shared(fail)(),
  'a job': () => limiter({ concurrency: 1 })(fail),
  'a full queue': () => {
    const run = limiter({ maxQueued: 0 });
    run.pause();
    return run(nothing);
  },
  'a closed channel': () => {
    const jobs = channel();
    jobs.close();
    return jobs.send(1);
  },
  'the body of forEach': () => forEach([1, 2], fail),
  'the function of mapEach': () => forEach(mapEach([1, 2], fail), nothing),
  'a producer': () =>
    forEach(
      produce(
        function* (emit) {
          yield emit(1);
          fail();
        },
        { capacity: 2 },
      ),
      function* () {
        yield;
      },
    ),
  'a source': () => iterate({ [Symbol.iterator]: () => ({ next: fail }) }).next(),
  'an emitter': () => {
    const listeners = {};
    const events = on(
      { on: (name, listener) => (listeners[name] = listener), off: nothing, removeListener: nothing },
      'data',
    );
    listeners.error(boom);
    return forEach(events, nothing);
  },
  'a member': scope =>
    function* () {
      const group = yield* scope.use(() => taskGroup());
      yield group.spawn(fail);
    },
};

describe('cancelAtEveryStep with a failure that is there at once', () => {
  for (const [name, start] of Object.entries(FAILURES)) {
    it(`passes work that catches that of ${name}, with and without a grace`, async () => {
      function* work() {
        try {
          yield start(this);
        } catch {
          this.throwIfCanceled();
          log.push('caught');
        }
      }
      for (const grace of [0, 1000]) {
        await cancelAtEveryStep(() => CPromise.from(work, { grace }), nothing);
        expect(take(log)).to.eql(['caught']);
      }
    });
  }

  it('still fails work whose cleanup loses another error', async () => {
    function* work() {
      yield CPromise.reject(boom).catch(nothing);
      this.onCancel(
        () => void CPromise.race([1, ({ defer }) => (defer(() => CPromise.reject(dirty)), new Promise(nothing))]),
      );
      yield;
    }
    expect((await failure(cancelAtEveryStep(work, nothing))).message).to.include(
      'step 2 of 2, an error was lost: cleanup failed',
    );
  });
});
