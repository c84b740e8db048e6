import {
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  expect,
  failure,
  finish,
  inspectTree,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('a task owns what it starts', () => {
  useFakeClock();

  it('cancels all children at once, and unwinds innermost first', async () => {
    let unyielded;
    const task = CPromise.from(function* () {
      this.defer(() => log.push('defer'));
      unyielded = CPromise.from(sleeper('unyielded', 20));
      try {
        yield function* () {
          try {
            yield sleeper('inner', 5);
          } finally {
            log.push('middle');
          }
        };
      } finally {
        log.push('outer');
      }
    });
    task.cancel();
    expect(unyielded.isCanceled).to.equal(true);
    await rejection(task);
    expect(log).to.eql(['inner', 'middle', 'outer', 'unyielded', 'defer']);
  });

  it('waits for a yielded child that a sibling or an await also waits for', async () => {
    const task = CPromise.from(function* () {
      const child = CPromise.from(sleeper('child', 5));
      this.spawn(function* () {
        try {
          yield child;
        } finally {
          log.push('sibling');
        }
      });
      Promise.resolve(child).catch(() => {});
      try {
        yield child;
      } finally {
        log.push('parent');
      }
    });
    await tick();
    await finish(task.cancelAndWait());
    expect(log).to.eql(['child', 'sibling', 'parent']);
  });

  it('waits for a yielded child that was canceled before it', async () => {
    const child = CPromise.from(sleeper('child', 5));
    const task = CPromise.from(function* () {
      try {
        yield child;
      } finally {
        log.push('waiter');
      }
    });
    child.cancel();
    await finish(task.cancelAndWait());
    expect(log).to.eql(['child', 'waiter']);
  });

  it('cancels its children when it fails, with the failure as the cause', async () => {
    let child;
    const task = CPromise.from(function* () {
      child = CPromise.from(sleeper('child', 5));
      yield;
      throw boom;
    });
    expect(await rejection(task)).to.equal(boom);
    expect([log, task.isCanceled, (await failure(child)).cause]).to.eql([['child'], false, boom]);
  });

  it('owns what a plain or async function starts synchronously', async () => {
    await CPromise.from(async () => {
      await CPromise.from(sleeper('child'));
    }).cancelAndWait();
    expect(log).to.eql(['child']);
  });

  it('cancels what its cleanup starts and does not wait for', async () => {
    await CPromise.from(function* () {
      try {
        yield untilCanceled();
      } finally {
        CPromise.from(sleeper('late'));
      }
    }).cancelAndWait();
    expect(log).to.eql(['late']);
  });

  it('moves the children of a success up, where they stay in the tree', async () => {
    const root = CPromise.from(function* () {
      yield function* () {
        yield function* () {
          CPromise.from(sleeper('a'));
          CPromise.from(sleeper('b'));
        };
      };
      log.push('returned');
      yield untilCanceled();
    });
    await tick();
    expect(take(log)).to.eql(['returned']);
    await root.cancelAndWait();
    expect(log).to.eql(['a', 'b']);
  });

  it('lets the children of a successful root go on', async () => {
    const [child] = await CPromise.from(() => [CPromise.delay(5, 'done')]);
    expect(await finish(child)).to.equal('done');
  });

  it('cancels what a shield leaves running in a canceled tree', async () => {
    const task = CPromise.from(function* () {
      CPromise.shield(function* () {
        CPromise.from(sleeper('left running'));
        yield CPromise.delay(5);
      });
      CPromise.shield(CPromise.delay(50));
      yield never();
    });
    task.cancel();
    await tick(5);
    expect(log).to.eql(['left running']);
    await rejection(task);
  });

  it('cancels what a child has left running while its defers still run', async () => {
    const task = CPromise.from(function* () {
      try {
        yield function* () {
          CPromise.from(leaky());
          this.defer(() => CPromise.delay(10).then(() => log.push('released')));
        };
      } finally {
        log.push('parent');
      }
    });
    task.cancel();
    expect(clock.countTimers()).to.equal(1);
    expect(await rejection(task)).to.equal(dirty);
    expect(log).to.eql(['released', 'parent']);
  });

  it('owns what a listener starts that its step calls itself', async () => {
    let started;
    const target = new EventTarget();
    target.addEventListener('go', () => void (started = CPromise.delay(LONG)));
    const task = CPromise.from(function* () {
      target.dispatchEvent(new Event('go'));
      yield untilCanceled();
    });
    await task.cancelAndWait();
    expect(started.isCanceled).to.equal(true);
  });

  it('does not own what handlers and listeners start that the runtime calls in the middle of its step', async () => {
    const started = [];
    const start = () => void started.push(CPromise.delay(5));
    const other = new CPromise((resolve, reject, { onCancel, signal }) => {
      onCancel(start);
      signal.addEventListener('abort', start);
    });
    await CPromise.from(function* () {
      other.cancel();
      yield { then: start, cancel() {} };
    }).cancelAndWait();
    expect(await finish(CPromise.all(started))).to.have.length(3);
  });

  it('a cancel reaches what a child has left running, while that child runs its defers', async () => {
    let child, leftover;
    const root = CPromise.from(function* () {
      yield (child = CPromise.from(function* () {
        this.defer(() => CPromise.delay(10));
        leftover = CPromise.delay(LONG);
      }));
    });
    await tick(5);
    root.cancel();
    expect([child.isCanceled, leftover.isCanceled]).to.eql([false, true]);
    await rejection(root);
  });

  it('a child that waits for its own parent does not hold up the cancel', async () => {
    const root = CPromise.from(function* () {
      yield;
      this.spawn(function* () {
        yield root;
      });
      yield untilCanceled();
    });
    await tick();
    await finish(root.cancelAndWait());
    expect(root.isRejected).to.equal(true);
  });
});

describe('waiting is not owning', () => {
  useFakeClock();

  it('stops work when its last waiter has left', async () => {
    const source = CPromise.delay(LONG);
    const [a, b, c] = [source.then(), CPromise.from(() => source), CPromise.all([source])];
    await b.cancelAndWait();
    await c.cancelAndWait();
    expect(source.isCanceled).to.equal(false);
    await a.cancelAndWait();
    expect(source.isCanceled).to.equal(true);
  });

  it('wakes the remaining waiters in order, whichever have left', async () => {
    const source = CPromise.delay(5);
    const wait = n => source.then(() => log.push(n));
    const links = [0, 1, 2, 3, 4].map(wait);
    for (const index of [4, 0, 2]) links[index].cancel();
    await finish(wait(5));
    expect(log).to.eql([1, 3, 5]);
  });

  const ways = {
    directly: work => work,
    'through a chain': work => work.then().then(),
    'through a combinator': work => CPromise.race([work]),
  };
  for (const [name, through] of Object.entries(ways)) {
    it(`spares a child that an outside task waits for ${name}`, async () => {
      let cached;
      const user = () =>
        CPromise.from(function* () {
          return yield through((cached ??= CPromise.delay(20, 'config').then()));
        });
      const [first, second] = [user(), user()];
      await first.cancelAndWait();
      expect(await finish(second)).to.equal('config');
    });
  }

  it('stops a spared child when the outside task leaves too, whatever awaits it', async () => {
    let cached;
    const user = () =>
      CPromise.from(function* () {
        yield (cached ??= this.spawn(sleeper('stopped')));
      });
    const users = [user(), user(), user()];
    const awaited = failure(cached);
    await tick();
    await users[0].cancelAndWait();
    await users[1].cancelAndWait();
    expect(log).to.eql([]);
    await users[2].cancelAndWait();
    expect(log).to.eql(['stopped']);
    expect(await awaited).to.be.instanceOf(CanceledError);
  });

  it('spares what a spared child needs from its siblings', async () => {
    let outer;
    const owner = CPromise.from(function* () {
      const inner = CPromise.delay(5, 'inner');
      outer = CPromise.from(function* () {
        return yield function* () {
          return yield inner;
        };
      });
      yield untilCanceled();
    });
    const user = CPromise.from(() => outer);
    await owner.cancelAndWait();
    expect(await finish(user)).to.equal('inner');
  });

  it('does not spare a child for a plain await, or for a task that only an await keeps', async () => {
    const awaited = [];
    const task = CPromise.from(function* () {
      const child = CPromise.from(sleeper('child'));
      awaited.push(
        failure(child),
        failure(
          CPromise.from(function* () {
            yield function* () {
              yield child;
            };
          }),
        ),
      );
      yield untilCanceled();
    });
    await tick();
    await task.cancelAndWait();
    expect(log).to.eql(['child']);
    await Promise.all(awaited);
  });

  it('does not spare a child for an outside task that stops with the tree', async () => {
    const { promise, resolve } = CPromise.withResolvers();
    const outside = CPromise.from(() => promise);
    await CPromise.from(function* () {
      resolve(CPromise.from(sleeper('child')));
      yield outside;
    }).cancelAndWait();
    expect(log).to.eql(['child']);
  });

  const detachers = { detach: work => CPromise.detach(work), "atomic('detached')": work => work.atomic('detached') };
  for (const [name, detach] of Object.entries(detachers)) {
    it(`${name} is neither stopped nor waited for, with all that it waits for`, async () => {
      let audit;
      const task = CPromise.from(function* () {
        yield (audit = detach(CPromise.all([CPromise.delay(20, 'written').then()])));
      });
      expect(inspectTree(task).children).to.have.length(1);
      await task.cancelAndWait();
      expect(await finish(audit)).to.eql(['written']);
    });
  }

  it('detached work can still be canceled itself', async () => {
    const detached = CPromise.detach(sleeper('stopped', 5));
    const waiter = detached.then();
    detached.cancel();
    await waiter.cancelAndWait();
    expect(log).to.eql([]);
    await rejection(detached);
  });

  it('a child is not spared for a sibling that only an await waits for', async () => {
    for (const isSourceFirst of [true, false]) {
      let source, sibling;
      const root = CPromise.from(function* () {
        const startSource = () => (source ??= CPromise.delay(LONG));
        if (isSourceFirst) startSource();
        sibling = CPromise.from(function* () {
          yield;
          yield source;
        });
        startSource();
        yield never();
      });
      const awaited = [failure(source), failure(sibling)];
      await tick();
      root.cancel();
      expect([source.isCanceled, sibling.isCanceled]).to.eql([true, true]);
      await Promise.all(awaited);
    }
  });

  for (const [name, detach] of Object.entries({ detach: CPromise.detach, atomic: work => work.atomic('detached') })) {
    it(`${name} takes a chain and its source out of the tree, and out of its pause`, async () => {
      let chain, detached;
      const root = CPromise.from(function* () {
        chain = CPromise.delay(10, 'done').then(value => value);
        this.spawn(untilCanceled).label('spawned');
        yield untilCanceled();
      });
      root.pause();
      detached = detach(chain);
      expect(inspectTree(root).children.map(child => child.name)).to.eql(['spawned']);
      expect(await finish(detached)).to.equal('done');
      await root.cancelAndWait();
    });
  }

  it('a spawned child stays with its task when detached work waits for it', async () => {
    const root = CPromise.from(function* () {
      CPromise.detach(this.spawn(CPromise.delay(10)).then());
    });
    await tick(5);
    expect(root.isPending).to.equal(true);
    await finish(root);
  });

  it('work that was spared stops when only an await is left waiting for it', async () => {
    let source, middle;
    const owner = CPromise.from(function* () {
      source = CPromise.delay(LONG);
      middle = CPromise.from(function* () {
        yield source;
      });
      yield untilCanceled();
    });
    const outsider = CPromise.from(function* () {
      yield middle;
    });
    const awaited = [failure(source), failure(middle)];
    await owner.cancelAndWait();
    expect([source.isCanceled, middle.isCanceled]).to.eql([false, false]);
    await outsider.cancelAndWait();
    expect([source.isCanceled, middle.isCanceled]).to.eql([true, true]);
    await Promise.all(awaited);
  });
});
