import {
  clock,
  CPromise,
  exclusive,
  expect,
  finish,
  log,
  never,
  rejection,
  sleep,
  sleeper,
  tick,
  TimeoutError,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('pause', () => {
  useFakeClock();

  it('holds a tree at its next checkpoints', async () => {
    const steps = (name, wait) =>
      function* () {
        yield wait();
        log.push(name);
      };
    const task = CPromise.from([
      steps('native', () => sleep(1)),
      steps('value', () => 1),
      () => CPromise.resolve(sleep(1)).then(() => log.push('link')),
    ]);
    expect([task.resume(), task.pause(), task.pause(), task.isPaused]).to.eql([false, true, false, true]);
    await tick(50);
    expect(log).to.eql([]);
    expect([task.resume(), task.isPaused]).to.eql([true, false]);
    await task;
    expect(log).to.have.members(['native', 'value', 'link']);
    expect(task.pause()).to.equal(false);
  });

  it('makes delays and timeouts stand still', async () => {
    const task = CPromise.from(function* () {
      yield CPromise.delay(10);
      log.push(clock.now);
      yield never();
    }).timeout(20);
    await tick(4);
    task.pause();
    expect(clock.countTimers()).to.equal(0);
    await tick(100);
    task.resume();
    expect(await rejection(task)).to.be.instanceOf(TimeoutError);
    expect([log, clock.now]).to.eql([[110], 120]);
  });

  it('holds what is started or yielded while it lasts', async () => {
    const outside = CPromise.delay(10);
    const task = CPromise.from(function* () {
      yield;
      task.pause();
      log.push(CPromise.delay(5));
      yield outside;
    });
    const second = CPromise.from(function* () {
      yield;
      second.pause();
      yield function* () {
        log.push('child');
      };
    });
    await tick(50);
    expect([log.length, log[0].isPending, outside.isPending]).to.eql([1, true, true]);
    task.resume();
    second.resume();
    await finish(task);
    expect([clock.now, log[1]]).to.eql([60, 'child']);
  });

  it('reaches the sources of a chain and of a combinator, but not shared or detached work', async () => {
    const [own, sharedWork, detached] = [CPromise.delay(5), CPromise.delay(5), CPromise.detach(CPromise.delay(5))];
    sharedWork.then();
    const all = CPromise.all([own.then(), sharedWork, detached]).then();
    all.pause();
    expect([own, sharedWork, detached].map(each => each.isPaused)).to.eql([true, false, false]);
    all.resume();
    await finish(all);
  });

  it('lets a child go on while an outside task needs it, but not for an await', async () => {
    let child;
    const owner = CPromise.from(function* () {
      yield (child = CPromise.delay(5, 'value'));
    });
    child.then();
    owner.pause();
    expect(child.isPaused).to.equal(true);
    expect(
      await finish(
        CPromise.from(function* () {
          return yield child.then();
        }),
      ),
    ).to.equal('value');
    expect(owner.isPending).to.equal(true);
    await owner.cancelAndWait();
  });

  it("keeps a child's own pause apart from its parent's", async () => {
    let child;
    const parent = CPromise.from(() => (child = CPromise.delay(5)));
    const after = action => (action(), child.isPaused);
    expect([
      after(() => child.pause()),
      after(() => parent.pause()),
      after(() => parent.resume()),
      after(() => parent.pause()),
      after(() => child.resume()),
      after(() => parent.resume()),
    ]).to.eql([true, true, true, true, true, false]);
    await finish(parent);
  });

  it('calls onPause and onResume', async () => {
    let scope;
    const task = CPromise.from(function* () {
      yield new CPromise((resolve, reject, given) => (scope = given));
    });
    scope.onPause(() => log.push('paused'));
    scope.onResume(() => log.push('resumed'));
    task.pause();
    scope.onPause(() => log.push('late'));
    task.resume();
    task.pause();
    await task.cancelAndWait();
    expect(log).to.eql(['paused', 'late', 'resumed', 'paused', 'late']);
  });

  it('gives way to a cancel, with all the cleanup', async () => {
    const task = CPromise.from(function* () {
      CPromise.shield(CPromise.delay(20).then(() => log.push('shield'))).pause();
      CPromise.from(({ defer }) => defer(() => CPromise.delay(10).then(() => log.push('defer'))));
      yield sleeper('cleaned', 5);
    });
    task.pause();
    await tick(100);
    await finish(task.cancelAndWait());
    expect([log, task.isPaused]).to.eql([['cleaned', 'defer', 'shield'], false]);
  });

  it('ends for an acquire when its task is canceled', async () => {
    const task = CPromise.from(({ use }) =>
      use(
        () => CPromise.delay(5, 'resource'),
        resource => log.push(resource),
      ),
    );
    task.pause();
    await finish(task.cancelAndWait());
    expect(log).to.eql(['resource']);
  });

  it('ends for the children that a paused task leaves running', async () => {
    const task = CPromise.from(function* () {
      yield;
      const child = CPromise.delay(5, 'ran');
      task.pause();
      return [child];
    });
    expect(await finish((await task)[0])).to.equal('ran');
  });

  it('keeps the time that a delay has left, whatever the date', async () => {
    await tick(1000);
    const delay = CPromise.delay(10);
    await tick(4);
    delay.pause();
    delay.resume();
    await finish(delay);
    expect(clock.now).to.equal(1010);
  });

  it('ends when the task that paused itself returns, so that its defers run', async () => {
    const task = CPromise.from(function* () {
      this.defer(() => CPromise.delay(5).then(() => log.push('deferred')));
      yield;
      task.pause();
    });
    await finish(task);
    expect(log).to.eql(['deferred']);
  });

  it('lets go of the children of a task that succeeds while it is paused', async () => {
    let leftover;
    const link = CPromise.from(function* () {
      yield;
      leftover = CPromise.delay(5);
      link.pause();
    }).then();
    await tick(5);
    expect([leftover.state, link.isPaused]).to.eql(['fulfilled', true]);
    await link.cancelAndWait();
  });

  it('reaches the children that are left to it by a task which an outside task kept going', async () => {
    let child, leftover;
    const owner = CPromise.from(function* () {
      yield (child = CPromise.from(function* () {
        yield CPromise.delay(5);
        leftover = CPromise.delay(5);
      }));
      yield untilCanceled();
    });
    const outside = CPromise.from(function* () {
      yield child;
    });
    owner.pause();
    await finish(outside);
    await tick(100);
    expect([leftover.isPaused, leftover.state]).to.eql([true, 'pending']);
    owner.resume();
    await tick(5);
    expect(leftover.state).to.equal('fulfilled');
    await owner.cancelAndWait();
  });

  it('ends for an `exclusive` call that replaces the paused call which made it', async () => {
    let second;
    const search = exclusive(function* (isFirst) {
      yield CPromise.delay(5);
      if (!isFirst) return 'second';
      first.pause();
      second = search(false);
    });
    const first = search(true);
    await tick(10);
    expect([first.isCanceled, second.isPaused, second.state]).to.eql([true, false, 'fulfilled']);
  });

  it('does not call an onResume handler that is added while paused until the resume', async () => {
    let scope;
    const promise = new CPromise((resolve, reject, given) => (scope = given));
    promise.pause();
    scope.onResume(() => log.push('resumed'));
    expect(log).to.eql([]);
    promise.resume();
    expect(log).to.eql(['resumed']);
  });

  it('does not reach shared work at the moment that its other waiter is detached', async () => {
    let work;
    const owner = CPromise.from(function* () {
      yield (work = new CPromise(() => {}));
    });
    let group;
    const other = CPromise.from(function* () {
      yield (group = CPromise.all([owner, work]));
    });
    owner.pause();
    group.atomic('detached');
    expect(work.isPaused).to.equal(false);
    other.cancel();
    await group.cancelAndWait();
  });
});
