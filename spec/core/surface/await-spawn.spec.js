import {
  boom,
  CPromise,
  expect,
  failing,
  failure,
  finish,
  log,
  rejection,
  sleep,
  sleeper,
  tick,
  useFakeClock,
} from '../../support/index.js';

describe('spawn in an async function', () => {
  useFakeClock();

  const throwing = () => {
    throw boom;
  };
  const failures = {
    'at once': throwing,
    'as a rejected CPromise': () => CPromise.reject(boom),
    'as an async function': async () => throwing(),
    'after a bare yield': function* () {
      yield;
      throw boom;
    },
    later: failing(5),
  };
  const ways = {
    'an await': (spawn, work) => spawn(work),
    'Promise.all': (spawn, work) => Promise.all([spawn(work)]),
    'an async helper': async (spawn, work) => spawn(work),
  };

  for (const [when, work] of Object.entries(failures)) {
    for (const [how, start] of Object.entries(ways)) {
      it(`can catch a child that fails ${when}, through ${how}`, async () => {
        async function catching({ spawn }) {
          for (let round = 0; round < 2; round++) {
            try {
              await start(spawn, work);
            } catch (error) {
              log.push(error);
            }
          }
          return 'caught';
        }
        const belowGenerator = CPromise.from(function* () {
          yield;
          return [yield CPromise.from(catching), yield catching(this)];
        });
        expect(await finish(CPromise.all([catching, belowGenerator]))).to.eql(['caught', ['caught', 'caught']]);
        expect(log).to.eql(Array(6).fill(boom));
      });
    }
  }

  it('fails the task if nothing waits for the child', async () => {
    const task = CPromise.from(async ({ spawn }) => {
      spawn(throwing);
      await sleep(5);
    });
    expect(await failure(task)).to.equal(boom);
    await tick(5);
  });

  it('lets no step of a generator slip in before such a failure stops it', async () => {
    for (const step of [() => undefined, () => Promise.resolve()]) {
      const task = CPromise.from(function* () {
        this.spawn(throwing);
        yield step();
        log.push('went on');
      });
      expect([await failure(task), log]).to.eql([boom, []]);
    }
  });

  it('keeps work in the tree after an await', async () => {
    const task = CPromise.from(async ({ spawn }) => {
      await null;
      await spawn(sleeper('stopped', 5));
    });
    await tick();
    task.cancel();
    await rejection(task);
    expect(log).to.eql(['stopped']);
  });

  it('starts nothing once the task is canceled, and gives the cancel', async () => {
    const task = CPromise.from(async ({ spawn }) => {
      await sleep(5);
      await spawn(() => log.push('started')).catch(error => log.push(error));
    });
    task.cancel();
    const reason = await failure(task);
    await tick(5);
    expect(log).to.have.ordered.members([reason]);
  });

  it('is still refused in the defers of a canceled task, and after a canceled generator', async () => {
    const refusal = 'spawn() was called on a task that has ended';
    const task = CPromise.from(({ defer, spawn }) => (defer(() => spawn(1)), CPromise.delay(5)));
    expect((await failure(task.cancelAndWait())).message).to.include(refusal);
    let spawn;
    await CPromise.from(function* (scope) {
      yield ({ spawn } = scope);
    }).cancelAndWait();
    expect(() => spawn(1)).to.throw(TypeError, refusal);
  });

  it('gives the reason of an aborted signal of its own, once the task is canceled', async () => {
    const task = CPromise.from(async ({ spawn }) => {
      await sleep(5);
      const child = spawn(() => log.push('started'), { signal: AbortSignal.abort('own') });
      log.push((await failure(child)).message);
    });
    await finish(task.cancelAndWait('outer'));
    expect(log).to.eql(['own']);
  });
});
