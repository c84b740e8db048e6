import {
  boom,
  CPromise,
  errors,
  expect,
  finish,
  forEach,
  idle,
  limiter,
  mapEach,
  never,
  produce,
  sinon,
  sleep,
  take,
  taskGroup,
  useFakeClock,
  wait,
  warnings,
} from '../../support/index.js';

const refuse = () => {
  throw new Error('unreadable');
};

function revoked(target) {
  const { proxy, revoke } = Proxy.revocable(target, {});
  revoke();
  return proxy;
}

const unreadable = {
  'a revoked proxy': () => revoked({}),
  'a revoked proxy of a function': () => revoked(() => {}),
  'an error whose members all throw': () =>
    Object.defineProperties(
      new Error(),
      Object.fromEntries(
        ['stack', 'name', 'code', 'cause', 'message', 'constructor'].map(key => [key, { get: refuse }]),
      ),
    ),
};

const thrower = error =>
  function* thrower() {
    yield;
    throw error;
  };

/** Each gives work that must reject with `error`. */
const ways = {
  'a step': thrower,
  'a native promise': error =>
    function* waiter() {
      yield* wait(Promise.reject(error));
    },
  'a link': error =>
    CPromise.reject(error)
      .canceled()
      .finally(() => {}),
  'a spawned child': error => scope => (scope.spawn(thrower(error)), never()),
  'a defer': error => scope => scope.defer(thrower(error)),
  'an acquire': error => scope => scope.use(thrower(error)),
  'the cleanup after a timeout': error => CPromise.timeout(scope => (scope.defer(thrower(error)), never()), 1),
  'a commit after a timeout': error =>
    CPromise.timeout(() => CPromise.commit(sleep(5).then(() => Promise.reject(error))), 1),
  all: error => CPromise.all([thrower(error), never]),
  'work with grace': error =>
    CPromise.from([thrower(error), sleep(5).then(() => Promise.reject(error))], { grace: 10 }),
  retry: error => CPromise.retry(thrower(error), { delay: 1 }),
  'a limiter': error => limiter({ concurrency: 1 })(thrower(error)),
  'a group': error => taskGroup().spawn(thrower(error)),
  streams: error => forEach(mapEach(produce(thrower(error)), never), never),
};

describe('an error that cannot be read', () => {
  useFakeClock();

  for (const [kind, create] of Object.entries(unreadable)) {
    for (const [way, start] of Object.entries(ways)) {
      it(`comes through ${way} as any other, if it is ${kind}`, async () => {
        const error = create();
        expect(await finish(CPromise.from(start(error)).catch(caught => caught === error))).to.equal(true);
      });
    }
  }
});

describe('a function whose name cannot be read', () => {
  useFakeClock();

  for (const [kind, descriptor] of Object.entries({
    throws: { get: refuse },
    'is a symbol': { value: Symbol('odd') },
  })) {
    it(`fails, times out and gets its warning as any other, if the name ${kind}`, async () => {
      const named = fn => Object.defineProperty(fn, 'name', descriptor);
      const stubborn = named(function* () {
        try {
          yield never();
        } catch {
          yield kind;
        }
      });
      const outcomes = await finish(CPromise.allSettled([named(thrower(boom)), CPromise.timeout(stubborn, 1)]));
      expect([outcomes[0].reason, outcomes[1].reason.name, take(warnings).length]).to.eql([boom, 'TimeoutError', 1]);
    });
  }
});

describe('a throw inside the scheduler', () => {
  for (const [name, pause] of Object.entries({ 'the run queue': () => 1, 'a native promise': async () => {} })) {
    it(`is reported, and stops no other task, in a turn that comes from ${name}`, async () => {
      const clearTimer = clearTimeout;
      const broken = sinon.stub(globalThis, 'clearTimeout').callsFake(timer => {
        clearTimer(timer);
        throw boom;
      });
      CPromise.from(function* () {
        yield pause();
      }).timeout(60_000);
      broken.restore();
      const other = CPromise.from(function* () {
        yield sleep(1);
        return yield 'done';
      });
      await idle();
      expect([await other, take(errors)]).to.eql(['done', [boom]]);
    });
  }
});
