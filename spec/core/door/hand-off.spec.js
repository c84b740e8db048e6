import {
  boom,
  channel,
  ChannelClosedError,
  clock,
  CPromise,
  expect,
  failure,
  finish,
  forEach,
  idle,
  iterate,
  limiter,
  log,
  LONG,
  mapEach,
  never,
  on,
  produce,
  sleeper,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

const tag = item => item;
const lose = () => expect.fail('the wrong input won');

/** Ways to wait for `read()` that must not drop its item. */
const WAYS = {
  itself: read => read(),
  race: read => CPromise.race([read(), CPromise.delay(LONG)]),
  any: read => CPromise.any([CPromise.reject(new CPromise.CanceledError()), read()]),
  'a race in a race': read => CPromise.race([never(), CPromise.race([CPromise.delay(LONG), read().then(tag)])]),
  'a race whose loser has a finally and a defer': read =>
    CPromise.race([
      read(),
      function* () {
        this.defer(() => {});
        this.spawn(sleeper('child'));
        yield sleeper('loser');
      },
    ]),
  'a race whose loser is in the run queue': read =>
    CPromise.race([
      read(),
      function* () {
        for (let step = 0; step < 100; step++) yield;
        yield never();
      },
    ]),
  'a race whose loser is another read': read => CPromise.race([read(), channel().receive().then(lose)]),
  'its own timeout': read => read().timeout(LONG),
  'CPromise.timeout': read => CPromise.timeout(read, LONG),
  then: read => read().then(tag).catch(rethrow).then(tag),
  'a then that returns a promise': read => read().then(item => CPromise.resolve(item)),
  'a then that is a task': read =>
    read().then(function* (item) {
      return item;
    }),
  'a side branch': read => {
    const item = read();
    item.catch(() => {});
    return item;
  },
  'the first of two branches': read => {
    const item = read();
    const first = item.then(tag);
    item.catch(() => {});
    return first;
  },
  'tasks that return it': read =>
    function* () {
      return yield function* () {
        return yield* read();
      };
    },
  'a task with a daemon and a defer': read =>
    function* () {
      this.spawn(sleeper('daemon'), { daemon: true });
      this.defer(() => {});
      return yield read();
    },
  'a limiter and a retry': read => limiter({ concurrency: 1 })(() => CPromise.retry(read)),
};

function rethrow(error) {
  throw error;
}

const valueOf = reader => () => reader.next().then(({ value }) => value);

/** Each gives a way to put an item in, and one to read it. */
const SUPPLIES = {
  channel() {
    const { trySend, receive } = channel({ capacity: 1 });
    return { put: trySend, read: receive };
  },
  'a send that waits'() {
    const { send, receive } = channel();
    return { put: item => CPromise.detach(send(item)), read: receive };
  },
  'iterate over a channel': (queue = channel({ capacity: 1 })) => ({
    put: queue.trySend,
    read: valueOf(iterate(queue)),
  }),
  'iterate over any other source'(queue = channel({ capacity: 1 })) {
    const iterator = { next: () => queue.receive().then(value => ({ value })) };
    return { put: queue.trySend, read: valueOf(iterate({ [Symbol.asyncIterator]: () => iterator })) };
  },
  produce: (queue = channel({ capacity: 1 })) => ({
    put: queue.trySend,
    read: valueOf(iterate(produce(emit => forEach(queue, emit)))),
  }),
  mapEach: (queue = channel({ capacity: 1 })) => ({ put: queue.trySend, read: valueOf(iterate(mapEach(queue, tag))) }),
  on(target = new EventTarget()) {
    const next = valueOf(iterate(on(target, 'item')));
    return { put: () => target.dispatchEvent(new Event('item')), read: () => next().then(event => event.type) };
  },
};

/** Cancels a reader `steps` steps after its item was put in. Tells whether it got that, which is otherwise still there. */
async function cancelAfter(steps, way, { put, read }) {
  const got = [];
  const reader = CPromise.from(function* () {
    got.push(yield way(read));
  });
  await CPromise.from(function* () {
    put('item');
    for (let step = 0; step < steps; step++) yield;
    reader.cancel();
  });
  await idle();
  const isDelivered = got.length > 0;
  const rest = read().then(item => got.push(item));
  await idle();
  await rest.cancelAndWait();
  expect(got, `${got.length ? 'doubled' : 'lost'} by a cancel after ${steps} steps`).to.eql(['item']);
  return isDelivered;
}

describe('a read hands its item on in one step', () => {
  useFakeClock();

  for (const [name, way] of Object.entries(WAYS)) {
    it(`through ${name}`, async () => {
      const outcomes = new Set();
      for (let steps = 0; steps < 8; steps++) outcomes.add(await cancelAfter(steps, way, SUPPLIES.channel()));
      expect([...outcomes]).to.eql([false, true]);
    });
  }

  for (const [name, supply] of Object.entries(SUPPLIES)) {
    it(`from ${name}`, async () => {
      for (let steps = 0; steps < 10; steps++) await cancelAfter(steps, WAYS['a race in a race'], supply());
    });
  }

  it('past a loser that is ready too', async () => {
    for (const rivals of [
      () => ['none'],
      () => [CPromise.resolve().then(tag)],
      () => [untilCanceled(), 'none'],
      () => [CPromise.race([untilCanceled(), 'none'])],
      () => [CPromise.race(['none', CPromise.delay(LONG)])],
    ]) {
      for (let steps = 0; steps < 8; steps++) {
        const queue = channel({ capacity: 1 });
        const got = [];
        queue.trySend('item');
        const saboteur = CPromise.from(function* () {
          for (let step = 0; step <= steps; step++) yield;
          reader.cancel();
        });
        const reader = CPromise.from(function* () {
          got.push(yield CPromise.race([queue.receive(), ...rivals()]));
        });
        await saboteur.then(() => reader.cancelAndWait());
        expect([...got, ...Array(queue.size).fill('item')]).to.eql(['item']);
      }
    }
  });

  it('before the sender that it has made room for goes on', async () => {
    const queue = channel();
    const reader = CPromise.from(function* () {
      log.push(yield WAYS['a race in a race'](queue.receive));
    });
    await CPromise.from(function* () {
      yield queue.send('item');
      reader.cancel();
    });
    expect(log).to.eql(['item']);
  });

  it('before other work that a handler on its way has woken', async () => {
    const [queue, news] = [channel({ capacity: 1 }), channel({ capacity: 1 })];
    const reader = CPromise.from(function* () {
      const read = queue.receive().then(item => (news.trySend('seen'), item));
      log.push(yield read.then(tag).then(tag));
    });
    const canceling = news.receive().then(() => reader.cancel());
    queue.trySend('item');
    expect([await canceling, log]).to.eql([false, ['item']]);
  });

  it('through 20,000 links and tasks, with no break for a timer', async () => {
    const queue = channel({ capacity: 1 });
    let read = queue.receive();
    for (let depth = 0; depth < 10_000; depth++) read = CPromise.from(read.then(tag), { label: 'wrapper' });
    queue.trySend('item');
    CPromise.configure({ sliceMs: 0 });
    void CPromise.from(function* () {
      yield;
      read.cancel();
    });
    expect(await read).to.equal('item');
  });

  it('also in the tick of its timeout', async () => {
    for (const isTimerFirst of [true, false]) {
      const queue = channel({ capacity: 1 });
      const read = queue.receive().timeout(5);
      const outcome = read.catch(error => error.name);
      if (isTimerFirst) clock.tick(5);
      queue.trySend('item');
      clock.tick(5);
      expect([await outcome, queue.size]).to.eql(['TimeoutError', 1]);
    }
  });

  it('leaves what a handler starts to the scheduler, so that an endless loop can be stopped', async () => {
    const queue = channel({ capacity: 1 });
    let rounds = 0;
    const spin = () => void (++rounds < 1000 && CPromise.resolve().then(spin));
    queue.trySend('item');
    queue.receive().then(spin);
    expect(await CPromise.resolve().then(() => rounds)).to.equal(1);
  });

  it('gives the item of a race that is read again only once', async () => {
    const queue = channel({ capacity: 2 });
    const select = CPromise.race([queue.receive(), CPromise.delay(LONG)]);
    queue.trySend('a');
    queue.trySend('b');
    expect(await select).to.equal('a');
    await select.then(tag).cancelAndWait();
    expect([await select, queue.size, await queue.receive()]).to.eql(['a', 1, 'b']);
  });

  it('leaves the item of a canceled read in a closed channel', async () => {
    const queue = channel({ capacity: 1 });
    const [first, second, third] = [queue.receive(), queue.receive(), failure(queue.receive())];
    queue.trySend('item');
    queue.close();
    first.cancel();
    expect(await second).to.equal('item');
    expect(await third).to.be.instanceOf(ChannelClosedError);
  });

  it('takes nothing for a forEach that has a failure and is still cleaning up', async () => {
    const queue = channel({ capacity: 5 });
    const job = forEach(
      queue,
      function* (item) {
        log.push(item);
        this.defer(() => CPromise.delay(10));
        yield CPromise.delay(1);
        throw boom;
      },
      { concurrency: 2 },
    );
    queue.trySend('first');
    await tick(5);
    queue.trySend('second');
    expect([await failure(finish(job)), log, queue.size]).to.eql([boom, ['first'], 1]);
  });

  it('is no help once something waits in between', async () => {
    const queue = channel({ capacity: 1 });
    const both = CPromise.all([queue.receive(), CPromise.delay(LONG)]);
    queue.trySend('item');
    await tick();
    await both.cancelAndWait();
    expect(queue.size).to.equal(0);
  });
});
