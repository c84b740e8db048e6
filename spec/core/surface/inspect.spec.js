import {
  boom,
  CPromise,
  expect,
  failure,
  finish,
  formatTree,
  inspectTree,
  lazy,
  log,
  LONG,
  never,
  rejection,
  sleeper,
  taskTrace,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('seeing the tree', () => {
  useFakeClock();

  it('inspectTree gives plain data', async () => {
    const task = CPromise.from(function* job() {
      this.progress(0.5);
      yield CPromise.delay(LONG).label('nap');
    });
    expect(inspectTree(task)).to.eql({
      name: 'job',
      kind: 'task',
      state: 'running',
      waitingFor: 'nap',
      progress: 0.5,
      children: [{ name: 'nap', kind: 'delay', state: 'running', waitingFor: 'a timer', progress: 0, children: [] }],
    });
    task.pause();
    expect(inspectTree(task).state).to.equal('paused');
    await task.cancelAndWait();
    expect(inspectTree(task)).to.include({ state: 'canceled', waitingFor: null });
    expect(inspectTree(CPromise.resolve())).to.include({ state: 'fulfilled', progress: 1 });
    expect(() => inspectTree(Promise.resolve())).to.throw(TypeError, 'task must be a CPromise');
  });

  it('formatTree puts work under what waits for it, once', async () => {
    const task = CPromise.from(function* checkout() {
      this.spawn(function* audit() {
        this.progress(0.25);
        yield untilCanceled();
      });
      new CPromise(() => {}).then().label('a\nb\x1b');
      const payment = CPromise.delay(LONG).label('payment');
      yield CPromise.all([
        function* reserve() {
          yield;
          yield payment;
        },
        payment,
        untilCanceled(),
      ]);
    });
    expect(formatTree(task)).to.equal(
      [
        'checkout [running] waiting for all',
        '├─ all [running] waiting for 3 inputs',
        '│  ├─ reserve [running] waiting for its turn',
        '│  └─ payment [running] waiting for a timer',
        '├─ audit [running 25%] waiting for a foreign promise',
        '└─ a\\x0ab\\x1b [running] waiting for promise',
        '   └─ promise [running] waiting for a call of resolve or reject',
      ].join('\n'),
    );
    await task.cancelAndWait();
  });

  it('shows what holds up a task that has ended', async () => {
    const joining = CPromise.from(({ spawn }) => void spawn(sleeper('child', 5)));
    const failed = CPromise.from(({ defer }) => {
      defer(() => CPromise.delay(5));
      throw boom;
    });
    expect(inspectTree(joining)).to.include({ state: 'running', waitingFor: 'its children' });
    expect(inspectTree(failed)).to.include({ state: 'failing', waitingFor: 'cleanup' });
    joining.cancel();
    expect(inspectTree(joining).state).to.equal('canceling');
    await finish(CPromise.allSettled([joining, failed]));
    expect(inspectTree(failed).state).to.equal('rejected');
  });

  it('takes a deep tree', async () => {
    function* down(depth) {
      yield depth ? down(depth - 1) : untilCanceled();
    }
    const task = CPromise.from(down(20_000));
    expect(formatTree(task).split('\n')).to.have.length(20_001);
    await task.cancelAndWait();
  });

  it('taskTrace names the tasks that an error came up through, and leaves it unchanged', async () => {
    const error = Object.freeze(new Error('frozen'));
    const start = () =>
      CPromise.from(function* outer() {
        yield CPromise.all([
          async function viaAwait() {
            await CPromise.from(function* parent() {
              this.spawn(function* inner() {
                yield;
                throw error;
              });
              yield never();
            }).then();
          },
        ]).label('all');
      });
    for (let round = 0; round < 2; round++) {
      expect(taskTrace(await failure(start()))).to.eql(['inner', 'parent', 'viaAwait', 'all', 'outer']);
    }
    expect([taskTrace(new Error()), taskTrace(await failure(CPromise.reject('text')))]).to.eql([[], []]);
  });

  it('taskTrace starts a timeout at the task that had it, and leaves out siblings', async () => {
    const limited = CPromise.from(function* slow() {
      yield function* below() {
        yield never();
      };
    }).timeout(1);
    const error = await rejection(
      CPromise.from(function* firstWaiter() {
        yield limited;
      }),
    );
    expect(taskTrace(error)).to.eql(['slow', 'firstWaiter']);
    await failure(
      CPromise.from(function* secondWaiter() {
        yield limited;
      }),
    );
    expect(taskTrace(error)).to.eql(['slow', 'secondWaiter']);
  });

  it('taskTrace keeps only the innermost names of a long way', async () => {
    const down = depth =>
      function* () {
        this.label(`level ${depth}`);
        if (depth) yield down(depth - 1);
        throw new Error('deep');
      };
    const names = taskTrace(await failure(CPromise.from(down(5000))));
    expect(names).to.have.length.within(10, 1000);
    expect(names).to.eql(names.map((_, depth) => `level ${depth}`));
  });

  it('shows a task in its cleanup to the defer that runs', async () => {
    const task = CPromise.from(function* () {
      this.defer(() => log.push(inspectTree(task).waitingFor));
      yield;
    });
    await task;
    expect(log).to.eql(['cleanup']);
  });

  it('names each kind of work, and what it waits for', async () => {
    const root = CPromise.from(function* () {
      for (const name of ['race', 'any', 'allSettled']) CPromise[name]([untilCanceled()]);
      lazy(untilCanceled);
      this.use(untilCanceled);
      yield CPromise.withResolvers().promise.then();
    });
    const describeNode = ({ name, waitingFor }) => `${name}: ${waitingFor}`;
    const { children } = inspectTree(root);
    expect(children.map(describeNode)).to.include.members([
      'link: promise',
      'race: a foreign promise',
      'any: a foreign promise',
      'allSettled: a foreign promise',
      'lazy: promise',
      'use: a call of resolve or reject',
    ]);
    expect(children[0].children.map(describeNode)).to.eql(['promise: a call of resolve or reject']);
    root.cancel();
  });

  it('starts a new trace for an error that replaces another', async () => {
    const replacement = new Error('replacement');
    const task = CPromise.from(function* outer() {
      try {
        yield function* inner() {
          throw new Error('first');
        };
      } catch {
        throw replacement;
      }
    });
    expect(taskTrace(await rejection(task))).to.eql(['outer']);
  });

  it('lists a child that an outsider waits for, and says what a bare promise waits for', async () => {
    let child;
    const root = CPromise.from(function* () {
      child = CPromise.withResolvers().promise;
      yield untilCanceled();
    });
    const outsider = child.then();
    expect(inspectTree(root).children.map(({ waitingFor }) => waitingFor)).to.eql(['a call of resolve or reject']);
    await Promise.all([root.cancelAndWait(), outsider.cancelAndWait()]);
  });
});

describe('to look at a tree', () => {
  useFakeClock();
  const reporting = share => CPromise.from(({ progress }) => (progress(share), CPromise.delay(LONG)));

  it('does not ask for its progress', async () => {
    const scopes = [];
    const start = () => CPromise.from(scope => (scopes.push(scope), CPromise.delay(LONG)));
    const job = CPromise.all([start(), start().then(String)]);
    formatTree(job);
    inspectTree(job);
    expect(scopes.map(({ isCaptured }) => isCaptured)).to.eql([false, false]);
    job.progress();
    expect(scopes.map(({ isCaptured }) => isCaptured)).to.eql([true, true]);
    await job.cancelAndWait();
  });

  for (const [name, [expected, start]] of Object.entries({
    'a task that follows another': [0.5, () => CPromise.from(() => reporting(0.5))],
    'a task with an inner weight': [
      0.375,
      () =>
        CPromise.from(function* () {
          this.innerWeight(4);
          yield;
          yield reporting(0.5);
        }),
    ],
    'an all with weights': [0.625, () => CPromise.all([reporting(0.5).weight(3), 'done'])],
    'a race': [0.75, () => CPromise.race([reporting(0.25), reporting(0.75)])],
    'a pool': [0.375, () => CPromise.all([() => 'done', () => reporting(0.5), never, never], { concurrency: 1 })],
    'a chain': [
      0.25,
      () =>
        reporting(0.5)
          .then(String)
          .catch(error => CPromise.reject(error)),
    ],
    'work that two inputs share': [0.375, (shared = reporting(0.5)) => CPromise.all([shared, shared.then(String)])],
  })) {
    it(`shows the progress that it would report, of ${name}`, async () => {
      const job = start();
      await tick();
      expect([inspectTree(job).progress, inspectTree(job).progress, job.progress(), inspectTree(job).progress]).to.eql(
        Array(4).fill(expected),
      );
      await job.cancelAndWait();
    });
  }

  it('ends where work waits in a circle', async () => {
    const [first, second] = [CPromise.withResolvers(), CPromise.withResolvers()];
    first.resolve(second.promise);
    second.resolve(first.promise);
    expect(inspectTree(first.promise).progress).to.equal(0);
    await first.promise.cancelAndWait();
  });
});
