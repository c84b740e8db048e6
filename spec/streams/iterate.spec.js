import {
  boom,
  channel,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  finish,
  forEach,
  idle,
  iterate,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  tick,
  toArray,
  useFakeClock,
} from '../support/index.js';

const END = { done: true, value: undefined };

async function* slowly(ms = 10) {
  try {
    for (let n = 0; ; n++) {
      log.push(`pulled ${n}`);
      yield await sleep(ms, n);
    }
  } finally {
    await sleep(5);
    log.push('closed');
  }
}

describe('iterate', () => {
  useFakeClock();

  it('reads each kind of source to its end, and gives its items as they are', async () => {
    const promise = never();
    const sources = [
      [1, promise],
      new Set([1, promise]),
      function* () {
        yield* [1, promise];
      },
      new ReadableStream({ start: stream => ([1, promise].forEach(item => stream.enqueue(item)), stream.close()) }),
    ];
    for (const source of sources) {
      const { next } = iterate(source);
      const steps = [{ done: false, value: 1 }, { done: false, value: promise }, END, END];
      expect(await CPromise.all([next(), next(), next(), next()])).to.eql(steps);
    }
  });

  it('pulls only for a read, and leaves the item of one that timed out for the next', async () => {
    const reader = iterate(slowly());
    await tick(5);
    expect(log).to.eql([]);
    for (let round = 0; round < 2; round++) await rejection(reader.next().timeout(3));
    await tick(50);
    expect([(await reader.next()).value, await tick(50).then(() => take(log))]).to.eql([0, ['pulled 0']]);
    expect((await finish(reader.next())).value).to.equal(1);
    expect([await finish(reader.return()), log, await reader.next()]).to.eql([END, ['pulled 1', 'closed'], END]);
  });

  it('does not let the task of a read own what the source starts for it', async () => {
    const reader = iterate({ [Symbol.asyncIterator]: () => ({ next: () => CPromise.delay(10, { value: 'item' }) }) });
    await rejection(CPromise.timeout(() => reader.next(), 5));
    await tick(5);
    expect((await reader.next()).value).to.equal('item');
  });

  it('keeps a failure for the next read too, and ends after it', async () => {
    const reader = iterate(async function* () {
      await sleep(10);
      throw boom;
    });
    await rejection(reader.next().timeout(5));
    await tick(10);
    expect([await failure(reader.next()), await reader.next()]).to.eql([boom, END]);
  });

  it('reads nothing ahead of a channel, and leaves it open', async () => {
    const queue = channel({ capacity: 1 });
    const task = CPromise.from(function* () {
      const reader = iterate(queue);
      yield reader.next().timeout(5).canceled();
      queue.trySend('item');
      yield CPromise.delay(5);
    });
    await finish(task);
    expect([await queue.receive(), queue.trySend('more')]).to.eql(['item', true]);
  });

  const exits = {
    succeeds: () => {},
    fails: () => CPromise.reject(boom),
    'is canceled': scope => void scope.cancel(),
  };
  for (const [name, exit] of Object.entries(exits)) {
    it(`is closed in its place among the defers of a task that ${name}`, async () => {
      const task = CPromise.from(function* () {
        this.defer(() => log.push('earlier defer'));
        const reader = iterate(slowly());
        this.defer(() => reader.next().then(({ value }) => log.push(`later defer read ${value}`)));
        yield reader.next();
        yield exit(this);
      });
      await finish(CPromise.allSettled([task]));
      expect(log).to.eql(['pulled 0', 'pulled 1', 'later defer read 1', 'closed', 'earlier defer']);
    });
  }

  it('closes a stream in a stalled read, and one that was never read', async () => {
    const stream = name => new ReadableStream({ cancel: () => log.push(name) });
    const task = CPromise.from(function* () {
      iterate(stream('unread'));
      yield iterate(stream('stalled')).next();
    });
    await tick(5);
    await finish(task.cancelAndWait());
    expect(log).to.eql(['stalled', 'unread']);
  });

  it('aborts the signal of a source that is a function, and does not wait for its stalled read', async () => {
    const task = CPromise.from(function* () {
      yield iterate(async function* ({ signal }) {
        signal.addEventListener('abort', () => log.push('aborted'));
        yield await never();
      }).next();
    });
    await tick();
    await finish(task.cancelAndWait());
    expect(log).to.eql(['aborted']);
  });

  it('gives a stream that will not close only one timer tick after a timeout', async () => {
    const task = CPromise.from(function* () {
      iterate(new ReadableStream({ cancel: never }));
      yield CPromise.delay(LONG);
    });
    const outcome = failure(task.timeout(5));
    await tick(7);
    expect([task.state, (await outcome).name]).to.eql(['rejected', 'TimeoutError']);
  });

  it('makes an error of the close a cleanup error of the task', async () => {
    const task = CPromise.from(function* () {
      yield iterate(function* () {
        try {
          yield 1;
        } finally {
          throw dirty;
        }
      }).next();
    });
    expect(await rejection(task)).to.equal(dirty);
  });

  it('reports the failure of a read that was given up, if no further read takes it', async () => {
    const task = CPromise.from(function* () {
      const reader = iterate({
        [Symbol.asyncIterator]: () => ({ next: () => sleep(10).then(() => Promise.reject(boom)) }),
      });
      yield reader.next().timeout(5).canceled();
      return yield CPromise.delay(20, 'done');
    });
    expect(await finish(task)).to.equal('done');
    await idle();
    expect(take(errors)).to.eql([boom]);
  });

  it('is waited for by its task if its return() was not', async () => {
    const task = CPromise.from(function* () {
      const reader = iterate(slowly());
      yield reader.next();
      reader.return();
    });
    await finish(task);
    expect(log.at(-1)).to.equal('closed');
  });

  it('is a source itself, for the rest of its items', async () => {
    const [looped, pooled] = [iterate([1, 2, 3]), iterate([1, 2, 3])];
    await CPromise.all([looped.next(), pooled.next()]);
    await forEach(pooled, n => log.push(n));
    expect([await toArray(looped), log]).to.eql([
      [2, 3],
      [2, 3],
    ]);
  });

  it('refuses anything but a source', () => {
    for (const source of [undefined, 5, {}, () => [], CPromise.resolve([])])
      expect(() => iterate(source)).to.throw(TypeError, /^source must be/);
  });

  describe('left in a shield, as by a break,', () => {
    function* firstOf(source) {
      const reader = iterate(source);
      yield* reader.next();
      yield* CPromise.shield(reader.return);
      log.push('left');
    }
    const work = name => CPromise.delay(100).then(() => log.push(name));
    function* busy() {
      try {
        work('started');
        yield 1;
      } finally {
        work('started in the close');
      }
    }

    it('lets what the source has started go on', async () => {
      await CPromise.from(firstOf(busy()));
      await clock.tickAsync(100);
      expect(log).to.eql(['left', 'started', 'started in the close']);
    });

    it('has that stop with the task, also after the end of the source', async () => {
      const job = CPromise.from(function* () {
        yield* firstOf(busy());
        const reader = iterate(busy());
        while (!(yield* reader.next()).done);
        yield CPromise.delay(1000);
      });
      await clock.tickAsync(50);
      await job.cancelAndWait();
      await clock.tickAsync(100);
      expect(log).to.eql(['left']);
    });

    it('waits for the slow close of a stream, and throws its error', async () => {
      const cancel = () => new Promise((_, reject) => setTimeout(reject, 60_000, 'could not close'));
      const failed = failure(CPromise.from(firstOf(new ReadableStream({ pull: out => out.enqueue(1), cancel }))));
      await clock.tickAsync(60_000);
      expect(await failed).to.equal('could not close');
    });
  });

  it('pulls for the first read of a task at once, unless that is canceled', async () => {
    function* source() {
      yield log.push('pulled');
    }
    const reading = CPromise.from(() => iterate(source()).next());
    expect(take(log)).to.eql(['pulled']);
    await reading;
    await failure(CPromise.from(({ cancel }) => (cancel(), iterate(source()).next())));
    expect(log).to.eql([]);
  });
});
