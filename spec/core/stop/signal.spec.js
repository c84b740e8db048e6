import { markAsWrapper } from '../../../lib/base/wrapped.ts';
import {
  boom,
  CanceledError,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  finish,
  idle,
  log,
  LONG,
  never,
  sinon,
  sleep,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('the outside', () => {
  useFakeClock();

  it('scope.signal aborts on a cancel and on a failure, never on success', async () => {
    const start = body =>
      CPromise.from(function* () {
        log.push(this.signal);
        expect(this.signal).to.equal(log.at(-1));
        yield body;
      });
    await start(1);
    await failure(start(Promise.reject(boom)));
    start(never()).cancel('stop');
    expect(log[0]).to.be.instanceOf(AbortSignal).and.include({ aborted: false });
    expect(log[1].reason).to.be.instanceOf(CanceledError).and.include({ cause: boom });
    expect(log[2].reason.message).to.equal('stop');
  });

  it('scope.signal is right when it is first used late', async () => {
    const start = body => CPromise.from(scope => (log.push(scope), body));
    await CPromise.allSettled([start(1), start(Promise.reject(boom)), start(untilCanceled()).cancelAndWait()]);
    expect(log.map(scope => scope.signal.aborted)).to.eql([false, true, true]);
  });

  it('onCancel handlers run at once and in order, whatever their neighbors throw', async () => {
    let scope;
    const promise = new CPromise((resolve, reject, given) => (scope = given));
    scope.onCancel(() => {
      throw boom;
    });
    scope.onCancel(async () => {
      throw dirty;
    });
    scope.onCancel(error => log.push(error.message));
    promise.cancel('why');
    scope.onCancel(error => log.push(`late ${error.message}`));
    expect(log).to.eql(['why', 'late why']);
    await idle();
    expect(take(errors)).to.eql([boom, dirty]);
  });

  it('onCancel handlers see the whole tree canceled, and may cancel it again', async () => {
    let sibling;
    const task = CPromise.from(function* () {
      this.onCancel(() => log.push(sibling.isCanceled, task.cancel()));
      yield (sibling = CPromise.delay(LONG));
    });
    await task.cancelAndWait();
    expect(log).to.eql([true, false]);
  });

  it('onCancel handlers do not run on a failure or a success', async () => {
    const scopes = [];
    const start = body =>
      CPromise.from(scope => {
        scopes.push(scope);
        void scope.signal;
        scope.onCancel(() => log.push('ran'));
        return body;
      });
    await CPromise.allSettled([start(1), start(Promise.reject(boom))]);
    for (const scope of scopes) scope.onCancel(() => log.push('ran late'));
    expect(log).to.eql([]);
  });

  it('adds one listener to a signal however many listen, and removes it', async () => {
    const controller = new AbortController();
    const signal = sinon.spy(controller.signal, 'addEventListener') && controller.signal;
    sinon.spy(signal, 'removeEventListener');
    const counts = () => [signal.addEventListener.callCount, signal.removeEventListener.callCount];
    const quick = [1, 2].map(ms => CPromise.delay(ms).listen(signal).listen(signal));
    await tick(1);
    expect(counts()).to.eql([1, 0]);
    await finish(quick[1]);
    CPromise.resolve().listen(signal);
    expect(counts()).to.eql([1, 1]);
    const slow = [CPromise.from(never, { signal }), new CPromise(() => {}, { signal })];
    controller.abort(boom);
    const [first, second] = await Promise.all(slow.map(failure));
    expect(first).to.equal(second).and.include({ cause: boom });
    expect(counts()).to.eql([2, 2]);
  });

  it('never starts work whose signal has aborted, and lets go of what is running', async () => {
    const options = { signal: AbortSignal.abort('gone'), timeout: LONG };
    const work = () => log.push('started');
    const running = CPromise.delay(LONG);
    const all = [
      CPromise.from(work, options),
      CPromise.from([work, running], options),
      CPromise.run(work, options),
      new CPromise(work, options),
    ];
    for (const error of await Promise.all(all.map(failure))) expect(error.message).to.equal('gone');
    expect([log, running.isCanceled]).to.eql([[], true]);
  });

  it("calls a foreign thenable's cancel once, when its last waiter leaves", async () => {
    for (const foreign of [{ then() {} }, never()]) {
      foreign.cancel = sinon.spy();
      const wait = () =>
        CPromise.from(function* () {
          yield foreign;
        });
      const waiters = [wait(), CPromise.resolve(foreign), wait()];
      await waiters[0].cancelAndWait();
      await waiters[1].cancelAndWait();
      expect(foreign.cancel.called).to.equal(false);
      await waiters[2].cancelAndWait('last');
      await wait().cancelAndWait();
      expect(foreign.cancel.args.map(([error]) => error.message)).to.eql(['last']);
    }
  });

  it('reports a foreign cancel that throws', async () => {
    await CPromise.resolve({
      then() {},
      cancel() {
        throw boom;
      },
    }).cancelAndWait();
    expect(take(errors)).to.eql([boom]);
  });

  it('serves later waiters of a native promise that an earlier one has left', async () => {
    const native = sleep(5, 'value');
    const wait = () =>
      CPromise.from(function* () {
        return yield native;
      });
    wait().cancel();
    wait().cancel();
    expect(await finish(CPromise.all([wait(), wait()]))).to.eql(['value', 'value']);
    expect(await wait()).to.equal('value');
  });

  it('keeps a late rejection of a foreign promise quiet, if nothing waits for that', async () => {
    const late = () => sleep(5).then(() => Promise.reject(boom));
    CPromise.from([
      function* () {
        yield late();
      },
      late,
      Promise.reject(dirty),
    ]).cancel();
    await tick(5);
    await idle();
    expect(errors).to.eql([]);
  });

  it('a handler that rethrows a plain cancel is not reported', async () => {
    await new CPromise((resolve, reject, { onCancel }) => onCancel(CanceledError.rethrow)).cancelAndWait();
    expect(errors).to.eql([]);
  });

  it('a handler does not become a waiter of the CPromise that it returns', async () => {
    const work = CPromise.delay(LONG);
    await new CPromise((resolve, reject, { onCancel }) => onCancel(() => work)).cancelAndWait();
    await work.then().cancelAndWait();
    expect(work.isCanceled).to.equal(true);
  });

  it('the listener that was added to a signal is the one that is removed', async () => {
    const signal = { aborted: false, addEventListener: sinon.spy(), removeEventListener: sinon.spy() };
    await finish(CPromise.delay(1).listen(signal));
    expect(signal.removeEventListener.args).to.have.lengthOf(1).and.eql(signal.addEventListener.args);
  });

  it("a wrapper's CPromise is waited for in its place, by the key that every copy uses", async () => {
    const inner = CPromise.delay(LONG);
    const wrapper = { then: never };
    markAsWrapper(wrapper, never());
    markAsWrapper(wrapper, inner);
    await CPromise.from(wrapper).cancelAndWait();
    expect([inner.isCanceled, wrapper[Symbol.for('cpromise.wrapped')]]).to.eql([true, inner]);
  });
});
