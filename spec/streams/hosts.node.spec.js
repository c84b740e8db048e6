import { AsyncLocalStorage } from 'node:async_hooks';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import {
  boom,
  channel,
  CPromise,
  expect,
  failure,
  forEach,
  idle,
  iterate,
  log,
  mapEach,
  never,
  on,
  produce,
  taskGroup,
  toArray,
} from '../support/index.js';
import { serve, serveRoutes, until } from '../support/server.js';

/** Each makes a stream of `items` that then stalls, and logs once it has stopped. */
const STALLING = {
  produce: items =>
    produce(function* (emit) {
      this.defer(() => CPromise.delay(5).then(() => log.push('stopped')));
      for (const item of items) yield emit(item);
      yield never();
    }),
  mapEach: items => mapEach(STALLING.produce(items), item => item, { concurrency: 2 }),
  iterate: items => iterate(Readable.from(STALLING.produce(items))),
  on(items) {
    const target = { addEventListener: (_, listener) => items.forEach(item => listener(item)) };
    return on({ ...target, removeEventListener: () => log.push('stopped') }, 'item');
  },
};

const words = () =>
  produce(function* (emit) {
    for (const word of ['one ', 'two ', 'three']) yield emit(word);
  });

function endless(counter) {
  return produce(function* (emit) {
    for (;;) yield emit(String(counter.made++).padEnd(1024));
  });
}

describe('streams and their hosts', () => {
  describe('pipeline', () => {
    it('takes them as its source and as a stage', async () => {
      const upper = source => mapEach(source, async chunk => chunk.toUpperCase(), { concurrency: 2 });
      expect(await pipeline(words(), upper, createGzip(), createGunzip(), text)).to.equal('ONE TWO THREE');
    });

    it('takes a channel, up to its close or its error', async () => {
      const [fine, broken] = [channel({ capacity: 1 }), channel()];
      const outcomes = [pipeline(fine, new PassThrough(), text), failure(pipeline(broken, new PassThrough(), text))];
      for (const queue of [fine, broken]) await queue.send('item');
      fine.close();
      broken.close(boom);
      expect(await Promise.all(outcomes)).to.eql(['item', boom]);
    });

    it('stops a producer whose destination fails, and waits for it', async () => {
      const destination = new Writable({ write: (_, __, done) => done(boom) });
      expect(await failure(pipeline(STALLING.produce(['a', 'b', 'c']), destination))).to.equal(boom);
      await until(() => log.includes('stopped'));
    });

    for (const [name, stalling] of Object.entries(STALLING)) {
      it(`stops ${name} in a stalled read, through Readable.from, when it is aborted`, async () => {
        const controller = new AbortController();
        const destination = new Writable({ write: (_, __, done) => (idle().then(() => controller.abort()), done()) });
        const piping = pipeline(Readable.from(stalling(['a'])), destination, { signal: controller.signal });
        expect((await failure(piping)).name).to.equal('AbortError');
        await until(() => log.includes('stopped'));
      });
    }

    it('takes no further item of a channel once it has failed', async () => {
      const queue = channel({ capacity: 1 });
      const destination = new PassThrough();
      const piping = failure(pipeline(Readable.from(queue), destination));
      await idle();
      destination.destroy(boom);
      await piping;
      queue.trySend('item');
      await idle();
      expect(queue.size).to.equal(1);
    });

    it('holds a producer back for a client that does not read, and stops it when that leaves', async () => {
      const counter = { made: 0 };
      let piping, outgoing;
      const server = await serve(
        (_, response) => (piping = failure(pipeline(endless(counter), (outgoing = response)))),
      );
      const socket = connect(server.port, '127.0.0.1').pause();
      socket.write('GET / HTTP/1.1\r\nhost: here\r\n\r\n');
      await until(async () => {
        const { made } = counter;
        await CPromise.delay(50);
        return outgoing?.writableNeedDrain && made === counter.made;
      });
      socket.destroy();
      expect(await piping.finally(server.close)).to.be.an('error');
      expect(counter.made).to.be.within(1, 50_000);
    });
  });

  describe('web streams', () => {
    it('are made of them, and read by them', async () => {
      const bytes = ReadableStream.from(words()).pipeThrough(new TextEncoderStream());
      const lengths = mapEach(bytes.pipeThrough(new TextDecoderStream()), word => word.length);
      expect(await toArray(ReadableStream.from(lengths))).to.eql([4, 4, 5]);
    });

    it('hold a producer back', async () => {
      const counter = { made: 0 };
      const reader = ReadableStream.from(endless(counter)).getReader();
      await reader.read();
      await idle();
      expect(counter.made).to.equal(2);
      await reader.cancel();
    });

    for (const [name, stalling] of Object.entries(STALLING)) {
      it(`stop ${name} at a cancel in a stalled read, and wait for it`, async () => {
        const reader = ReadableStream.from(stalling(['a'])).getReader();
        expect((await reader.read()).value).to.equal('a');
        const stalled = reader.read();
        await idle();
        await reader.cancel();
        expect([log, (await stalled).done]).to.eql([['stopped'], true]);
      });
    }

    it('get the failure of a producer', async () => {
      const stream = ReadableStream.from(produce(() => Promise.reject(boom)));
      expect(await failure(stream.pipeTo(new WritableStream()))).to.equal(boom);
    });
  });

  describe('for await', () => {
    for (const [name, stalling] of Object.entries(STALLING)) {
      it(`stops ${name} at a break, and waits for it`, async () => {
        for await (const item of stalling(['a', 'b', 'c'])) if (item === 'b') break;
        expect(log).to.eql(['stopped']);
      });
    }
  });

  describe('iterate', () => {
    let server;
    beforeEach(async () => (server = await serveRoutes()));
    afterEach(() => server.close());

    it('loses no byte of a body to reads that time out', async () => {
      const body = await CPromise.from(function* () {
        const chunks = iterate((yield fetch(`${server.url}/partial`)).body);
        const parts = [];
        for (let step, silences = 0; !step?.done;) {
          step = yield* chunks.next().timeout(2).canceled();
          if (step?.value) parts.push(step.value);
          else if (!step && parts.length && ++silences === 3) server.finish('/partial');
        }
        return Buffer.concat(parts).toString();
      });
      expect(body).to.equal(server.body);
    });

    it('closes the socket when its task ends', async () => {
      await CPromise.from(function* () {
        yield iterate((yield fetch(`${server.url}/partial`)).body).next();
      });
      await server.saw('/partial', 'aborted');
    });
  });

  for (const [name, open] of Object.entries({ iterate, mapEach: source => iterate(mapEach(source, item => item)) })) {
    describe(`${name} owns its source from the call, so it`, () => {
      const readLater = create =>
        CPromise.from(function* () {
          const reader = open(create());
          yield idle();
          return yield toArray(reader);
        });
      const broken = () => new PassThrough().destroy(boom);

      it('misses no early line of readline', async () => {
        const input = Readable.from(['a\nb\n', 'c\n']);
        expect(await readLater(() => createInterface({ input }))).to.eql(['a', 'b', 'c']);
      });

      it('gives an early error of a Node stream to the first read', async () => {
        expect(await failure(readLater(broken))).to.equal(boom);
      });

      it('gives that error to the close if nobody reads, unless the stream has a listener for it', async () => {
        const neverRead = create => CPromise.from(() => (open(create()), idle()));
        expect(await failure(neverRead(broken))).to.equal(boom);
        await neverRead(() => broken().on('error', error => log.push(error)));
        expect(log).to.eql([boom]);
      });

      it('pulls nothing before the first read', async () => {
        const source = {
          [Symbol.iterator]: () => (log.push('opened'), { next: () => ({ done: log.push('pulled') }) }),
        };
        const reader = open(source);
        await idle();
        expect(log).to.eql(['opened']);
        await reader.return();
      });
    });
  }

  it('run each task in the async context in which it was made, whoever reads or stops it', async () => {
    const storage = new AsyncLocalStorage();
    const note = what => log.push(`${what} in ${storage.getStore()}`);
    const group = storage.run('group', () => taskGroup({ onError: () => note('onError') }));
    const stream = storage.run('maker', () =>
      produce(function* (emit) {
        this.defer(() => note('cleanup'));
        note('producer');
        yield [emit(1), never()];
      }),
    );
    function fail() {
      note('reader');
      throw boom;
    }
    storage.run('caller', () => group.spawn(() => forEach(stream, fail)));
    await group.join().then(idle);
    storage.disable();
    expect(log).to.eql(['producer in maker', 'reader in caller', 'cleanup in maker', 'onError in group']);
  });
});
