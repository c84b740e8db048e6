import {
  boom,
  channel,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failing,
  finish,
  forEach,
  iterate,
  leaky,
  log,
  LONG,
  mapEach,
  produce,
  rejection,
  sleep,
  sleeper,
  take,
  tick,
  toArray,
  useFakeClock,
} from '../support/index.js';

function* numbers() {
  try {
    for (let n = 0; ; n++) {
      log.push(`pulled ${n}`);
      yield n;
    }
  } finally {
    log.push('source closed');
  }
}

const after = ms => CPromise.delay(ms, ms);

describe('mapEach', () => {
  useFakeClock();

  it('gives the results in the order of the source, or as they come', async () => {
    expect(await finish(toArray(mapEach([30, 10, 20, 5], after, { concurrency: 3 })))).to.eql([30, 10, 20, 5]);
    const unordered = mapEach([30, 10, 20, 5], after, { concurrency: 3, ordered: false });
    expect(await finish(toArray(unordered))).to.eql([10, 5, 20, 30]);
    expect(await toArray(mapEach([], after))).to.eql([]);
  });

  it('runs fn as a task with the item and its index, and gives a result after its cleanup', async () => {
    const stream = mapEach('ab', function* (item, index) {
      this.defer(() => CPromise.delay(5).then(() => log.push(`cleaned ${item}`)));
      return item + (yield index);
    });
    await finish(forEach(stream, result => log.push(result)));
    expect(log).to.eql(['cleaned a', 'a0', 'cleaned b', 'b1']);
  });

  for (const ordered of [true, false]) {
    it(`counts a result that is unread against its concurrency, with ordered: ${ordered}`, async () => {
      const reader = iterate(mapEach(numbers, n => n, { concurrency: 3, ordered }));
      await tick(5);
      expect(log).to.eql([]);
      await reader.next();
      await tick(5);
      expect(take(log)).to.eql(['pulled 0', 'pulled 1', 'pulled 2', 'pulled 3']);
      await reader.return();
      expect(log).to.eql(['source closed']);
    });
  }

  it('does not run ahead of a slow first item, and runs one at a time by default', async () => {
    const wide = iterate(mapEach(numbers, n => after(n ? 1 : 100), { concurrency: 2 }));
    const narrow = iterate(mapEach(numbers, () => after(100)));
    const reads = [wide.next(), narrow.next()];
    await tick(50);
    expect(take(log)).to.eql(['pulled 0', 'pulled 1', 'pulled 0']);
    await CPromise.all([wide.return(), narrow.return(), ...reads]);
  });

  it('stops the rest and the source at the first failure, and starts nothing while that cleans up', async () => {
    function* work(n) {
      if (n === 0) return 'ready';
      if (n === 2) yield sleeper('stopped', 5);
      this.defer(() => CPromise.delay(20));
      yield failing(5);
    }
    const reader = iterate(mapEach(numbers, work, { concurrency: 3 }));
    reader.next().cancel();
    await tick(10);
    expect([(await reader.next()).value, await rejection(reader.next())]).to.eql(['ready', boom]);
    expect(log).to.eql(['pulled 0', 'pulled 1', 'pulled 2', 'source closed', 'stopped']);
  });

  it('gives the results that were ready and in order before a failure', async () => {
    const stream = mapEach([0, 1, 2, 3], n => (n === 2 ? expect.fail('two') : n), { concurrency: 4 });
    const error = await rejection(forEach(stream, n => log.push(n)));
    expect([error.message, log]).to.eql(['two', [0, 1]]);
  });

  it('passes on a failure of the source', async () => {
    expect(await rejection(toArray(mapEach(produce(failing(5)), after)))).to.equal(boom);
  });

  for (const ordered of [true, false]) {
    it(`loses no finished result to a failure of the source, and stops the rest, with ordered: ${ordered}`, async () => {
      async function* source() {
        yield* [20, 5, LONG];
        await sleep(10);
        throw boom;
      }
      const stream = mapEach(source, after, { concurrency: 4, ordered });
      expect(await rejection(forEach(stream, ms => log.push(ms)))).to.equal(boom);
      expect([log, clock.now]).to.eql(ordered ? [[20, 5], 20] : [[5], 10]);
    });
  }

  it('loses no result of an async function that has returned when the source fails', async () => {
    function* source() {
      yield* [1, 2];
      throw boom;
    }
    const stream = mapEach(source, async n => n, { concurrency: 4 });
    expect([await rejection(forEach(stream, n => log.push(n))), log]).to.eql([boom, [1, 2]]);
  });

  it('hands to onError a failure of the source that was waiting for an item when the reader left', async () => {
    async function* source() {
      yield* [LONG, 1];
      await sleep(5);
      throw boom;
    }
    await rejection(forEach(mapEach(source, after, { concurrency: 4 }), () => {}).timeout(10));
    expect(take(errors)).to.eql([boom]);
  });

  it('stops its items and a stalled source when the reader leaves, and waits for both', async () => {
    const source = produce(emit => CPromise.all([emit(1), sleeper('source', 10)]));
    const job = forEach(mapEach(source, sleeper('item', 20), { concurrency: 2 }), () => {});
    await tick(5);
    await finish(job.cancelAndWait());
    expect(log).to.eql(['source', 'item']);
  });

  it('gives an error of their cleanup to the reader that leaves', async () => {
    const job = forEach(mapEach([1], leaky()), () => {});
    await tick();
    expect(await rejection(job.cancelAndWait())).to.equal(dirty);
  });

  it('hands a failure that the reader left before to onError', async () => {
    const stream = mapEach([() => 1, failing(5)], work => CPromise.from(work), { concurrency: 2 });
    const reader = iterate(stream);
    await reader.next();
    await tick(10);
    await reader.return();
    expect(take(errors)).to.eql([boom]);
  });

  it('closes its source even if it was never read', async () => {
    const source = new ReadableStream({ cancel: () => log.push('canceled') });
    await finish(mapEach(source, after)[Symbol.asyncIterator]().return());
    await mapEach(numbers, after)[Symbol.asyncIterator]().return();
    expect(log).to.eql(['canceled']);
  });

  it('takes no more of a channel than it has places for', async () => {
    const queue = channel({ capacity: 5 });
    [1, 2, 3, 4, 5].forEach(queue.trySend);
    const reader = iterate(mapEach(queue, n => n, { concurrency: 2 }));
    await reader.next();
    await tick();
    await reader.return();
    expect([queue.size, await queue.receive()]).to.eql([2, 4]);
  });

  it('refuses bad input by name', () => {
    const calls = {
      source: () => mapEach(5, after),
      fn: () => mapEach([], async function* () {}),
      concurrency: () => mapEach([], after, { concurrency: 0 }),
      ordered: () => mapEach([], after, { ordered: 'no' }),
      options: () => mapEach([], after, 2),
    };
    for (const [name, call] of Object.entries(calls)) expect(call).to.throw(TypeError, `${name} must be`);
    expect(() => mapEach([])).to.throw(TypeError, /^fn must be a function/);
  });
});
