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
  leaky,
  LONG,
  rejection,
  take,
  tick,
  TimeoutError,
  useFakeClock,
} from '../../support/index.js';

describe('the echo of a cancel', () => {
  useFakeClock();

  class APIUserAbortError extends Error {}
  const abortError = cause => Object.assign(new Error('aborted', { cause }), { name: 'AbortError' });
  const circle = abortError();
  circle.cause = circle;
  const suppressed = (error, suppressed) => Object.assign(new Error(), { name: 'SuppressedError', error, suppressed });
  const nest = suppressed();
  nest.error = nest.suppressed = nest;

  const echoes = {
    'the cancel itself': reason => reason,
    'a DOMException': () => new DOMException('aborted', 'AbortError'),
    'a name that ends in AbortError': () => Object.assign(new Error(), { name: 'RequestAbortError' }),
    'a class name that ends in it': () => new APIUserAbortError(),
    'the code ABORT_ERR': () => ({ code: 'ABORT_ERR' }),
    'the code ERR_CANCELED': () => ({ code: 'ERR_CANCELED' }),
    'an abort whose cause is an empty object': () => abortError({}),
    'an echo that suppresses an echo': reason => suppressed(abortError(), suppressed(abortError(), reason)),
    'an abort that the cancel caused': reason => abortError(reason),
    'an abort that wraps such an abort': reason => abortError(abortError(reason)),
    'an abort that another plain cancel caused': () => abortError(new CanceledError()),
  };
  const failures = {
    'an error that only names the cancel as its cause': cause => new Error('rollback failed', { cause }),
    'a name that only starts with AbortError': () => Object.assign(new Error(), { name: 'AbortErrorHandlerFailed' }),
    "an abort at a cleanup's own deadline": () => abortError(new DOMException('late', 'TimeoutError')),
    "an abort at a cleanup's own timeout": () => abortError(new TimeoutError()),
    "an abort by a cleanup's own controller": () => abortError(AbortSignal.abort().reason),
    'an abort whose cause is an object with something in it': () => abortError({ status: 500 }),
    'an abort whose cause is an error with nothing in it': () => abortError(Object.create(Error.prototype)),
    'a failure that suppresses an echo': reason => suppressed(boom, reason),
    'an echo that suppresses a failure': () => suppressed(abortError(), boom),
    'an error that suppresses itself': () => nest,
    'an abort that is its own cause': () => circle,
    'an error that cannot be read': () => ({
      get code() {
        throw boom;
      },
    }),
    undefined: () => undefined,
  };

  /** A promise that rejects with `make(reason)` when the signal aborts. */
  const answering = (signal, make) =>
    signal.aborted
      ? Promise.reject(make(signal.reason))
      : new Promise((_, reject) => signal.addEventListener('abort', () => reject(make(signal.reason))));

  const places = {
    'a finally': make =>
      function* ({ signal }) {
        try {
          yield CPromise.delay(LONG);
        } finally {
          throw make(signal.reason);
        }
      },
    'a yielded shield': make =>
      function* ({ signal }) {
        yield CPromise.shield(answering(signal, make));
      },
    'a returned shield':
      make =>
      ({ signal }) =>
        CPromise.shield(answering(signal, make)),
    'a shield that nobody waits for':
      make =>
      ({ signal }) => (CPromise.shield(answering(signal, make)), CPromise.delay(LONG)),
    'a shield in all':
      make =>
      ({ signal }) =>
        CPromise.all([CPromise.shield(answering(signal, make))]),
    'a defer':
      make =>
      ({ signal, defer }) => (defer(() => answering(signal, make)), CPromise.delay(LONG)),
    'a finally handler':
      make =>
      ({ signal }) =>
        CPromise.delay(LONG).finally(() => answering(signal, make)),
  };

  for (const [place, workWith] of Object.entries(places)) {
    it(`leaves a timeout a timeout, from ${place}`, async () => {
      for (const [name, make] of Object.entries(echoes))
        expect(await rejection(CPromise.from(workWith(make)).timeout(5)), name).to.be.instanceOf(TimeoutError);
    });

    it(`is not taken for a failure from ${place}`, async () => {
      for (const [name, make] of Object.entries(failures)) {
        let thrown;
        const task = CPromise.from(workWith(reason => (thrown = make(reason))));
        expect((await rejection(task.timeout(5))) === thrown, name).to.equal(true);
      }
    });
  }

  for (const reason of [new Error('shutting down'), 'SIGTERM', new DOMException('late', 'TimeoutError')]) {
    it(`is the very reason of an outside signal, such as ${reason}`, async () => {
      for (const make of [() => reason, () => abortError(reason)]) {
        const controller = new AbortController();
        const task = CPromise.from(places['a defer'](make), { signal: controller.signal });
        const late = CPromise.from(places['a defer'](make));
        controller.abort(reason);
        const outcomes = await finish(Promise.all([task, late.listen(controller.signal)].map(failure)));
        for (const error of outcomes) expect(error).to.be.instanceOf(CanceledError);
      }
    });
  }

  it('is not an error that was merely given to cancel', async () => {
    expect(await rejection(CPromise.from(places['a defer'](() => boom)).cancelAndWait(boom))).to.equal(boom);
  });

  it('leaves a failure the only error of its task', async () => {
    const task = CPromise.from(({ signal, defer }) => {
      defer(() => answering(signal, abortError));
      throw boom;
    });
    expect(await failure(task)).to.equal(boom);
    await idle();
  });

  it("is not reported from a race's loser", async () => {
    expect(await finish(CPromise.race([places['a defer'](abortError), CPromise.delay(1, 'won')]))).to.equal('won');
    await idle();
  });

  it('is not reported from a cancel handler, early or late', async () => {
    const task = CPromise.from(({ onCancel, signal, defer }) => {
      onCancel(() => answering(signal, abortError));
      onCancel(() => answering(signal, () => boom));
      defer(() => onCancel(() => signal.throwIfAborted()));
      return CPromise.delay(LONG);
    });
    await rejection(task.timeout(1));
    expect(take(errors)).to.eql([boom]);
  });

  it('is not reported from an acquire', async () => {
    const late = abortError(new TimeoutError());
    for (const make of [() => new APIUserAbortError(), () => late]) {
      const task = CPromise.from(({ use }) =>
        use(function* ({ signal }) {
          yield answering(signal, make);
        }),
      );
      await task.cancelAndWait();
      await tick();
    }
    expect(take(errors)).to.eql([late]);
  });

  it('is an ordinary error in live work', async () => {
    const error = abortError();
    const reject = () => Promise.reject(error);
    const ways = [reject, ({ spawn }) => void spawn(reject), ({ defer }) => defer(reject)];
    for (const work of ways) expect(await failure(CPromise.from(work))).to.equal(error);
  });
});

describe('a cleanup error after the abort of an outside signal', () => {
  it('is no echo if it is not the reason of that', async () => {
    const controller = new AbortController();
    const task = CPromise.from(leaky(dirty), { signal: controller.signal });
    controller.abort(boom);
    expect(await failure(task)).to.equal(dirty);
  });
});
