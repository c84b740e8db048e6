import {
  clock,
  CPromise,
  expect,
  failure,
  finish,
  log,
  LONG,
  rejection,
  sinon,
  sleeper,
  tick,
  useFakeClock,
} from '../../support/index.js';

describe('retry', () => {
  useFakeClock();
  const alwaysFails = () => {
    throw new Error(`attempt ${log.push(clock.now)}`);
  };

  it('makes three further attempts by default, and rejects with the last error', async () => {
    expect((await rejection(CPromise.retry(alwaysFails))).message).to.equal('attempt 4');
  });

  it('backs off exponentially, with jitter and a cap', async () => {
    const random = sinon.stub(Math, 'random').returns(0);
    random.onSecondCall().returns(1);
    await rejection(CPromise.retry(alwaysFails, { retries: 10 })).finally(() => random.restore());
    expect(log.slice(1).map((time, index) => time - log[index])).to.eql([
      100, 400, 400, 800, 1600, 3200, 6400, 12800, 15000, 15000,
    ]);
  });

  it('asks delay and shouldRetry', async () => {
    const delay = sinon.spy(attempt => attempt * 10);
    await rejection(
      CPromise.retry(alwaysFails, {
        retries: Infinity,
        delay,
        shouldRetry: async (error, attempt) => error.message !== 'attempt 3' && attempt < 9,
      }),
    );
    expect(log).to.eql([0, 10, 30]);
    expect(delay.lastCall.args[1].message).to.equal('attempt 2');
  });

  it('limits each attempt, and lets it clean up before the next', async () => {
    let attempts = 0;
    expect(
      await finish(CPromise.retry(() => (++attempts < 3 ? sleeper('stopped', 5)() : 'ok'), { delay: 1, timeout: 20 })),
    ).to.equal('ok');
    expect([log, clock.now]).to.eql([['stopped', 'stopped'], 52]);
  });

  it('is canceled in an attempt or in its backoff', async () => {
    for (const work of [sleeper('stopped'), alwaysFails]) {
      const retrying = CPromise.retry(work, { delay: LONG });
      await tick();
      await retrying.cancelAndWait();
    }
    expect(log).to.eql(['stopped', 0]);
  });

  it('refuses bad input by name', async () => {
    expect(() => CPromise.retry(Promise.resolve())).to.throw(
      TypeError,
      'work must be a function, so that it can run again',
    );
    for (const [name, value] of Object.entries({ retries: -1, delay: '1', timeout: NaN, shouldRetry: true })) {
      expect(() => CPromise.retry(alwaysFails, { [name]: value })).to.throw(TypeError, `${name} must be`);
    }
    expect(log).to.eql([]);
    expect((await failure(CPromise.retry(alwaysFails, { delay() {} }))).message).to.match(
      /^the result of delay must be/,
    );
  });

  it('tries again after a plain cancel only if shouldRetry says so', async () => {
    const aborted = () => (log.push('attempt'), CPromise.from(1, { signal: AbortSignal.abort('user left') }));
    expect((await rejection(CPromise.retry(aborted))).message).to.equal('user left');
    expect(log.splice(0)).to.have.length(1);
    await rejection(CPromise.retry(aborted, { shouldRetry: () => true }));
    expect(log).to.have.length(4);
  });
});
