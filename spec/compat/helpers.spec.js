import { exclusivePromise, makeCancellable, pSomeFirst } from '../../lib/compat/index.ts';
import {
  CanceledError,
  CPromise,
  expect,
  failure,
  finish,
  log,
  never,
  sleep,
  sleeper,
  tick,
  useFakeClock,
} from '../support/index.js';

describe('makeCancellable', () => {
  it('takes a plain value, and gives a signal only when abortable', async () => {
    expect(await makeCancellable(context => context)).to.eql({});
    expect((await makeCancellable(context => context, { abortable: true })).signal).to.be.instanceOf(AbortSignal);
    expect(() => makeCancellable()).to.throw(TypeError, 'fn must be');
  });

  it('rejects with the given reason, or else the default one', async () => {
    for (const [reason, message] of [
      ['given', 'given'],
      [undefined, 'default'],
    ]) {
      const promise = makeCancellable(({ signal }) => (log.push(signal), never()), {
        abortable: true,
        cancelReason: 'default',
      });
      expect(promise.isCancelled()).to.equal(false);
      promise.cancel(reason);
      expect([promise.isCancelled(), log.pop().aborted, (await failure(promise)).message]).to.eql([
        true,
        true,
        message,
      ]);
    }
  });
});

describe('pSomeFirst', () => {
  it('gives the first success in order, or the fallback, or rejects with the reasons', async () => {
    expect(await pSomeFirst([sleep(5, 1), Promise.resolve(2)])).to.equal(1);
    expect(await pSomeFirst([Promise.reject('a')], 7)).to.equal(7);
    expect(await failure(pSomeFirst([Promise.reject('a'), Promise.reject(42)]))).to.eql(['a', 42]);
  });

  it('is canceled with its inputs', async () => {
    await pSomeFirst([CPromise.from(sleeper('stopped'))]).cancelAndWait();
    expect(log).to.eql(['stopped']);
  });
});

describe('exclusivePromise', () => {
  useFakeClock();

  it("never runs the earlier chain's handlers, however far it has come", async () => {
    const search = exclusivePromise(text => sleep(5, text));
    const show = text =>
      search(text)
        .then(found => sleep(5, found))
        .then(
          found => log.push(found),
          () => log.push('failed'),
        );
    show('in its call');
    show('in its chain');
    await tick(7);
    await finish(show('latest'));
    expect(log).to.eql(['latest']);
  });

  it('can be called by its own run', async () => {
    const next = exclusivePromise(function* (round) {
      yield CPromise.delay(1);
      log.push(round);
      if (round < 2) next(round + 1);
    });
    next(0);
    await tick(5);
    expect(log).to.eql([0, 1, 2]);
    expect(() => exclusivePromise()).to.throw(TypeError, 'fn must be a function');
  });

  it('does not hang a task that yields the earlier call', async () => {
    const search = exclusivePromise(sleeper('stopped'));
    const task = CPromise.from(function* () {
      yield search();
    });
    search().cancel();
    expect(await failure(task)).to.be.instanceOf(CanceledError);
  });
});
