import {
  boom,
  CanceledError,
  CPromise,
  E_REASON_CANCELED,
  E_REASON_UNMOUNTED,
  expect,
  failure,
  log,
  TimeoutError,
  untilCanceled,
} from '../../support/index.js';

const listening = ({ signal }) => (log.push(signal), untilCanceled());

/** Cancels work that has taken its signal, and gives the reason of that and the error of the work. */
async function cancelWith(reason) {
  const job = CPromise.from(listening);
  job.cancel(reason);
  return [log.pop().reason, await failure(job)];
}

describe('the reason of a signal', () => {
  const stops = {
    'a cancel': () => cancelWith(E_REASON_UNMOUNTED),
    'a cancel with a cause': () => cancelWith(boom),
    'a frozen cancel': () => cancelWith(Object.freeze(new CanceledError('frozen'))),
    async "a race's loser"() {
      const loser = CPromise.from(listening);
      await CPromise.race([loser, 1]);
      return [log.pop().reason, await failure(loser)];
    },
    async 'the failure of a sibling'() {
      const sibling = CPromise.from(listening);
      await failure(CPromise.all([sibling, Promise.reject(boom)]));
      return [log.pop().reason, await failure(sibling)];
    },
    async 'a cancel after a commit'() {
      const job = CPromise.from(function* (scope) {
        yield CPromise.commit(1);
        queueMicrotask(() => job.cancel());
        yield listening(scope);
      });
      const error = await failure(job);
      expect(error.committed).to.equal(true);
      return [log.pop().reason, error];
    },
  };

  for (const [name, stop] of Object.entries(stops)) {
    it(`is an AbortError that stands for the cancel, at ${name}`, async () => {
      const [reason, error] = await stop();
      const { message, code, cause, committed } = error;
      expect(reason).to.be.instanceOf(DOMException).and.instanceOf(Error).and.instanceOf(CanceledError);
      expect([reason.name, String(reason), error.name]).to.eql([
        'AbortError',
        `AbortError: ${message}`,
        'CanceledError',
      ]);
      expect([reason.message, reason.code, reason.cause, reason.committed]).to.eql([message, code, cause, committed]);
      expect(CanceledError.from(reason)).to.equal(error);
    });

    it(`can be read through, as a logger does, at ${name}`, async () => {
      const [reason, error] = await stop();
      const fields = { stack: reason.stack };
      for (const key in reason) fields[key] = reason[key];
      // Where there is no stack, Firefox has an empty one.
      expect([fields.message, fields.stack ?? '']).to.eql([error.message, error.stack ?? '']);
    });
  }

  it('has the fields of a cancel of your own class, and still its name', async () => {
    class Logout extends CanceledError {
      name = 'Logout';
      user = 'Ada';
    }
    const [reason, error] = await cancelWith(new Logout());
    expect([reason.name, reason.user, reason.code, error.name]).to.eql([
      'AbortError',
      'Ada',
      E_REASON_CANCELED,
      'Logout',
    ]);
  });

  it('is the TimeoutError itself at a timeout', async () => {
    const error = await failure(CPromise.timeout(listening, 1));
    expect(log[0].reason).to.equal(error).and.be.instanceOf(TimeoutError);
  });

  it('is one object for a whole tree, also for a signal that is first used late', async () => {
    let late;
    const job = CPromise.all([listening, listening, scope => ((late = scope), untilCanceled())]);
    await job.cancelAndWait();
    expect(new Set([...log, late.signal].map(({ reason }) => reason)).size).to.equal(1);
  });

  const ways = {
    'throws it': signal => CPromise.from(() => signal.throwIfAborted()),
    'follows a promise that rejects with it': signal => CPromise.resolve(Promise.reject(signal.reason)),
    'has such an input': signal => CPromise.all([Promise.reject(signal.reason)]),
    'throws it in a handler': signal => CPromise.resolve().then(() => signal.throwIfAborted()),
    'listens to the signal': signal => CPromise.from(untilCanceled, { signal }),
    'is canceled with it': signal => CPromise.from(({ cancel }) => cancel(signal.reason)),
  };
  for (const [way, start] of Object.entries(ways)) {
    it(`gives way to the CanceledError in work that ${way}`, async () => {
      const job = CPromise.from(listening);
      job.cancel();
      expect(await failure(start(log[0]))).to.equal(await failure(job));
    });
  }
});
