import {
  boom,
  clock,
  CPromise,
  expect,
  failure,
  finish,
  log,
  LONG,
  rejection,
  sleep,
  tick,
  TimeoutError,
  useFakeClock,
} from '../../support/index.js';

describe('scope.timeout', () => {
  useFakeClock();

  const rounds = (limit, ...waits) =>
    function* ({ timeout }) {
      for (const ms of waits) {
        log.push(timeout(limit));
        yield CPromise.delay(ms);
      }
      return 'done';
    };

  it('is an idle limit when it is called in each round, and returns nothing', async () => {
    expect(await rejection(CPromise.from(rounds(10, 9, 9, 9, LONG)))).to.be.instanceOf(TimeoutError);
    expect([clock.now, log]).to.eql([37, Array(4).fill(undefined)]);
  });

  it('neither lifts the limit of the promise, nor is lifted by it', async () => {
    await rejection(CPromise.from(rounds(100, 9, 9, 9), { timeout: 20 }));
    await rejection(CPromise.from(rounds(5, LONG)).timeout(Infinity));
    expect(clock.now).to.equal(25);
  });

  it('is lifted by Infinity', async () => {
    const task = CPromise.from(({ timeout }) => (timeout(1), timeout(Infinity), CPromise.delay(5, 'done')));
    expect(await finish(task)).to.equal('done');
  });

  it('leaves no timer, however the work ends', async () => {
    await CPromise.from(({ timeout }) => timeout(LONG));
    await new CPromise((resolve, _, { timeout }) => (timeout(LONG), resolve()));
    await failure(CPromise.from(({ timeout }) => (timeout(LONG), CPromise.reject(boom))));
    const slowToStop = CPromise.from(
      ({ timeout }) => (timeout(LONG), CPromise.shield(CPromise.withResolvers().promise)),
    );
    slowToStop.cancel();
    expect(clock.countTimers()).to.equal(0);
  });

  it('does not cut a slow release short, unless the release sets it', async () => {
    const slow = CPromise.from(({ timeout, defer }) => (timeout(5), defer(() => (timeout(1), sleep(10))), 'done'));
    expect(await finish(slow)).to.equal('done');
    const bounded = CPromise.from(({ defer }) => defer(({ timeout }) => (timeout(1), CPromise.delay(LONG))));
    expect(await rejection(bounded)).to.be.instanceOf(TimeoutError);
  });

  it('works in an executor', async () => {
    expect(await rejection(new CPromise((_, __, { timeout }) => timeout(5)))).to.be.instanceOf(TimeoutError);
  });

  it('stands still in a pause', async () => {
    const task = CPromise.from(rounds(10, LONG));
    await tick(4);
    task.pause();
    await tick(100);
    task.resume();
    await rejection(task);
    expect(clock.now).to.equal(110);
  });
});

describe('scope.timeLeft', () => {
  useFakeClock();
  const left = ({ timeLeft }) => timeLeft();

  it('is Infinity without a limit', async () => {
    expect([await CPromise.from(left), await CPromise.from(left, { timeout: Infinity })]).to.eql([Infinity, Infinity]);
  });

  it('gives the whole ms to the soonest limit of the work and its owners', async () => {
    const task = CPromise.from(
      function* () {
        yield CPromise.delay(30);
        log.push(left(this), yield CPromise.from(left, { timeout: 500 }), yield CPromise.timeout(left, 20));
        this.timeout(50);
        log.push(
          ...(yield CPromise.all([
            left,
            () => CPromise.retry(left),
            new CPromise((resolve, _, scope) => resolve(left(scope))),
          ])),
        );
      },
      { timeout: 100.9 },
    );
    await finish(task);
    expect(log).to.eql([70, 70, 20, 50, 50, 50]);
  });

  it('sees a limit that is set on the promise from the second step on', async () => {
    const task = CPromise.from(function* () {
      return [left(this), (yield, left(this))];
    });
    expect(await task.timeout(10)).to.eql([Infinity, 10]);
  });

  it("ends at a shield, whose own limit counts, and at detached work; an acquire has its task's", async () => {
    function* work({ use, defer }) {
      defer(scope => log.push(left(scope)));
      return yield [
        CPromise.shield(() => CPromise.from(left)),
        CPromise.shield(scope => (scope.timeout(500), CPromise.from(left))),
        CPromise.detach(left),
        use(left, () => {}),
      ];
    }
    expect([await CPromise.from(work, { timeout: 100 }), log]).to.eql([[Infinity, 500, Infinity, 100], [Infinity]]);
  });

  it('follows a child that has moved up', async () => {
    function* leavesChild() {
      CPromise.from(function* () {
        yield CPromise.delay(10);
        log.push(left(this));
      });
    }
    await finish(CPromise.from(() => CPromise.timeout(leavesChild, 20).delay(50), { timeout: 100 }));
    expect(log).to.eql([90]);
  });

  it('is 0 once the work is canceled or has failed, also in what it starts then and in its acquire', async () => {
    const task = CPromise.from(function* ({ use }) {
      try {
        yield use(
          scope => sleep(5).then(() => log.push(left(scope))),
          () => {},
        );
      } finally {
        log.push(left(this));
        CPromise.from(scope => log.push(left(scope)));
      }
    });
    await finish(task.cancelAndWait());
    await failure(CPromise.from(scope => (scope.defer(() => log.push(left(scope))), CPromise.reject(boom))));
    expect(log).to.eql([0, 0, 0, 0]);
  });

  it('stands still in a pause, and is never below 0', async () => {
    let scope;
    const task = CPromise.from(given => ((scope = given), CPromise.delay(LONG)), { timeout: 100 });
    await tick(40);
    task.pause();
    await tick(500);
    expect(left(scope)).to.equal(60);
    task.resume();
    clock.setSystemTime(clock.now + 1000);
    expect(left(scope)).to.equal(0);
    await task.cancelAndWait();
  });
});

describe('scope.label', () => {
  it('names the work from within', () => {
    expect(CPromise.from(({ label }) => label('order 7')).label()).to.equal('order 7');
    expect(new CPromise((_, __, { label }) => label('reply')).label()).to.equal('reply');
  });
});
