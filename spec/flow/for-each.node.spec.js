import { AsyncLocalStorage } from 'node:async_hooks';
import { PassThrough, Readable } from 'node:stream';
import {
  boom,
  CPromise,
  expect,
  failure,
  forEach,
  idle,
  lazy,
  limiter,
  log,
  never,
  poll,
  take,
  untilCanceled,
} from '../support/index.js';

describe('forEach', () => {
  const webStream = start => new ReadableStream({ start, cancel: () => void log.push('canceled') });

  it('takes one item at a time by default, from any source', async () => {
    const closed = webStream(controller => {
      controller.enqueue('a');
      controller.enqueue('b');
      controller.close();
    });
    for (const source of [
      ['a', 'b'],
      Readable.from(['a', 'b']),
      closed,
      (async function* () {
        yield* 'ab';
      })(),
    ]) {
      expect(
        await forEach(source, function* (item, index) {
          log.push(item);
          yield idle();
          log.push(index);
        }),
      ).to.equal(undefined);
      expect(take(log)).to.eql(['a', 0, 'b', 1]);
    }
    expect(closed.locked).to.equal(false);
  });

  it('takes several at once on request', async () => {
    await forEach('abc', item => (log.push(item), untilCanceled()), { concurrency: 2 }).cancelAndWait();
    expect(log).to.eql(['a', 'b']);
  });

  for (const [phase, body] of Object.entries({ 'a stalled read': () => {}, 'its body': untilCanceled })) {
    it(`cancels or destroys a stream when it is canceled in ${phase}`, async () => {
      const [web, node] = [webStream(controller => controller.enqueue('chunk')), new PassThrough()];
      node.write('chunk');
      const reading = CPromise.all([forEach(web, body), forEach(node, body)]);
      await idle();
      await reading.cancelAndWait();
      expect([log, web.locked, node.destroyed]).to.eql([['canceled'], false, true]);
    });
  }

  it('leaves an async generator that has stalled, which closes only when its read ends', async () => {
    let endRead;
    let isClosed = false;
    async function* stalling() {
      try {
        yield await new Promise(resolve => (endRead = resolve));
      } finally {
        isClosed = true;
      }
    }
    await forEach(stalling(), () => {}).cancelAndWait();
    await new Promise(setImmediate);
    expect(isClosed).to.equal(false);
    endRead();
    await new Promise(setImmediate);
    expect(isClosed).to.equal(true);
  });

  it("rejects with the body's or the stream's error", async () => {
    expect(
      await failure(
        forEach(
          webStream(controller => controller.enqueue(1)),
          () => {
            throw boom;
          },
        ),
      ),
    ).to.equal(boom);
    expect(
      await failure(
        forEach(
          webStream(controller => controller.error(boom)),
          untilCanceled,
        ),
      ),
    ).to.equal(boom);
    expect(await failure(forEach(new PassThrough().destroy(boom), never))).to.equal(boom);
    expect(log).to.eql(['canceled']);
  });

  it('keeps memory flat', async () => {
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    await forEach(
      function* () {
        for (let n = 0; n <= 300_000; n++) yield n;
      },
      n => {
        if (n % 100_000 === 0) log.push(heap());
      },
      { concurrency: 8 },
    );
    expect(log[3] - log[1]).to.be.below(500_000);
  });

  it('refuses bad input by name', () => {
    expect(() => forEach([])).to.throw(TypeError, 'body must be a function');
    expect(() => forEach(undefined, never)).to.throw(TypeError, 'source must be');
    expect(() => forEach([], never, { concurrency: 0 })).to.throw(TypeError, 'concurrency must be');
  });
});

describe('work that a helper starts later', () => {
  it("runs in its caller's async context", async () => {
    const storage = new AsyncLocalStorage();
    const run = limiter({ concurrency: 1 });
    const start = id => {
      const note = () => (log.push(storage.getStore() === id), idle());
      return storage.run(id, () => [
        run(note),
        lazy(note),
        forEach([1, 2], note),
        poll(note, { until: () => true }),
        CPromise.retry(() => note().then(() => Promise.reject(boom)), { retries: 1, delay: 0 }),
      ]);
    };
    await storage.run('waiter', () => Promise.allSettled([...start('a'), ...start('b')]));
    storage.disable();
    expect(log).to.eql(Array(14).fill(true));
  });
});
