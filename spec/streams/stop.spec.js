import {
  ASYNC_DISPOSE,
  boom,
  CanceledError,
  channel,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  finish,
  forEach,
  idle,
  iterate,
  leaky,
  log,
  LONG,
  mapEach,
  never,
  on,
  produce,
  rejection,
  sleep,
  take,
  tick,
  toArray,
  untilCanceled,
  useFakeClock,
} from '../support/index.js';

const ignore = () => {};

/** Each passes the items of a channel on. */
const relays = {
  mapEach: queue => mapEach(queue, item => item),
  produce: queue => produce(emit => forEach(queue, emit)),
  'a stream of a stream': queue => mapEach(relays.produce(relays.mapEach(queue)), item => item),
};

/** Each gives one item, and then stalls. */
const stalling = {
  produce: () => produce(emit => emit('first').then(untilCanceled)),
  mapEach: () => mapEach(stalling.produce(), item => item),
  on: () => on({ addEventListener: (_, listener) => listener('first'), removeEventListener() {} }, 'item'),
};

describe('a producer whose reader is stopped', () => {
  useFakeClock();

  const readers = {
    forEach: stream => () => forEach(stream, ignore),
    'iterate, with a slow defer above it': stream =>
      function* () {
        const reader = iterate(stream);
        this.defer(() => CPromise.delay(10));
        for (;;) yield reader.next();
      },
    'for await over iterate': stream => () => toArray(iterate(stream)),
  };
  for (const [reading, read] of Object.entries(readers)) {
    for (const [name, relay] of Object.entries({ ...relays, 'no stream': queue => queue })) {
      it(`takes no further item, for ${reading} and ${name}`, async () => {
        const queue = channel({ capacity: 2 });
        queue.trySend('early');
        const task = CPromise.from(read(relay(queue)));
        await tick(5);
        task.cancel();
        queue.trySend('late');
        await rejection(task);
        expect([queue.size, await queue.receive()]).to.eql([1, 'late']);
      });
    }

    it(`hears of it within the cancel, and gives that an error of its cleanup, for ${reading}`, async () => {
      const task = CPromise.from(
        read(
          produce(function () {
            this.onCancel(reason => log.push(reason.message));
            return CPromise.from(leaky(dirty, 5));
          }),
        ),
      );
      await tick();
      task.cancel('left');
      expect(log).to.eql(['left']);
      expect(await rejection(task)).to.equal(dirty);
    });
  }

  it('takes no further item while a task that has failed cleans up', async () => {
    const queue = channel({ capacity: 1 });
    const task = CPromise.from(function* () {
      yield iterate(relays.mapEach(queue)).next().timeout(1).canceled();
      this.defer(() => queue.send('late').delay(5));
      throw boom;
    });
    expect([await rejection(task), queue.size]).to.eql([boom, 1]);
  });

  const protectedReads = {
    'a commit that is between two reads': ({ next }) =>
      CPromise.commit(function* () {
        yield CPromise.race([next(), 'none']);
        yield CPromise.delay(10);
        return yield next();
      }),
    'a shield round a read': ({ next }) => CPromise.shield(next()),
    'a read that is atomic': ({ next }) => next().atomic(),
  };
  for (const [name, read] of Object.entries(protectedReads)) {
    it(`goes on for ${name}`, async () => {
      const task = CPromise.from(function* () {
        log.push((yield read(iterate(produce(emit => sleep(10, 'item').then(emit))))).value);
      });
      await tick(5);
      await finish(task.cancelAndWait());
      expect(log).to.eql(['item']);
    });
  }

  it('goes on for an acquire, which is never interrupted', async () => {
    const acquire = () => iterate(produce(emit => sleep(10, 'item').then(emit))).next();
    await rejection(CPromise.timeout(({ use }) => use(acquire, ({ value }) => log.push(value)), 5));
    await tick(10);
    expect(log).to.eql(['item']);
  });

  it('stops a long line of streams with no call stack', async () => {
    let stream = produce(function () {
      this.onCancel(() => log.push('stopped'));
      return untilCanceled();
    });
    for (let stage = 0; stage < 5000; stage++) stream = mapEach(stream, ignore);
    const job = forEach(stream, ignore);
    await idle();
    job.cancel();
    expect(log).to.eql(['stopped']);
    await rejection(job);
  });
});

describe('a cancel does not look like the end of the data', () => {
  useFakeClock();

  async function save(source, ms = 0) {
    for await (const item of source) await sleep(ms, log.push(item));
    log.push('complete');
  }
  const outcomeOf = promise => promise.catch(error => log.push(error.name));

  const sources = {
    ...stalling,
    'a web stream': () => new ReadableStream({ start: controller => controller.enqueue('first') }),
    'a channel'() {
      const queue = channel({ capacity: 1 });
      return (queue.trySend('first'), queue);
    },
  };
  for (const [name, create] of Object.entries(sources)) {
    for (const [state, ms] of Object.entries({ 'in a read': 0, 'busy with an item': 10 })) {
      for (const grace of [undefined, LONG]) {
        it(`to an async task that is ${state} of iterate over ${name}${grace ? ', whose grace it does not use up' : ''}`, async () => {
          await rejection(CPromise.from(() => outcomeOf(save(iterate(create()), ms)), { timeout: 5, grace }));
          await tick(10);
          expect(log).to.eql(['first', 'TimeoutError']);
        });
      }
    }

    it(`nor does the failure of a task, to an async loop over its iterate of ${name}`, async () => {
      await rejection(
        CPromise.from(() => (outcomeOf(save(iterate(create()))), sleep(5).then(() => Promise.reject(boom)))),
      );
      await idle();
      expect(log).to.eql(['first', 'CanceledError']);
    });
  }

  for (const [name, create] of Object.entries(stalling)) {
    it(`to a second reader of ${name}, whether that is reading or comes later`, async () => {
      const stream = create();
      const [first, second] = [forEach(stream, ignore), forEach(stream, ignore)];
      await tick(5);
      first.cancel('left');
      for (const reading of [second, toArray(stream)])
        expect(await failure(reading))
          .to.be.instanceOf(CanceledError)
          .and.include({ message: 'left' });
    });

    it(`to the next attempt of a retry over one stream of ${name}`, async () => {
      const stream = create();
      expect((await rejection(CPromise.retry(() => forEach(stream, ignore), { timeout: 5, delay: 0 }))).name).to.equal(
        'TimeoutError',
      );
    });

    it(`to a loop over ${name} that a canceled task releases`, async () => {
      const stream = create();
      const loop = outcomeOf(save(stream));
      await rejection(CPromise.timeout(({ use }) => use(() => stream).then(() => loop), 5));
      await idle();
      expect(log).to.eql(['first', 'TimeoutError']);
    });

    it(`but ${name} simply ends when a live program disposes of it`, async () => {
      const stream = create();
      const saving = save(stream);
      await tick(5);
      await stream[ASYNC_DISPOSE]();
      await saving;
      expect(log).to.eql(['first', 'complete']);
    });
  }

  it('to a second reader of a stream that had ended, and whose last items were dropped', async () => {
    const stream = produce(emit => CPromise.all([1, 2, 3].map(emit)), { capacity: 3 });
    await rejection(forEach(stream, never).timeout(5));
    expect((await failure(toArray(stream))).name).to.equal('TimeoutError');
  });

  it('to a loop over the events of a task that is canceled', async () => {
    await rejection(CPromise.timeout(() => outcomeOf(save(stalling.on())), 5));
    await idle();
    expect(log).to.eql(['first', 'TimeoutError']);
  });

  it('and a read that nobody waits for is not reported', async () => {
    const task = CPromise.from(async () => {
      const { next } = iterate(channel());
      await undefined;
      next();
      await sleep(10);
      next();
    });
    await rejection(task.timeout(5));
    await tick(10).then(idle);
    expect(take(errors)).to.eql([]);
  });
});

describe('the error of a generator that was reading at the cancel', () => {
  useFakeClock();

  const aborted = signal => new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  async function* rows(signal, ms, error) {
    try {
      yield await aborted(signal);
    } finally {
      if (ms) await sleep(ms);
      if (error) throw error;
    }
  }

  const readers = {
    forEach: source => forEach(source, ignore),
    mapEach: source => forEach(mapEach(source, ignore), ignore),
    iterate: source => iterate(source).next(),
  };
  for (const [name, read] of Object.entries(readers)) {
    for (const ms of [0, 20]) {
      it(`is reported once by ${name} if it comes from a cleanup of ${ms} ms, and not if it is the cancel`, async () => {
        for (const error of [dirty, undefined]) {
          const bodies = [
            () =>
              read(async function* ({ signal }) {
                yield* rows(signal, ms, error);
              }),
            ({ signal }) => read(rows(signal, ms, error)),
          ];
          for (const body of bodies) {
            const task = CPromise.from(scope => {
              const reading = body(scope);
              scope.defer(() => CPromise.delay(5));
              return reading;
            });
            await tick(1);
            await finish(task.cancelAndWait());
            await tick(ms).then(idle);
            expect(take(errors)).to.eql(error ? [error] : []);
          }
        }
      });
    }
  }
});
