import {
  ASYNC_DISPOSE,
  boom,
  clock,
  CPromise,
  dirty,
  E_REASON_DISPOSED,
  errors,
  expect,
  failing,
  failure,
  finish,
  idle,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  taskGroup,
  tick,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../support/index.js';

const dispose = group => group[ASYNC_DISPOSE]();

describe('taskGroup', () => {
  useFakeClock();
  let group, failures;
  beforeEach(() => {
    failures = [];
    group = taskGroup({ onError: error => failures.push(error) });
  });
  afterEach(() => expect(failures, 'failures that the spec did not expect').to.eql([]));

  it('starts a member at once, with its options, and counts it until its cleanup has run', async () => {
    const member = group.spawn(
      function* () {
        log.push(group.size);
        this.defer(() => CPromise.delay(10));
        return 'result';
      },
      { label: 'member' },
    );
    await tick(5);
    expect([log, group.size, member.label()]).to.eql([[1], 1, 'member']);
    expect([await finish(member), group.size]).to.eql(['result', 0]);
  });

  it('keeps a member from its caller, even one that waits for it, and belongs to no task itself', async () => {
    let own, member;
    const caller = CPromise.from(function* () {
      own = taskGroup();
      yield (member = own.spawn(() => CPromise.delay(10, 'done')));
    });
    await caller.cancelAndWait();
    expect([clock.now, await finish(member), await own.spawn(() => 'more')]).to.eql([0, 'done', 'more']);
  });

  it('lets a member be canceled by itself', async () => {
    const [first, second] = [group.spawn(sleeper('first')), group.spawn(sleeper('second'))];
    await first.cancelAndWait();
    expect([log, group.size]).to.eql([['first'], 1]);
    await second.cancelAndWait();
  });

  describe('failures', () => {
    it('go to onError, timeouts too, and the others go on', async () => {
      group.spawn(failing(5));
      group.spawn(never, { timeout: 6 });
      CPromise.race([group.spawn(failing(7, dirty)), 'winner']);
      group.spawn(() => CPromise.delay(10).then(() => log.push('went on')));
      await finish(group.join());
      await idle();
      expect([take(failures).map(({ message }) => message), log]).to.eql([
        ['boom', 'timeout', 'cleanup failed'],
        ['went on'],
      ]);
    });

    it('do not, if somebody handles them, even just after the join', async () => {
      const [caught, awaited, late] = [1, 2, 3].map(() => group.spawn(() => Promise.reject(boom)));
      caught.catch(() => {});
      await failure(awaited);
      await group.join();
      expect(await failure(late)).to.equal(boom);
      await idle();
    });

    it('do, once the only waiter has left', async () => {
      await CPromise.from(() => group.spawn(failing(5))).cancelAndWait();
      await finish(group.join());
      await idle();
      expect(take(failures)).to.eql([boom]);
    });

    it('go to the general onError by default, as does what onError throws', async () => {
      taskGroup().spawn(() => Promise.reject(boom));
      taskGroup({ onError: () => Promise.reject(dirty) }).spawn(() => Promise.reject(boom));
      await idle();
      expect(take(errors)).to.eql([boom, dirty]);
    });
  });

  describe('join', () => {
    it('fulfills at once for an empty group, and can be used again', async () => {
      await group.join();
      group.spawn(CPromise.delay(10));
      await finish(CPromise.all([group.join(), group.join()]));
      expect(clock.now).to.equal(10);
    });

    it('waits for members that members and their handlers add', async () => {
      const visit = n => group.spawn(() => CPromise.delay(10).then(() => void (n && visit(n - 1))));
      visit(1);
      group.spawn(CPromise.delay(25)).then(() => visit(0));
      await finish(group.join());
      expect([clock.now, group.size]).to.eql([35, 0]);
    });

    it('stops no member when it is canceled', async () => {
      const member = group.spawn(() => CPromise.delay(10, 'done'));
      await rejection(group.join().timeout(5));
      expect(await finish(member)).to.equal('done');
    });

    it('warns if a member waits for it', async () => {
      group.spawn(CPromise.delay(10));
      group.spawn(() => group.join());
      await tick(10);
      await idle();
      expect(take(warnings)).to.eql([
        'cpromise: a member of a task group waits for that group to be empty, which is a deadlock.',
      ]);
      await finish(dispose(group));
    });
  });

  describe('drain', () => {
    it('ends as soon as the members have', async () => {
      group.spawn(CPromise.delay(10));
      await finish(group.drain(LONG));
      expect(clock.now).to.equal(10);
    });

    it('cancels the rest when the time is up, whoever waits for them, and waits for their cleanup', async () => {
      group.spawn(() => CPromise.delay(10).then(() => log.push('quick')));
      const waiter = failure(CPromise.from(() => group.spawn(sleeper('slow', 5))));
      await finish(group.drain(50));
      expect([log, clock.now, group.size]).to.eql([['quick', 'slow'], 55, 0]);
      expect(await waiter).to.include({ name: 'CanceledError', message: 'the group was drained' });
    });

    it('refuses new work from its call on, quietly, and stops work that was already running', async () => {
      const draining = group.drain(10);
      const running = CPromise.from(sleeper('running'));
      const refused = [group.spawn(() => log.push('started')), group.spawn(running)];
      expect(group.size).to.equal(0);
      group.spawn(never);
      for (const each of refused) expect(CPromise.isCanceledError(await failure(each))).to.equal(true);
      await draining;
      await idle();
      expect(log).to.eql(['running']);
    });

    it('keeps the soonest of two times, even if its caller has given up', async () => {
      group.spawn(sleeper('member'));
      const slow = group.drain(LONG);
      group.drain(20).cancel();
      await finish(slow);
      expect([log, clock.now]).to.eql([['member'], 20]);
    });

    it('fulfills although cleanups fail, which go to onError', async () => {
      group.spawn(leaky(dirty));
      group.spawn(leaky(boom, 5));
      await finish(group.drain(0));
      await idle();
      expect(take(failures)).to.eql([dirty, boom]);
    });

    it('can be started by a member', async () => {
      const member = group.spawn(() => group.drain(10));
      expect((await rejection(member)).message).to.equal('the group was drained');
    });

    it('lets a commit stand, and says so only of that member', async () => {
      const paying = group.spawn(function* () {
        yield CPromise.commit(() => CPromise.delay(20));
        yield untilCanceled();
      });
      const outcomes = [paying, group.spawn(sleeper('other'))].map(failure);
      await finish(group.drain(5));
      expect((await Promise.all(outcomes)).map(({ committed }) => committed)).to.eql([true, false]);
    });
  });

  describe('disposing', () => {
    it('cancels at once when the task that uses it ends', async () => {
      let member;
      const task = CPromise.from(function* () {
        const own = yield this.use(() => taskGroup());
        member = failure(own.spawn(sleeper('member', 5)));
      });
      await finish(task);
      expect([log, clock.now, (await member).code]).to.eql([['member'], 5, E_REASON_DISPOSED]);
    });

    it('reaches a member in its first step', async () => {
      group.spawn(function* () {
        dispose(group);
        yield;
        log.push('went on');
      });
      await group.join();
      expect(log).to.eql([]);
    });

    it('stops what members have left running, which join does not wait for', async () => {
      group.spawn(() => void CPromise.from(leaky(dirty, 5)));
      await group.join();
      group.spawn(function* () {
        this.defer(() => CPromise.delay(10));
        CPromise.from(sleeper('left by a member that was too far to cancel'));
      });
      await finish(dispose(group));
      expect([log.length, take(failures), clock.now]).to.eql([1, [dirty], 15]);
    });

    it('waits for what members have left running for the grace of the group', async () => {
      const graced = taskGroup({ grace: 100 });
      graced.spawn(() => void CPromise.from(() => sleep(20).then(() => log.push('waited for'))));
      await finish(dispose(graced).then(() => log.push('disposed')));
      expect(log).to.eql(['waited for', 'disposed']);
    });

    it('waits for async functions for the grace of the group, or for their own', async () => {
      const work = name => () => sleep(20).then(() => log.push(name));
      const [graced, other] = [taskGroup({ grace: 100 }), taskGroup({ grace: 100 })];
      other.spawn(work('left'), { grace: 0 });
      graced.spawn(work('waited for'), { label: 'member', grace: undefined });
      await dispose(other);
      expect(log).to.eql([]);
      await finish(dispose(graced));
      expect(log).to.eql(['left', 'waited for']);
    });
  });

  it('refuses bad input by name, and starts nothing', async () => {
    const work = () => log.push('started');
    const calls = [
      ['options', () => taskGroup(5)],
      ['grace', () => taskGroup({ grace: -1 })],
      ['onError', () => taskGroup({ onError: 'log' })],
      ['work', () => group.spawn(async function* () {})],
      ['timeout', () => group.spawn(work, { timeout: '1' })],
      ['options', () => taskGroup({ grace: 1 }).spawn(work, 5)],
      ['ms', () => group.drain()],
    ];
    for (const [name, call] of calls) expect(call).to.throw(TypeError, `${name} must be`);
    expect([log, group.size, await group.spawn('still open')]).to.eql([[], 0, 'still open']);
  });
});
