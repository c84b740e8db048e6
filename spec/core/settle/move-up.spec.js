import {
  boom,
  clock,
  CPromise,
  dirty,
  expect,
  finish,
  inspectTree,
  leaky,
  log,
  LONG,
  rejection,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('children that have been handed up', () => {
  useFakeClock();
  const leave = name => new CPromise((_, __, { onCancel }) => onCancel(() => log.push(name)), { label: name });
  /** Runs `start` two tasks further down, both of which succeed at once. */
  const below = start => void CPromise.from(() => void CPromise.from(() => void start()));

  it('keep their order, and show as children of their new owner', async () => {
    const root = CPromise.from(() => {
      below(() => {
        leave('a');
        below(() => ['b', 'c'].map(leave));
        below(() => ['d', 'e', 'f', 'g'].map(leave));
        below(() => leave('h'));
        leave('i');
      });
      return untilCanceled();
    });
    expect(inspectTree(root).children.map(({ name }) => name)).to.eql([...'abcdefghi']);
    await root.cancelAndWait();
    expect(log).to.eql([...'abcdefghi']);
  });

  it('are waited for by the defers once they are canceled, before the defers or by one of them', async () => {
    const children = [];
    await finish(
      CPromise.from(function* () {
        below(() => children.push(CPromise.from(sleeper('first', 5)), CPromise.from(sleeper('second', 5))));
        this.defer(() => log.push('last defer'));
        this.defer(() => (log.push('canceling defer'), children[1].cancel()));
        children[0].cancel();
      }),
    );
    expect([log, clock.now]).to.eql([['first', 'canceling defer', 'second', 'last defer'], 10]);
  });

  it('are waited for by a later defer if an earlier one leaves them canceled', async () => {
    await finish(
      CPromise.from(({ defer }) => {
        defer(() => log.push('last defer'));
        defer(() => below(() => CPromise.from(sleeper('child', 5)).cancel()));
      }),
    );
    expect(log).to.eql(['child', 'last defer']);
  });

  it('give a cleanup error to the canceled owner', async () => {
    const root = CPromise.from(() => (below(() => CPromise.from(leaky())), untilCanceled()));
    expect(await rejection(root.cancelAndWait())).to.equal(dirty);
  });

  it('are stopped if they come to an owner that has stopped the others', async () => {
    const root = CPromise.from(() => {
      for (const ms of [1, 2]) CPromise.shield(() => (below(() => leave(`late ${ms}`)), CPromise.delay(ms)));
      throw boom;
    });
    expect([await rejection(root), log]).to.eql([boom, ['late 1', 'late 2']]);
  });

  it('pause and resume with their new owner', async () => {
    const root = CPromise.from(() => {
      below(() => CPromise.delay(5).then(() => log.push(clock.now)));
      return CPromise.delay(LONG);
    });
    root.pause();
    await tick(20);
    root.resume();
    await tick(5);
    expect(take(log)).to.eql([25]);
    await root.cancelAndWait();
  });

  it('go on after an owner that succeeds while it waits for a spawned child', async () => {
    let late;
    const root = CPromise.from(({ spawn }) => {
      spawn(function* () {
        yield CPromise.delay(1);
        late = CPromise.delay(20, 'went on');
      });
      spawn(CPromise.delay(5));
    });
    expect([await finish(root), clock.now, await finish(late)]).to.eql([undefined, 5, 'went on']);
  });

  it('may end in the moment between coming to a stopped owner and being stopped', async () => {
    const root = CPromise.from(() => {
      CPromise.shield(function* () {
        yield CPromise.delay(1);
        CPromise.resolve().then(() => log.push('ended'));
      });
      throw boom;
    });
    expect([await rejection(root), log]).to.eql([boom, ['ended']]);
  });
});
