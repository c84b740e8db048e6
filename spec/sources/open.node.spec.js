import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { compose, PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  boom,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  finish,
  forEach,
  idle,
  log,
  rejection,
  sleep,
  take,
  tick,
  TimeoutError,
  untilCanceled,
  useFakeClock,
} from '../support/index.js';
import { serve } from '../support/server.js';

const runners = {
  forEach: (source, body, concurrency = 1) => forEach(source, body, { concurrency }),
  'the pool': (source, mapper, concurrency = 1) => CPromise.all(source, { mapper, concurrency }),
};

for (const [name, each] of Object.entries(runners)) {
  describe(`a source of ${name}`, () => {
    useFakeClock();
    const throws = () => {
      throw boom;
    };
    const webStream = cancel => new ReadableStream({ start: controller => controller.enqueue(1), cancel });
    const nodeStream = close => {
      const stream = new Readable({ read() {}, destroy: (_, done) => close().then(() => done(), done) });
      return (stream.push('1'), stream);
    };
    async function started(job) {
      await idle();
      return { job };
    }

    it('is closed on a cancel while it has stalled', async () => {
      const [web, node] = [new ReadableStream({ cancel: () => void log.push('canceled') }), new PassThrough()];
      // Some browsers' streams are not async iterable.
      web[Symbol.asyncIterator] = undefined;
      await CPromise.all([each(web, untilCanceled), each(node, untilCanceled)]).cancelAndWait();
      await idle();
      expect([log, web.locked, node.destroyed]).to.eql([['canceled'], false, true]);
    });

    it('holds up no timeout, and a failure only for a moment, if its close cannot finish', async () => {
      const branch = () => webStream().tee()[0];
      const { job } = await started(each(branch(), untilCanceled).timeout(20));
      expect(await rejection(job)).to.be.instanceOf(TimeoutError);
      expect(clock.now).to.be.within(20, 21);
      const start = clock.now;
      expect([await rejection(each(branch(), throws)), clock.now - start]).to.eql([boom, 250]);
    });

    it('holds up no failure if it is a Node stream that has closed already', async () => {
      const stream = nodeStream(async () => {});
      const closeAndThrow = () => once(stream.destroy(), 'close').then(throws);
      expect([await rejection(each(stream, closeAndThrow)), clock.now]).to.eql([boom, 0]);
    });

    it('is waited for however long its cleanup takes, if it is an iterator and no stream', async () => {
      async function* source() {
        try {
          yield 1;
        } finally {
          await sleep(1000);
        }
      }
      expect([await rejection(each(source(), throws)), clock.now]).to.eql([boom, 1000]);
    });

    it('is aborted if it is a Node stream, so that a pipeline into it hears what `for await` would tell it', async () => {
      const [first, last] = [new PassThrough(), new PassThrough()];
      const piping = failure(pipeline(first, last));
      const { job } = await started(each(last, untilCanceled));
      first.write('row');
      await idle();
      await finish(job.cancelAndWait());
      expect((await piping).code).to.equal('ABORT_ERR');
    });

    it('is destroyed with no error if it is a stream of an older kind, which would throw that', async () => {
      const stream = Object.defineProperty(new PassThrough().end('row'), 'closed', { value: undefined });
      expect(await rejection(each(stream, throws))).to.equal(boom);
      expect([stream.destroyed, stream.errored]).to.eql([true, null]);
    });

    it('takes no `AbortError` from the close of a Node stream for a failure', async () => {
      const stream = nodeStream(() => Promise.reject(new DOMException('closed early', 'AbortError')));
      const { job } = await started(each(stream, untilCanceled));
      await finish(job.cancelAndWait());
      expect([stream.closed, errors]).to.eql([true, []]);
    });

    for (const [kind, make] of Object.entries({ web: webStream, Node: nodeStream })) {
      const failsAfter = ms => make(() => sleep(ms).then(() => Promise.reject(dirty)));

      it(`holds up a failure just as long as a ${kind} stream takes to close`, async () => {
        const stream = make(() => sleep(5));
        expect([await rejection(each(stream, throws)), clock.now]).to.eql([boom, 5]);
      });

      it(`gives the error of a ${kind} stream's close to the canceler`, async () => {
        const { job } = await started(each(failsAfter(5), untilCanceled));
        expect(await rejection(job.cancelAndWait())).to.equal(dirty);
      });

      it(`reports the error of a ${kind} stream's close that is slow, or comes in a stalled read`, async () => {
        for (const body of [untilCanceled, () => {}]) {
          const { job } = await started(each(failsAfter(1000), body));
          await finish(job.cancelAndWait());
          await tick(1000).then(idle);
          expect(take(errors)).to.eql([dirty]);
        }
      });
    }

    it('is not blamed for what only echoes the stop', async () => {
      const abortedWith = (signal, toError) =>
        new ReadableStream({
          start: controller => signal.addEventListener('abort', () => controller.error(toError(signal.reason))),
        });
      const job = CPromise.from(({ signal }) => {
        const composed = compose(new PassThrough(), new PassThrough());
        composed.write('chunk');
        const sources = [
          composed,
          abortedWith(signal, reason => reason),
          abortedWith(signal, () => new Error('aborted')),
        ];
        return CPromise.all(sources.map(source => each(source, untilCanceled)));
      });
      await idle();
      expect(await rejection(job.timeout(5))).to.be.instanceOf(TimeoutError);
      await idle();
      expect(errors).to.eql([]);
    });

    it('reports the cleanup error of an async generator that was left in a read', async () => {
      async function* source() {
        try {
          yield await sleep(5);
        } finally {
          throw dirty;
        }
      }
      await each(source, untilCanceled).cancelAndWait();
      await tick(5);
      expect(take(errors)).to.eql([dirty]);
    });

    it('may grow, with the same result at any concurrency', async () => {
      for (const concurrency of [1, 3, Infinity]) {
        for (const queue of [[1], new Set([1])]) {
          function* visit(n) {
            log.push(n);
            yield CPromise.delay(n % 3);
            for (const next of n < 4 ? [2 * n, 2 * n + 1] : []) (queue.push ?? queue.add).call(queue, next);
          }
          await finish(each(queue, visit, concurrency));
          expect(take(log)).to.have.members([1, 2, 3, 4, 5, 6, 7]);
        }
      }
    });

    it('may shrink without holding up the rest', async () => {
      const queue = new Set([1, 2, 3, 4]);
      await each(queue, n => (queue.delete(n), log.push(n), untilCanceled()), Infinity).cancelAndWait();
      expect(log).to.eql([1, 2, 3, 4]);
    });
  });

  describe(`a request's body that ${name} leaves early`, () => {
    const ways = {
      'after a failure': body => each(body, () => Promise.reject(boom)),
      'in a stalled read': body => each(body, () => {}).timeout(10),
    };
    for (const [way, read] of Object.entries(ways)) {
      it(`lets the answer out ${way}, and keeps the connection usable`, async () => {
        const server = await serve((body, response) => read(body).catch(() => response.writeHead(413).end()));
        const agent = new Agent({ keepAlive: true, maxSockets: 1 });
        for (const isReused of [false, true]) {
          const upload = request(server.url, { method: 'POST', agent });
          upload.write('start');
          const [response] = await once(upload, 'response');
          expect([response.statusCode, upload.reusedSocket]).to.eql([413, isReused]);
          await once(upload.end(Buffer.alloc(4_000_000)), 'finish');
          await response.toArray().then(idle);
        }
        agent.destroy();
        await server.close();
      });
    }

    it("is not confused with a client's response, which is destroyed", async () => {
      const server = await serve((_, response) => response.write('start'));
      const [response] = await once(request(server.url).end(), 'response');
      expect([await failure(each(response, () => Promise.reject(boom))), response.destroyed]).to.eql([boom, true]);
      await server.close();
    });
  });
}
