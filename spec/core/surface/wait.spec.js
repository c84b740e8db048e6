import {
  boom,
  CanceledError,
  CPromise,
  currentScope,
  expect,
  failure,
  finish,
  inspectTree,
  log,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  tick,
  untilCanceled,
  useFakeClock,
  wait,
  warnings,
} from '../../support/index.js';

describe('wait', () => {
  useFakeClock();

  it('gives what a plain yield gives, for each kind of work', async () => {
    const plain = () => 'called';
    function* child() {
      return yield 'child';
    }
    const kinds = () => [1, undefined, plain, child, child(), sleep(1, 2), CPromise.delay(1, 3), [plain, child]];
    const results = CPromise.from(function* () {
      const given = [];
      for (const work of kinds()) given.push(yield* wait(work));
      return given;
    });
    expect(await finish(results)).to.eql([1, undefined, plain, 'child', 'child', 2, 3, [plain, 'child']]);
  });

  it('throws a rejection where it stands', async () => {
    const task = CPromise.from(function* () {
      try {
        yield* wait(Promise.reject(boom));
      } catch (error) {
        return error;
      }
    });
    expect(await task).to.equal(boom);
  });

  it('is a checkpoint, and stops the work that it waits for', async () => {
    const task = CPromise.from(function* () {
      yield* wait(sleeper('stopped'));
      log.push('went on');
    });
    task.cancel();
    expect(await rejection(task)).to.be.instanceOf(CanceledError);
    expect(log).to.eql(['stopped']);
  });

  it('lets a task that swallows its cancel be closed', async () => {
    const task = CPromise.from(function* swallowsAtWait() {
      try {
        for (;;) {
          try {
            yield* wait(untilCanceled());
          } catch {
            log.push('caught');
          }
        }
      } finally {
        log.push('closed');
      }
    });
    await task.cancelAndWait();
    expect([log, take(warnings).length]).to.eql([['caught', 'closed'], 1]);
  });

  it('adds nothing to the tree for a native promise', async () => {
    const task = CPromise.from(function* () {
      yield* wait(never());
    });
    expect(inspectTree(task)).to.deep.include({ waitingFor: 'a foreign promise', children: [] });
    task.cancel();
  });

  it('can be used again, also by two tasks at once', async () => {
    const answer = wait(sleep(5, 42));
    function* twice() {
      return [yield* answer, yield* answer];
    }
    expect((await finish(CPromise.all([twice, twice]))).flat()).to.eql([42, 42, 42, 42]);
  });

  it('works without the star too', async () => {
    const task = CPromise.from(function* () {
      return yield wait(sleep(1, 'done'));
    });
    expect(await finish(task)).to.equal('done');
  });
});

describe('currentScope', () => {
  useFakeClock();

  it("gives a method its task's scope, at each step", async () => {
    const service = {
      load: CPromise.promisify(function* () {
        const first = currentScope();
        yield CPromise.delay(1);
        return [this === service, first === currentScope(), first === CPromise.current()];
      }),
    };
    expect(await finish(service.load())).to.eql([true, true, true]);
  });

  it('throws outside a task, and after an await', async () => {
    expect(currentScope).to.throw(TypeError, 'currentScope() was called outside a task');
    const task = CPromise.from(async scope => {
      log.push(currentScope() === scope);
      await tick();
      currentScope();
    });
    expect([await failure(task).then(error => error.name), log]).to.eql(['TypeError', [true]]);
  });
});
