import {
  boom,
  clock,
  CPromise,
  errors,
  expect,
  failing,
  failure,
  finish,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('progress', () => {
  useFakeClock();
  const record = (promise, options) => promise.progress(value => log.push(value), options);
  /** Reports each value after 10 ms, and ends 10 ms after the last. */
  const reporting = (...values) =>
    CPromise.from(function* ({ progress }) {
      for (const value of values) {
        yield CPromise.delay(10);
        progress(value);
      }
      yield CPromise.delay(10);
    });

  it('never goes back, and ends at 1 on success', async () => {
    const task = reporting(-1, 0.5, 0.25, 0.5, 0.75);
    expect([record(task), task.progress()]).to.eql([task, 0]);
    await finish(task);
    expect([log, task.progress()]).to.eql([[0.5, 0.75, 1], 1]);
  });

  it('is at most 1', async () => {
    await finish(record(reporting(7)));
    expect(log).to.eql([1]);
  });

  it('stays where it was on a cancel', async () => {
    const task = CPromise.from(function* () {
      this.progress(0.5);
      try {
        yield untilCanceled();
      } finally {
        this.progress(0.9);
      }
    });
    const all = record(CPromise.all([task, untilCanceled()]));
    await all.cancelAndWait();
    expect([log, task.progress(), all.progress()]).to.eql([[0.25], 0.5, 0.25]);
  });

  it('does not count the inputs that a canceled combinator has left', async () => {
    const all = CPromise.all([never()]);
    all.cancel();
    expect(all.progress()).to.equal(0);
    await failure(all);
  });

  it('tells a late listener how far it is', async () => {
    record(CPromise.resolve());
    const all = CPromise.all([1, reporting(0.5)]);
    await tick(10);
    await finish(record(all));
    expect(log).to.eql([1, 0.75, 1]);
  });

  it('passes data on, also when the value stands still', async () => {
    let report;
    const source = new CPromise((resolve, reject, { progress }) => (report = progress)).progress((...args) =>
      log.push(args),
    );
    const link = source.catch(() => {}).progress((...args) => log.push(['link', ...args]));
    report(0, 'starting');
    report(0.5, 'half');
    expect(log).to.eql([
      [0, 'starting'],
      [0.5, 'half'],
      ['link', 0.5, 'half'],
    ]);
    await link.cancelAndWait();
  });

  it('adds up in all by weight', async () => {
    const heavy = reporting(0.5).weight(3);
    expect([heavy.weight(), CPromise.resolve().weight()]).to.eql([3, 1]);
    await finish(record(CPromise.all([heavy, CPromise.delay(5)])));
    expect(log).to.eql([0.25, 0.625, 1]);
  });

  it('gives a chain that ends in a catch its full share', async () => {
    await finish(record(CPromise.all([reporting(0.5).catch(() => {}), CPromise.delay(15).finally(() => {})])));
    expect(log).to.eql([0.25, 0.75, 1]);
  });

  it('counts a failure in allSettled as done', async () => {
    await finish(record(CPromise.allSettled([failing(1), CPromise.delay(5)])));
    expect(log).to.eql([0.5, 1]);
  });

  it('counts the items of a pool whose size is known', async () => {
    const all = CPromise.all(new Set([1, 2, 3, 4]), { concurrency: 1, mapper: () => reporting(0.5) });
    await tick(60);
    await finish(record(all));
    expect(take(log)).to.eql([0.75, 0.875, 1]);
    await finish(
      record(
        CPromise.all(function* () {
          yield reporting(0.5);
        }),
      ),
    );
    expect(log).to.eql([1]);
  });

  it('follows the furthest input of race and any', async () => {
    await finish(record(CPromise.race([reporting(0.1, 0.6), reporting(0.3, 0.4, 0.5)])));
    await finish(record(CPromise.any([failing(1), reporting(0.2)])));
    expect(log).to.eql([0.1, 0.3, 0.6, 1, 0.2, 1]);
  });

  it('adds up over the links of a chain', async () => {
    await finish(
      record(
        reporting(0.5)
          .then(() => CPromise.delay(5))
          .catch(() => {})
          .then(() => reporting(0.5))
          .weight(2),
      ),
    );
    expect(log).to.eql([0.125, 0.25, 0.5, 0.75, 1]);
  });

  it("adds up over a task's yields once it has an inner weight", async () => {
    await finish(
      record(
        CPromise.from(function* () {
          yield reporting(0.9);
          this.innerWeight(8);
          yield sleep(1);
          yield;
          yield reporting(0.5).weight(4);
          yield CPromise.delay(1);
        }),
      ),
    );
    expect(log).to.eql([0.125, 0.25, 0.5, 0.75, 0.875, 1]);
  });

  it('takes an inner weight of 0', async () => {
    await record(
      CPromise.from(function* () {
        this.innerWeight(0);
        yield;
        yield;
      }),
    );
    expect(log).to.eql([1]);
  });

  it('is throttled, and the last value always arrives', async () => {
    await finish(reporting(0.1, 0.2, 0.3, 0.4).progress(value => log.push([value, clock.now]), { throttle: 25 }));
    expect(take(log)).to.eql([
      [0.1, 10],
      [0.3, 35],
      [1, 50],
    ]);
    await rejection(record(reporting(0.1, 0.2).timeout(25), { throttle: 100 }));
    expect(log).to.eql([0.1, 0.2]);
  });

  it('lets a listener throw or cancel', async () => {
    const task = CPromise.from(function* () {
      this.innerWeight(2);
      yield;
      log.push('went on');
      yield;
    });
    await failure(
      task.progress(() => {
        task.cancel();
        throw boom;
      }),
    );
    expect([log, take(errors)]).to.eql([[], [boom]]);
  });

  it('follows work that a watched task yields later', async () => {
    const task = CPromise.from(function* () {
      this.innerWeight(2);
      yield CPromise.delay(1);
      yield CPromise.from(({ progress }) => (progress(0.5), CPromise.delay(1)));
    });
    await finish(task.progress(value => log.push(value)));
    expect(log).to.eql([0.5, 0.75, 1]);
  });

  it('counts a failed input of allSettled as done, and one of weight 0 not at all', async () => {
    const inputs = [failing(1), CPromise.delay(2).weight(0), CPromise.delay(3)];
    await finish(CPromise.allSettled(inputs).progress(value => log.push(value)));
    expect(log).to.eql([0.5, 1]);
  });

  it('does not hold a report of 1 back for the throttle', async () => {
    const task = CPromise.from(function* () {
      yield;
      this.progress(0.5);
      this.progress(1);
      yield untilCanceled();
    }).progress(value => log.push(value), { throttle: LONG });
    await tick();
    expect(log).to.eql([0.5, 1]);
    await task.cancelAndWait();
  });

  it('of a pool counts the items that ended before it was watched', async () => {
    const job = CPromise.all([1, 2, 3, 4], { mapper: ms => CPromise.delay(ms) });
    await tick(1);
    job.progress(value => log.push(value));
    await finish(job);
    expect(log).to.eql([0.25, 0.5, 0.75, 1]);
  });

  describe('in the middle of a chain', () => {
    /** A source that reports on demand, and four links after it. */
    function chain() {
      const source = {};
      const links = [
        new CPromise((resolve, reject, { progress }) => Object.assign(source, { resolve, reject, progress })),
      ];
      while (links.length < 5) links.push(links.at(-1).then(() => CPromise.delay(1)));
      record(links[4]);
      source.progress(0.5);
      return { source, links };
    }

    it('can be read and listened to at any time', async () => {
      const { source, links } = chain();
      expect(links.map(link => link.progress())).to.eql([0.5, 0.25, 0.5 / 3, 0.125, 0.1]);
      source.progress(0.75);
      const heard = [];
      links[3].progress(value => heard.push(value));
      source.resolve();
      await finish(links[4]);
      expect([log, heard]).to.eql([
        [0.1, 0.15, 0.2, 0.4, 0.6, 0.8, 1],
        [0.1875, 0.25, 0.5, 0.75, 1],
      ]);
    });

    it('reaches a branch that is added later', async () => {
      const { source, links } = chain();
      const heard = [];
      CPromise.all([links[1]]).progress(value => heard.push(value));
      source.resolve();
      await finish(links[4]);
      expect(heard).to.eql([0.25, 0.5, 1]);
    });

    it('stops at a canceled link, while the links above it go on', async () => {
      const { source, links } = chain();
      const other = links[1].then();
      links[3].cancel();
      source.progress(1);
      await failure(links[4]);
      expect([log, links[3].progress(), links[1].progress()]).to.eql([[0.1], 0.125, 0.5]);
      await other.cancelAndWait();
    });

    it('stays where it was after a failure', async () => {
      const { source, links } = chain();
      source.reject(boom);
      await failure(links[4]);
      expect(links.map(link => link.progress())).to.eql([0.5, 0.25, 0.5 / 3, 0.125, 0.1]);
    });
  });
});

describe('isCaptured of a scope', () => {
  it('is true once somebody listens to the progress of its work, or of work that waits for that', () => {
    const scopes = [];
    const [heard, below] = [1, 2, 3].map(() => new CPromise((resolve, reject, scope) => scopes.push(scope)));
    heard.progress(() => {});
    CPromise.all([below]).progress(() => {});
    expect(scopes.map(scope => scope.isCaptured)).to.eql([true, true, false]);
  });
});
