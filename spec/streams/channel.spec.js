import {
  boom,
  channel,
  ChannelClosedError,
  CPromise,
  expect,
  failure,
  finish,
  forEach,
  formatTree,
  idle,
  log,
  never,
  rejection,
  tick,
  toArray,
  untilCanceled,
  useFakeClock,
} from '../support/index.js';

const states = promises => promises.map(promise => promise.state);

describe('channel', () => {
  useFakeClock();

  it('holds a sender back while it is full, and keeps the order', async () => {
    const queue = channel({ capacity: 2 });
    const sends = [1, 2, 3, 4].map(queue.send);
    expect([states(sends), queue.size]).to.eql([['fulfilled', 'fulfilled', 'pending', 'pending'], 2]);
    expect(await queue.receive()).to.equal(1);
    expect([states(sends.slice(2)), queue.size, queue.trySend(9)]).to.eql([['fulfilled', 'pending'], 2, false]);
    expect(await CPromise.all([queue.receive(), queue.receive(), queue.receive()])).to.eql([2, 3, 4]);
  });

  it('by default makes a send wait until a receiver has its item', async () => {
    const queue = channel();
    const givenUp = queue.receive();
    const send = queue.send('item');
    givenUp.cancel();
    await idle();
    expect([send.state, queue.size]).to.eql(['pending', 0]);
    expect([await queue.receive(), send.state]).to.eql(['item', 'fulfilled']);
  });

  it('never holds a sender back with a capacity of Infinity', () => {
    const queue = channel({ capacity: Infinity });
    for (let n = 0; n < 1000; n++) expect(queue.send(n).state).to.equal('fulfilled');
    expect(queue.size).to.equal(1000);
  });

  it('serves receivers first come first served', async () => {
    const queue = channel();
    const reads = [queue.receive(), queue.receive(), queue.receive()];
    reads[1].cancel();
    const late = queue.receive();
    for (const item of 'abc') queue.send(item);
    expect(await CPromise.all([reads[0], reads[2], late])).to.eql(['a', 'b', 'c']);
  });

  it('keeps the receivers in order when the senders that they were woken for withdraw', async () => {
    const queue = channel();
    const reads = [queue.receive(), queue.receive()];
    for (const item of 'xy') queue.send(item).cancel();
    await idle();
    for (const item of 'ab') queue.send(item);
    expect(await CPromise.all(reads)).to.eql(['a', 'b']);
  });

  it('gives any value as it is', async () => {
    const items = [undefined, null, [1], function* () {}, (function* () {})(), boom, { promise: never() }];
    const queue = channel({ capacity: Infinity });
    items.forEach(queue.trySend);
    await CPromise.from(function* () {
      for (const item of items) expect(yield* queue.receive()).to.equal(item);
    });
  });

  it('counts a receiver that waits as room for trySend, once', async () => {
    const queue = channel({ capacity: 1 });
    const reads = [queue.receive(), queue.receive()];
    queue.receive().cancel();
    expect([1, 2, 3, 4].map(queue.trySend)).to.eql([true, true, true, false]);
    expect([await CPromise.all(reads), queue.size]).to.eql([[1, 2], 1]);
    expect(channel().trySend(1)).to.equal(false);
  });

  it('does not let trySend overtake a send', async () => {
    const queue = channel();
    const reads = [queue.receive(), queue.receive()];
    queue.send('a');
    expect([queue.trySend('b'), queue.trySend('c'), await CPromise.all(reads)]).to.eql([true, false, ['a', 'b']]);
  });

  it('withdraws a send that is canceled, times out or goes with its task', async () => {
    const queue = channel();
    queue.send('canceled').cancel();
    await rejection(queue.send('late').timeout(5));
    await CPromise.from(() => (queue.send('owned'), untilCanceled())).cancelAndWait();
    queue.send('kept');
    expect(await queue.receive()).to.equal('kept');
  });

  it('withdraws a send even if a handler of the same cancel makes room', async () => {
    const queue = channel();
    const reads = [queue.receive(), queue.receive()];
    const task = CPromise.from(function* () {
      this.onCancel(() => queue.trySend('goodbye'));
      yield queue.send('withdrawn');
    });
    task.cancel();
    queue.send('next');
    expect(await CPromise.all(reads)).to.eql(['goodbye', 'next']);
  });

  it('lets a send stand once there was room, though its task gets the cancel', async () => {
    const queue = channel({ capacity: 1 });
    const task = CPromise.from(function* () {
      yield queue.send('item');
      log.push('went on');
    });
    await task.cancelAndWait();
    expect([log, await queue.receive()]).to.eql([[], 'item']);
  });

  it('cancels a receive with its task, yielded or not', async () => {
    const queue = channel();
    await CPromise.from(() => (queue.receive(), untilCanceled())).cancelAndWait();
    expect(queue.trySend('item')).to.equal(false);
  });

  it('passes over a receiver that is paused, which keeps its place', async () => {
    const queue = channel({ capacity: 5 });
    const [paused, other] = [CPromise.from(() => queue.receive()), queue.receive()];
    const last = queue.receive();
    queue.trySend('a');
    paused.pause();
    expect(await other).to.equal('a');
    paused.resume();
    await idle();
    queue.trySend('b');
    expect(await paused).to.equal('b');
    last.pause();
    queue.trySend('c');
    await idle();
    expect([last.state, queue.size]).to.eql(['pending', 1]);
    last.resume();
    expect(await last).to.equal('c');
  });

  describe('close', () => {
    it('lets what is inside be read, and then rejects each receive', async () => {
      const queue = channel({ capacity: 2 });
      queue.trySend(1);
      queue.close();
      queue.close(boom);
      expect(await queue.receive()).to.equal(1);
      for (let round = 0; round < 2; round++) {
        const error = await failure(queue.receive());
        expect(error).to.be.instanceOf(ChannelClosedError).and.include({ name: 'ChannelClosedError' });
        expect(CPromise.isCanceledError(error)).to.equal(false);
      }
    });

    it('gives its error to receivers and loops, and a ChannelClosedError to senders', async () => {
      const queue = channel({ capacity: 1 });
      queue.trySend(1);
      const waiting = failure(queue.send(2));
      queue.close(boom);
      for (const error of [await waiting, await failure(queue.send(3))])
        expect(error).to.be.instanceOf(ChannelClosedError).and.include({ cause: boom });
      expect(queue.trySend(4)).to.equal(false);
      expect([await failure(forEach(queue, item => log.push(item))), log]).to.eql([boom, [1]]);
      expect([await failure(queue.receive()), await failure(toArray(queue))]).to.eql([boom, boom]);
    });

    it('wakes the receivers that wait', async () => {
      const queue = channel();
      const [read, loop] = [failure(queue.receive()), toArray(queue)];
      queue.close();
      expect([(await read).name, await loop]).to.eql(['ChannelClosedError', []]);
    });

    it('lets a send through that a receiver was waiting for, and no other', async () => {
      const queue = channel();
      const read = queue.receive();
      const [first, second] = [queue.send(1), failure(queue.send(2))];
      const late = failure(queue.receive());
      queue.close();
      expect([await read, await first]).to.eql([1, undefined]);
      expect([(await second).name, (await late).name]).to.eql(['ChannelClosedError', 'ChannelClosedError']);
    });
  });

  describe('as a source', () => {
    it('shares its items among loops, which end at the close', async () => {
      const queue = channel();
      const loops = [toArray(queue), toArray(queue)];
      for (const n of [1, 2, 3, 4]) await queue.send(n);
      queue.close();
      const [one, other] = await Promise.all(loops);
      expect([[...one, ...other].sort(), one.length > 0, other.length > 0]).to.eql([[1, 2, 3, 4], true, true]);
    });

    it('stays open, with all that is unread, when a loop or a forEach leaves', async () => {
      const queue = channel({ capacity: 5 });
      [1, 2, 3].forEach(queue.trySend);
      for await (const item of queue) if (item === 1) break;
      const job = forEach(queue, untilCanceled);
      await tick();
      await job.cancelAndWait();
      expect([queue.trySend(4), await queue.receive()]).to.eql([true, 3]);
    });

    it('ends the pending reads of an iterator that is left, and of no other', async () => {
      const queue = channel();
      const iterator = queue[Symbol.asyncIterator]();
      const [first, other, second] = [iterator.next(), queue.receive(), iterator.next()];
      queue.send('item');
      const end = { done: true, value: undefined };
      expect(await Promise.all([iterator.return(), first, second, iterator.next()])).to.eql([end, end, end, end]);
      expect(await other).to.equal('item');
    });

    it('does not stop a for await at a cancel, not even in its first read', async () => {
      const queue = channel();
      let loop;
      CPromise.from(() => (loop = toArray(queue))).cancel();
      await tick();
      await queue.send('item');
      queue.close();
      expect(await loop).to.eql(['item']);
    });

    it('does not pass its size off as the number of items to come', async () => {
      const queue = channel({ capacity: 2 });
      [1, 2].forEach(queue.trySend);
      const job = forEach(queue, () => {});
      await tick();
      expect(job.progress()).to.equal(0);
      queue.close();
      await finish(job);
    });
  });

  it('shows in a tree what waits for it', async () => {
    const job = CPromise.from(function* pump() {
      yield [channel().receive(), channel().send(1)];
    });
    expect(formatTree(job)).to.include('receive [running] waiting for an item').and.include('send [running]');
    await job.cancelAndWait();
  });

  it('refuses bad input by name', () => {
    for (const capacity of [-1, 1.5, NaN, '2', null])
      expect(() => channel({ capacity })).to.throw(TypeError, /^capacity must be/);
    expect(() => channel(2)).to.throw(TypeError, /^options must be/);
    const queue = channel({ capacity: 2 });
    for (const send of [queue.send, queue.trySend])
      for (const item of [never(), CPromise.resolve(), { then() {} }])
        expect(() => send(item)).to.throw(TypeError, /^item must be .*wrap it/);
    expect(queue.size).to.equal(0);
  });

  const closers = {
    'a defer': (scope, queue) => scope.defer(queue.close),
    'the release of use': (scope, queue) => scope.use(() => queue, queue.close),
  };
  for (const [name, closeLater] of Object.entries(closers)) {
    it(`is closed with no error by its close as ${name}`, async () => {
      const queue = channel({ capacity: 1 });
      await CPromise.from(scope => (closeLater(scope, queue), queue.send('item')));
      expect(await toArray(queue)).to.eql(['item']);
      expect(await failure(queue.receive()))
        .to.be.instanceOf(ChannelClosedError)
        .and.not.have.property('cause');
    });
  }
});
