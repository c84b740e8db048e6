import { inspect, types } from 'node:util';
import {
  boom,
  CPromise,
  defaults,
  dirty,
  errors,
  expect,
  failing,
  failure,
  finish,
  idle,
  leaky,
  limiter,
  log,
  LONG,
  never,
  sinon,
  sleeper,
  take,
  task,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { weakly } from '../../support/memory.js';
import { unhandledDuring } from '../../support/unhandled.js';

describe('unhandled rejections', () => {
  useFakeClock();

  it('are not caused by a plain cancel', async () => {
    expect(
      await unhandledDuring(() => {
        CPromise.from([sleeper('child')]).cancel();
        const source = CPromise.delay(LONG);
        source.then().then();
        source.cancel();
      }),
    ).to.eql([]);
  });

  it('are caused once by a failure, a timeout or a cleanup error', async () => {
    const seen = await unhandledDuring(() => {
      CPromise.from(failing(1)).then().then();
      CPromise.from(function* () {
        CPromise.delay(LONG);
        yield [sleeper('child')];
      }).timeout(2);
      CPromise.from(function* () {
        yield leaky(dirty, 3);
      }).cancel();
      return tick(5);
    });
    expect(seen.map(error => error.message)).to.eql(['boom', 'timeout', 'cleanup failed']);
  });

  it('are caused by a child that fails with no waiter, which does not stop its parent', async () => {
    const parent = CPromise.from(function* () {
      CPromise.from(failing(1));
      return yield CPromise.delay(5, 'fine');
    });
    expect(await unhandledDuring(async () => expect(await finish(parent)).to.equal('fine'))).to.eql([boom]);
  });

  it('are caused by detached work whose waiter has left, unless that was a combinator', async () => {
    expect(
      await unhandledDuring(async () => {
        CPromise.detach(failing(5)).then().cancel();
        await CPromise.race([CPromise.detach(failing(5, dirty)), 1]);
        await tick(5);
      }),
    ).to.eql([boom]);
    expect(take(errors)).to.eql([dirty]);
  });

  it('are not prevented by cancelAndWait, unless it raises the error itself', async () => {
    expect(
      await unhandledDuring(async () => {
        await CPromise.reject(boom).cancelAndWait();
        await failure(CPromise.from(leaky(new Error('raised'))).cancelAndWait());
        CPromise.from(leaky(dirty, 1)).cancelAndWait().cancel();
        await tick(1);
      }),
    ).to.eql([boom, dirty]);
  });

  it('are taken back when a handler comes late', async () => {
    let promise;
    expect(await unhandledDuring(() => void (promise = CPromise.reject(boom)))).to.eql([boom]);
    const handled = new Promise(resolve => process.once('rejectionHandled', () => resolve('handled')));
    await failure(promise);
    expect(await handled).to.equal('handled');
  });

  it('are caused by an onError that throws', async () => {
    CPromise.configure({
      onError() {
        throw dirty;
      },
    });
    expect(await unhandledDuring(() => CPromise.race([leaky(boom), 1]))).to.eql([dirty]);
  });
});

describe('with a break after each step, unhandled rejections', () => {
  beforeEach(() => CPromise.configure({ sliceMs: 0 }));
  afterEach(() => CPromise.configure({ sliceMs: defaults.sliceMs }));

  it('are not caused by the scheduler taking a break before the handler', async () => {
    expect(
      await unhandledDuring(() =>
        failure(
          CPromise.from(function* () {
            const early = CPromise.reject(boom);
            for (let step = 0; step < 5; step++) yield;
            yield early;
          }),
        ),
      ),
    ).to.eql([]);
  });

  it('are not caused by a handler that is far back in a long queue', async () => {
    function* handleLate() {
      for (let round = 0; round < 3; round++) {
        const early = CPromise.reject(boom);
        for (let step = 0; step < 50; step++) yield;
        yield early.catch(() => log.push('caught'));
      }
    }
    expect(await unhandledDuring(() => CPromise.all(Array(50).fill(handleLate)))).to.eql([]);
    expect(log).to.have.length(150);
  });

  it('are not caused by timeouts that many queued jobs catch', async () => {
    const run = limiter({ concurrency: 1 });
    const holder = run(untilCanceled);
    function* giveUpOften() {
      for (let round = 0; round < 10; round++) {
        try {
          yield run(() => {}).timeout(1);
        } catch (error) {
          log.push(error.name);
        }
      }
    }
    const seen = await unhandledDuring(() => CPromise.all(Array(200).fill(giveUpOften)));
    expect(log).to.eql(Array(2000).fill('TimeoutError'));
    await holder.cancelAndWait();
    expect(seen).to.eql([]);
  });

  it('are not put off for ever by a busy task', async () => {
    expect(
      await unhandledDuring(() => {
        const busy = CPromise.from(function* () {
          for (;;) yield;
        });
        process.once('unhandledRejection', () => busy.cancel());
        CPromise.reject(boom);
        return failure(busy);
      }),
    ).to.eql([boom]);
  });
});

describe('a long-lived holder', () => {
  async function survivors(start) {
    const references = [];
    await start(object => (references.push(weakly(object)), object));
    await idle();
    gc();
    expect(references).to.have.length(50);
    return references.filter(reference => reference.deref()).length;
  }
  const { signal } = new AbortController();
  const native = never();
  const pending = CPromise.detach(never);
  const rounds = {
    parent: track =>
      track(
        CPromise.from(function* () {
          yield;
        }),
      ),
    signal: track =>
      track(
        CPromise.from(
          function* () {
            yield;
          },
          { signal },
        ),
      ),
    'raced native promise': track => track(CPromise.race([native, 1])),
    'raced CPromise': track => track(CPromise.race([pending, 1])),
    'yielded native promise': track => {
      const task = CPromise.from(function* () {
        yield native;
      });
      track(task).cancel();
      return task.canceled();
    },
  };
  for (const [name, round] of Object.entries(rounds)) {
    it(`keeps nothing of finished work: a ${name}`, async () => {
      let parent;
      const count = await survivors(
        track =>
          new Promise(done => {
            parent = CPromise.from(function* () {
              for (let i = 0; i < 50; i++) yield round(track);
              yield;
              done();
              yield untilCanceled();
            });
          }),
      );
      expect(count).to.be.at.most(1);
      parent.cancel();
    });
  }

  it('gets a bounded number of callbacks from tasks that leave it', async () => {
    const promise = never();
    const then = sinon.spy(Promise.prototype, 'then');
    try {
      for (let i = 0; i < 20; i++)
        CPromise.from(function* () {
          yield promise;
        }).cancel();
    } finally {
      then.restore();
    }
    expect(then.thisValues.filter(each => each === promise).length).to.be.within(1, 2);
  });
});

describe('in Node', () => {
  it('console.log shows state and label, and no internals', async () => {
    const task = CPromise.from(function* load() {
      yield untilCanceled();
    });
    expect(inspect(task)).to.equal('CPromise "load" { <pending> }');
    await task.label('user').cancelAndWait();
    expect(inspect(task)).to.equal('CPromise "user" { <rejected, canceled> }');
    expect(inspect(CPromise.resolve())).to.equal('CPromise { <fulfilled> }');
    expect(types.isPromise(task)).to.equal(false);
  });

  it('JSON.stringify shows nothing of a task or its scope', async () => {
    const task = CPromise.from(function* () {
      const child = CPromise.resolve();
      yield child;
      return JSON.stringify({ task, child, scope: this });
    });
    expect(await task).to.equal('{"task":{},"child":{},"scope":{}}');
  });

  it('a recursion that overflows the stack while starting is a failure, not a hang', async () => {
    const down = () =>
      CPromise.from(function* () {
        yield down();
      });
    const viaFunction = () => CPromise.from(viaFunction);
    function* viaArray() {
      yield [viaArray];
    }
    const viaDefault = task(function* (inner = viaDefault()) {
      yield inner;
    });
    for (const start of [down, viaFunction, () => CPromise.from(viaArray), viaDefault])
      expect(await failure(start())).to.be.instanceOf(RangeError);
  });

  it('a thenable that answers with itself is a failure, not a hang', async () => {
    const mirror = { then: resolve => resolve(mirror) };
    expect(await failure(CPromise.from(mirror))).to.be.instanceOf(RangeError);
  });

  it('arrays that are nested too deeply for the stack are a failure, not a hang', async () => {
    for (const depth of [4000, 100_000]) {
      let nested = [];
      for (let level = 0; level < depth; level++) nested = [nested];
      expect(await failure(CPromise.from(nested))).to.be.instanceOf(RangeError);
    }
  });
});
