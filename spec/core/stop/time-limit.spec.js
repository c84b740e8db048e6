import {
  boom,
  clock,
  CPromise,
  expect,
  failure,
  finish,
  log,
  LONG,
  never,
  rejection,
  sleeper,
  TimeoutError,
  useFakeClock,
} from '../../support/index.js';

describe('timeouts and delays', () => {
  useFakeClock();

  it('cancels the promise itself, and the last call counts', async () => {
    const task = CPromise.from(sleeper('stopped'), { timeout: 5 });
    expect(task.timeout(100).timeout(20)).to.equal(task);
    expect(await rejection(task))
      .to.be.instanceOf(TimeoutError)
      .and.include({ message: 'timeout' });
    expect([log, clock.now, task.isCanceled]).to.eql([['stopped'], 20, true]);
  });

  it('is an ordinary error for the task that waits', async () => {
    const task = CPromise.from(function* () {
      try {
        yield CPromise.delay(LONG).timeout(5);
      } catch (error) {
        return yield CPromise.delay(1, error.name);
      }
    });
    expect([await finish(task), task.isCanceled]).to.eql(['TimeoutError', false]);
  });

  it('CPromise.timeout() limits only its own wait', async () => {
    const source = CPromise.delay(20, 'value');
    const patient = source.then();
    expect(await rejection(CPromise.timeout(source, 5))).to.be.instanceOf(TimeoutError);
    expect(await finish(patient)).to.equal('value');
    await rejection(CPromise.timeout(sleeper('stopped'), 5));
    expect(log).to.eql(['stopped']);
  });

  it('is cleared on every exit', async () => {
    await CPromise.from(function* () {
      yield;
    }).timeout(LONG);
    await failure(
      CPromise.from(function* () {
        yield;
        throw boom;
      }).timeout(LONG),
    );
    CPromise.from(never).timeout(LONG).cancel();
    CPromise.resolve().timeout(LONG);
    expect(clock.countTimers()).to.equal(0);
  });

  it('takes Infinity as never', () => {
    const promise = CPromise.delay(Infinity).timeout(5).timeout(Infinity);
    expect([clock.countTimers(), promise.isPending]).to.eql([0, true]);
  });

  for (const ms of [0, -5, -Infinity]) {
    it(`takes ${ms} as the next timer tick`, async () => {
      const promise = CPromise.delay(LONG).timeout(ms);
      await Promise.resolve();
      expect(promise.isCanceled).to.equal(false);
      clock.tick(0);
      expect(await failure(promise)).to.be.instanceOf(TimeoutError);
    });
  }

  it('waits for longer than a host timer can', async () => {
    const ms = 2 ** 32 + 5;
    await finish(CPromise.delay(ms));
    expect(clock.now).to.equal(ms);
  });
});
