import {
  ASYNC_DISPOSE,
  boom,
  ChannelClosedError,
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
  never,
  produce,
  rejection,
  sleeper,
  take,
  taskTrace,
  tick,
  toArray,
  untilCanceled,
  useFakeClock,
} from '../support/index.js';

function* count(emit) {
  this.defer(() => CPromise.delay(10).then(() => log.push('closed')));
  for (let n = 0; ; n++) {
    log.push(`made ${n}`);
    yield emit(n);
  }
}

async function firstOf(stream) {
  for await (const item of stream) return item;
}

describe('produce', () => {
  useFakeClock();

  it('gives what its task emits, and ends when that and its cleanup have', async () => {
    const stream = produce(function* (emit) {
      this.defer(() => CPromise.delay(10).then(() => log.push('closed')));
      this.spawn(() => CPromise.delay(5).then(() => emit('from a child')));
      yield* emit('first');
      return 'ignored';
    });
    expect([await finish(toArray(stream)), log]).to.eql([['first', 'from a child'], ['closed']]);
    expect(await toArray(stream)).to.eql([]);
  });

  it('starts at the first read, and is one item ahead of it, beside its capacity', async () => {
    for (const capacity of [undefined, 2]) {
      const iterator = produce(count, { capacity })[Symbol.asyncIterator]();
      await tick(5);
      expect(log).to.eql([]);
      await iterator.next();
      await tick(5);
      expect(take(log).at(-1)).to.equal(`made ${1 + (capacity ?? 0)}`);
      await finish(iterator.return());
      expect(take(log)).to.eql(['closed']);
    }
  });

  it('takes an async function, and emits that are not waited for', async () => {
    const stream = produce(async emit => {
      await emit(1);
      emit(2);
      emit(3);
    });
    expect(await toArray(stream)).to.eql([1, 2, 3]);
  });

  it('is canceled and waited for at a break, and gives nothing after that', async () => {
    const stream = produce(count, { capacity: 3 });
    expect([await finish(firstOf(stream)), log.at(-1), await toArray(stream)]).to.eql([0, 'closed', []]);
  });

  it('is stopped in a stalled read, with the very cancel of its reader', async () => {
    let seen;
    const stream = produce(function* () {
      this.onCancel(error => (seen = error));
      yield sleeper('closed', 10);
    });
    const error = await rejection(forEach(stream, () => {}).timeout(5));
    expect([error.name, seen === error, log]).to.eql(['TimeoutError', true, ['closed']]);
  });

  it('never starts if it is left before a read', async () => {
    const stream = produce(count);
    await stream[ASYNC_DISPOSE]();
    expect([await toArray(stream), log]).to.eql([[], []]);
  });

  it('can be tied to a task with use', async () => {
    await finish(
      CPromise.from(function* () {
        const stream = yield this.use(() => produce(count));
        yield stream[Symbol.asyncIterator]().next();
      }),
    );
    expect(log.at(-1)).to.equal('closed');
  });

  it('belongs neither to the task that made it nor to the one that first read it', async () => {
    let stream;
    await CPromise.from(() => ((stream = produce(count)), untilCanceled())).cancelAndWait();
    const reader = iterate(stream);
    await CPromise.from(() => reader.next()).cancelAndWait();
    expect((await reader.next()).value).to.equal(0);
    await finish(reader.return());
  });

  it('gives its failure after its items, with the name of its function', async () => {
    const error = new Error('broken');
    const stream = produce(
      function* rows(emit) {
        yield emit(1);
        yield emit(2);
        throw error;
      },
      { capacity: 5 },
    );
    expect([await failure(forEach(stream, n => log.push(n))), log]).to.eql([error, [1, 2]]);
    expect(taskTrace(error)[0]).to.equal('rows');
  });

  it('gives a timeout of its own to the reader, and ends after it', async () => {
    const reader = iterate(
      produce(function* () {
        this.timeout(5);
        yield never();
      }),
    );
    const [first, second] = [reader.next(), reader.next()];
    expect([(await rejection(first)).name, (await second).done]).to.eql(['TimeoutError', true]);
  });

  it('gives an error of its cleanup to the reader that leaves, once', async () => {
    const dirtyStream = () => produce(emit => CPromise.all([emit(1), leaky(dirty, 5)]));
    expect(await rejection(firstOf(dirtyStream()))).to.equal(dirty);

    const job = forEach(dirtyStream(), () => {});
    await tick();
    expect(await rejection(job.cancelAndWait())).to.equal(dirty);

    const reader = iterate(dirtyStream());
    await reader.next();
    const outcomes = await finish(CPromise.allSettled([reader.return(), reader.return()]));
    expect(outcomes.map(({ status }) => status)).to.eql(['rejected', 'fulfilled']);
  });

  it('hands a failure that the reader left before to onError', async () => {
    const reader = iterate(
      produce(
        function* (emit) {
          yield [emit(1), emit(2)];
          throw boom;
        },
        { capacity: 2 },
      ),
    );
    await reader.next();
    await idle();
    await reader.return();
    expect(take(errors)).to.eql([boom]);
  });

  it('refuses an emit quietly once the reader has left, so that no cleanup hangs', async () => {
    const stream = produce(function* (emit) {
      this.defer(() => emit('goodbye'));
      yield emit('hello');
      yield never();
    });
    expect(await finish(firstOf(stream))).to.equal('hello');
  });

  it('refuses an emit after its end', async () => {
    let late;
    await toArray(produce(emit => (late = emit)));
    expect(await failure(late(1))).to.be.instanceOf(ChannelClosedError);
  });

  it('refuses bad input by name', async () => {
    expect(() => produce([])).to.throw(TypeError, /^fn must be a function/);
    expect(() => produce(async function* () {})).to.throw(TypeError, /^fn must be a function\* with yield/);
    expect(() => produce(count, { capacity: -1 })).to.throw(TypeError, /^capacity must be/);
    expect(() => produce(count, 1)).to.throw(TypeError, /^options must be/);
    expect((await failure(toArray(produce(emit => emit(never()))))).message).to.match(/^item must be/);
  });
});
