import {
  boom,
  clock,
  CPromise,
  expect,
  failing,
  failure,
  finish,
  log,
  LONG,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  TimeoutError,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';
import { hasPlaces } from '../../support/frames.js';

describe('a cancel cannot be swallowed', () => {
  useFakeClock();

  it('closes a task that yields again, and warns once for each generator in the code', async () => {
    const start = () =>
      CPromise.from(function* stubborn() {
        try {
          for (;;) {
            try {
              yield CPromise.delay(LONG);
            } catch {
              log.push('caught');
            }
          }
        } finally {
          log.push('closed');
        }
      });
    await start().cancelAndWait();
    await start().cancelAndWait();
    expect(log).to.eql(['caught', 'closed', 'caught', 'closed']);
    const [warning, ...more] = take(warnings);
    expect(warning)
      .to.include('"stubborn" yielded again')
      .and.include('throwIfCanceled()')
      .and.include('CPromise.shield');
    expect(more).to.eql([]);
  });

  it('names the line of such a yield*, and the text of a nameless function with a plain yield', async () => {
    function* cleanUp() {
      yield* CPromise.delay(log.push(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1]));
    }
    for (const isDelegated of [true, false]) {
      const work = isDelegated
        ? function* () {
            try {
              yield untilCanceled();
            } finally {
              yield* cleanUp();
            }
          }
        : function* () {
            try {
              yield untilCanceled();
            } catch {
              yield;
            }
          };
      await CPromise.from(Object.defineProperty(work, 'name', { value: '' })).cancelAndWait();
    }
    const [placed, quoted] = take(warnings);
    if (hasPlaces) expect(placed).to.match(new RegExp(`after its cancel, at \\S+:${log[0]}:\\d+\\. Begin`));
    expect(quoted).to.match(/after its cancel \(function\s*\*.*\)\. Begin/);
  });

  it('tells bare generator objects apart by their function', async () => {
    function* one() {
      try {
        yield untilCanceled();
      } finally {
        yield;
      }
    }
    function* other() {
      try {
        yield untilCanceled();
      } finally {
        yield;
      }
    }
    for (const steps of [one(), one(), other()]) await CPromise.from(steps).cancelAndWait();
    expect(take(warnings))
      .to.have.length(2)
      .and.satisfy(all => all.every(text => text.includes('"anonymous"')));
  });

  it('cancels the work of such a yield, and starts none', async () => {
    const outside = [CPromise.delay(LONG), CPromise.delay(LONG)];
    const starts = () => log.push('started');
    function* steps() {
      starts();
    }
    for (const work of [
      outside[0],
      [starts, [steps, outside[1]]],
      steps,
      steps(),
      { then() {}, cancel: () => log.push('told') },
    ]) {
      await CPromise.from(function* again() {
        try {
          yield untilCanceled();
        } finally {
          yield work;
          log.push('went on');
        }
      }).cancelAndWait();
    }
    expect(log).to.eql(['told']);
    expect(outside.map(each => each.isCanceled)).to.eql([true, true]);
    expect(take(warnings)).to.have.length(1);
  });

  it('cancels what a task starts after its cancel, at its next checkpoint', async () => {
    for (const yielded of [undefined, CPromise.resolve()]) {
      await failure(
        CPromise.from(function* () {
          this.cancel();
          const child = CPromise.delay(LONG);
          try {
            yield yielded;
          } catch {
            log.push(child.isCanceled);
          }
        }),
      );
    }
    expect(log).to.eql([true, true]);
  });

  it('keeps a later cancel from above away from what a canceled task has started', async () => {
    let inner, early, forgotten;
    function* job() {
      try {
        yield never();
      } finally {
        early = CPromise.delay(20, 'started early');
        forgotten = CPromise.delay(LONG);
        yield CPromise.shield(() => log.push(root.cancel(), early.isCanceled, forgotten.isCanceled));
        log.push(yield CPromise.shield(early));
      }
    }
    const root = CPromise.from(function* () {
      yield (inner = CPromise.from(job));
    });
    inner.cancel();
    await finish(failure(root));
    expect(log).to.eql([true, false, false, 'started early']);
    expect(forgotten.isCanceled).to.equal(true);
  });

  it('lets shielded cleanup run to its end and hand back its outcome', async () => {
    const task = CPromise.from(function* () {
      try {
        yield untilCanceled();
      } finally {
        const early = CPromise.delay(20, 'started early');
        log.push(
          yield CPromise.shield(sleep(5, 'rolled back')),
          yield* CPromise.shield(early),
          yield CPromise.delay(1, 'atomic').atomic(),
        );
        try {
          yield CPromise.shield(failing(1));
        } catch (error) {
          log.push(error);
        }
      }
    });
    await finish(task.cancelAndWait());
    expect(log).to.eql(['rolled back', 'started early', 'atomic', boom]);
  });

  it('hands the failure of a shield to the task alone, even if it came before the cancel', async () => {
    const task = CPromise.from(function* () {
      try {
        yield CPromise.shield(() => {
          throw boom;
        });
      } catch (error) {
        log.push(error);
      }
    });
    await task.cancelAndWait();
    expect(log).to.eql([boom]);
  });

  it('takes a shield as no checkpoint', async () => {
    const task = CPromise.from(function* () {
      log.push(yield CPromise.shield(CPromise.delay(5, 'committed')));
      try {
        yield;
      } catch (error) {
        log.push(error.message);
      }
    });
    await finish(task.cancelAndWait('stop'));
    expect(log).to.eql(['committed', 'stop']);
  });

  it('ends a catch-all loop around a yield* whose cleanup is shielded', async () => {
    function* attempt() {
      try {
        yield CPromise.delay(LONG);
      } finally {
        log.push('cleanup');
        yield CPromise.shield(log.length === 3 ? failing(1) : CPromise.delay(1));
      }
    }
    const task = CPromise.from(function* delegating() {
      for (;;) {
        try {
          yield* attempt();
        } catch {
          continue;
        }
      }
    });
    task.cancel();
    expect(await rejection(task)).to.equal(boom);
    expect([log.length, take(warnings).length]).to.eql([3, 1]);
  });

  it('warns at the hundredth shield', async () => {
    const task = CPromise.from(function* endless() {
      try {
        yield untilCanceled();
      } finally {
        for (let count = 1; count <= 101; count++) {
          yield CPromise.shield(count);
          log.push(warnings.length);
        }
      }
    });
    await task.cancelAndWait();
    expect(log.slice(98)).to.eql([0, 1, 1]);
    expect(take(warnings)[0]).to.include('yielded 100 shields');
  });

  it('warns of a loop of shields that never meets its cancel', async () => {
    await CPromise.from(function* () {
      for (let count = 0; count < 200; count++) yield CPromise.shield(count);
    }).cancelAndWait();
    expect(take(warnings)).to.have.length(1);
  });

  it('shields all that a shield waits for', async () => {
    const task = CPromise.from(function* () {
      yield [
        CPromise.shield(CPromise.delay(5).then(() => log.push('chain'))),
        CPromise.shield([CPromise.delay(9).then(() => log.push('all'))]),
      ];
    });
    await finish(task.cancelAndWait());
    expect(log).to.eql(['chain', 'all']);
  });

  it('waits for a shield that was never yielded, and takes its failure as a cleanup error', async () => {
    const task = CPromise.from(function* () {
      CPromise.shield(failing(5));
      yield untilCanceled();
    });
    expect(await rejection(task.cancelAndWait())).to.equal(boom);
  });

  it("keeps a shield's own cancel and timeout", async () => {
    const shielded = CPromise.shield(sleeper('stopped'));
    await shielded.cancelAndWait();
    const task = CPromise.from(function* () {
      try {
        yield never();
      } finally {
        yield CPromise.shield(CPromise.delay(LONG)).timeout(10);
      }
    });
    task.cancel();
    expect(await rejection(task)).to.be.instanceOf(TimeoutError);
    expect([log, clock.now]).to.eql([['stopped'], 10]);
  });

  it('atomic(false) takes the protection away', async () => {
    for (const mode of [true, 'detached']) {
      const source = CPromise.delay(LONG).atomic(mode).atomic(false);
      await source.then().cancelAndWait();
      expect(source.isCanceled).to.equal(true);
    }
  });

  it('a shield that a canceled task has yielded keeps its own outcome', async () => {
    let cleanup;
    const task = CPromise.from(function* () {
      try {
        yield untilCanceled();
      } finally {
        yield (cleanup = CPromise.shield(CPromise.delay(5, 'cleaned')));
      }
    });
    await finish(task.cancelAndWait());
    expect([cleanup.state, await cleanup]).to.eql(['fulfilled', 'cleaned']);
  });
});
