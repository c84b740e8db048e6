import {
  ASYNC_DISPOSE,
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  DISPOSE,
  errors,
  expect,
  failing,
  failure,
  finish,
  log,
  rejection,
  sleep,
  take,
  tick,
  TimeoutError,
  useFakeClock,
} from '../../support/index.js';

describe('use', () => {
  useFakeClock();
  const release = name => log.push(`released ${name}`);

  it('gives the resource, and releases it in order among the defers', async () => {
    await finish(
      CPromise.from(function* ({ use, defer }) {
        use(() => 'a', release);
        defer(() => log.push('defer'));
        log.push(
          yield use(
            function* () {
              return yield sleep(5, 'b');
            },
            function* (name) {
              yield CPromise.delay(5);
              release(name);
            },
          ),
        );
      }),
    );
    expect(log).to.eql(['b', 'released b', 'defer', 'released a']);
  });

  it("keeps a helper's resource for the caller under yield*, and only for the helper under yield", async () => {
    function* helper(name) {
      yield* CPromise.current().use(name, resource => log.push(resource));
    }
    await finish(
      CPromise.from(function* () {
        yield* helper('delegated');
        yield helper('yielded');
        log.push('caller');
      }),
    );
    expect(log).to.eql(['yielded', 'caller', 'delegated']);
  });

  it('disposes of a resource that has no release', async () => {
    await finish(
      CPromise.from(function* () {
        yield this.use({
          [DISPOSE]() {
            release(this.name);
          },
          name: 'sync',
        });
        yield this.use({
          [ASYNC_DISPOSE]: () => sleep(5, 'async').then(release),
          [DISPOSE]: () => release('both'),
        });
        yield this.use(null);
      }),
    );
    expect(log).to.eql(['released async', 'released sync']);
  });

  it('refuses a resource that cannot be released', async () => {
    const error = await failure(
      CPromise.from(function* () {
        yield this.use(() => ({}));
      }),
    );
    expect(error.message).to.match(/^release must be a function, unless the resource is disposable/);
  });

  it('releases nothing if the acquire fails', async () => {
    expect(
      await rejection(
        CPromise.from(function* () {
          yield this.use(failing(1), release);
        }),
      ),
    ).to.equal(boom);
    expect(log).to.eql([]);
  });

  it('tells an acquire of a cancel, neither interrupts nor waits for it, and releases what arrives', async () => {
    const task = CPromise.from(function* () {
      yield this.use(function* ({ signal, onCancel }) {
        onCancel(error => log.push(error.message, signal.aborted));
        yield CPromise.delay(10);
        onCancel(() => log.push('late handler'));
        return 'connection';
      }, release);
    });
    task.cancel('stop');
    await task.canceled();
    expect(take(log)).to.eql(['stop', true]);
    await tick(10);
    expect(log).to.eql(['late handler', 'released connection']);
  });

  it('releases a resource that arrives during the cleanup before the earlier ones', async () => {
    const task = CPromise.from(function* () {
      this.use('first', release);
      try {
        yield this.use(sleep(5, 'second'), release);
      } finally {
        yield CPromise.shield(CPromise.delay(10));
        log.push('finally');
      }
    });
    await finish(task.cancelAndWait());
    expect(log).to.eql(['finally', 'released second', 'released first']);
  });

  it('does not abort the signal of an acquire that has succeeded', async () => {
    let signal;
    const task = CPromise.from(function* () {
      yield this.use(scope => {
        signal = scope.signal;
        return CPromise.delay(1);
      }, release);
    });
    clock.tick(1);
    await Promise.resolve();
    await task.cancelAndWait();
    expect(signal.aborted).to.equal(false);
  });

  it('releases at once what arrives after its own timeout', async () => {
    const task = CPromise.from(function* () {
      yield this.use(sleep(10, 'slow'), release).timeout(5).canceled();
      yield CPromise.delay(20);
      log.push('task ends');
    });
    await finish(task);
    expect(log).to.eql(['released slow', 'task ends']);
  });

  it('releases at once, and does not hand out, what arrives after a success', async () => {
    const [unused] = await CPromise.from(({ use }) => [use(sleep(10, 'unused'), release)]);
    expect(await rejection(unused)).to.be.instanceOf(CanceledError);
    expect(log).to.eql(['released unused']);
  });

  it('reports a late release or a late generator that fails, but not an abort or a foreign rejection', async () => {
    const acquires = [
      sleep(1),
      failing(2),
      failing(3, new DOMException('', 'AbortError')),
      failing(3, new TimeoutError()),
      () => sleep(4).then(() => Promise.reject(new Error('late'))),
    ];
    await finish(
      CPromise.from(function* () {
        yield acquires.map(acquire =>
          this.use(acquire, () => {
            throw dirty;
          }),
        );
      }).cancelAndWait(),
    );
    expect(take(errors)).to.eql([dirty, boom]);
  });

  it('reports a late generator that fails, also if it began by waiting for a foreign thenable', async () => {
    const acquire = function* () {
      yield { then: resolve => setTimeout(resolve, 1) };
      throw boom;
    };
    await finish(CPromise.from(({ use }) => use(acquire)).cancelAndWait());
    expect(take(errors)).to.eql([boom]);
  });

  it('releases a resource that has arrived for a paused task, when that is canceled', async () => {
    const task = CPromise.from(({ use }) => use(sleep(1, 'resource'), value => log.push(value)));
    task.pause();
    await tick(1);
    expect(log).to.eql([]);
    await task.cancelAndWait();
    expect(log).to.eql(['resource']);
  });

  it('does not hold up a cancel when another task waits for the resource', async () => {
    let resource;
    const task = CPromise.from(function* () {
      yield (resource = this.use(
        () => sleep(10, 'db'),
        name => log.push(`${name} released`),
      ));
    });
    const other = CPromise.from(function* () {
      yield resource;
    });
    const outcome = other.canceled();
    task.cancel();
    await tick();
    expect(task.isRejected).to.equal(true);
    await finish(outcome);
    await tick();
    expect(log).to.eql(['db released']);
  });

  it('passes on an acquire that rejects with nothing', async () => {
    const task = CPromise.from(function* () {
      yield this.use(() => Promise.reject());
    });
    expect(await rejection(task)).to.equal(undefined);
  });
});
