import { once } from 'node:events';
import { get } from 'node:http';
import { PassThrough } from 'node:stream';
import {
  boom,
  CPromise,
  errors,
  expect,
  failure,
  forEach,
  idle,
  iterate,
  log,
  mapEach,
  take,
} from '../support/index.js';
import { serve, until } from '../support/server.js';

/** Each reads a source in a task, and hands its items to `body`. */
const readers = {
  forEach,
  mapEach: (source, body) => forEach(mapEach(source, body), () => {}),
  iterate: (source, body) =>
    CPromise.from(function* () {
      const reader = iterate(source);
      for (let step; !(step = yield reader.next()).done;) body(step.value);
    }),
};

for (const [name, read] of Object.entries(readers)) {
  describe(`a source of ${name} that has a method of a stream`, () => {
    async function firstOf(source) {
      const error = await failure(
        read(source, item => {
          throw { item };
        }),
      );
      await idle();
      return error.item;
    }
    async function* rows() {
      try {
        yield* ['first', 'second', 'third'];
      } finally {
        log.push('left');
      }
    }
    const noting = (...names) => Object.fromEntries(names.map(name => [name, () => log.push(name)]));

    class Archive {
      [Symbol.asyncIterator] = rows;
      getReader = () => log.push('getReader');
    }
    class Lines extends ReadableStream {
      [Symbol.asyncIterator]() {
        return rows();
      }
    }
    const sources = {
      'a table with destroy': () => ({ [Symbol.asyncIterator]: rows, ...noting('destroy') }),
      'an emitter with destroy': () => ({ [Symbol.asyncIterator]: rows, ...noting('destroy', 'on', 'off') }),
      'an object with getReader': () => new Archive(),
      'a web stream with its own iterator': () => Object.assign(new ReadableStream(), { [Symbol.asyncIterator]: rows }),
      'a subclass of that': () => new Lines(),
    };
    for (const [kind, make] of Object.entries(sources)) {
      it(`is only iterated if it is ${kind}`, async () => {
        expect([await firstOf(make()), log]).to.eql(['first', ['left']]);
      });
    }

    it('is only iterated if it is a list with getReader', async () => {
      expect([await firstOf(Object.assign(['first'], noting('getReader'))), log]).to.eql(['first', []]);
    });
  });

  describe(`a read that ${name} has given up`, () => {
    /** Each gives a source that has stalled, and what makes its read fail. */
    const stalled = {
      'a Node stream'() {
        const stream = new PassThrough();
        return [stream, error => stream.destroy(error)];
      },
      'a web stream'() {
        let controller;
        return [new ReadableStream({ start: given => (controller = given) }), error => controller.error(error)];
      },
      'an iterator'() {
        let fail;
        const next = () => new Promise((_, reject) => (fail = reject));
        return [{ [Symbol.asyncIterator]: () => ({ next }) }, error => fail(error)];
      },
    };

    for (const [kind, make] of Object.entries(stalled)) {
      async function reportsAfter(stop) {
        const [source, fail] = make();
        const job = read(source, () => {});
        await idle();
        stop(job, fail);
        const error = await failure(job);
        await idle();
        return [error.name, take(errors)];
      }

      it(`has its error reported once, if ${kind} fails just before or after the cancel`, async () => {
        expect(await reportsAfter((job, fail) => (fail(boom), job.cancel()))).to.eql(['CanceledError', [boom]]);
        expect(await reportsAfter((job, fail) => (job.cancel(), fail(boom)))).to.eql(['CanceledError', [boom]]);
      });

      it(`has nothing reported if ${kind} is only closed, or echoes the cancel`, async () => {
        const echo = new DOMException('stopped', 'AbortError');
        expect(await reportsAfter(job => job.cancel())).to.eql(['CanceledError', []]);
        expect(await reportsAfter((job, fail) => (job.cancel(), fail(echo)))).to.eql(['CanceledError', []]);
      });
    }

    it('has nothing reported if a cancel handler destroys the stream, or the signal aborts its request', async () => {
      const server = await serve((_, response) => response.write('start'));
      const job = CPromise.from(function* ({ signal, onCancel }) {
        const [response] = yield once(
          get(server.url, { signal }).on('error', () => {}),
          'response',
        );
        const input = new PassThrough();
        onCancel(() => input.destroy());
        try {
          yield [read(input, () => {}), read(response, chunk => log.push(chunk))];
        } finally {
          yield CPromise.shield(until(() => response.destroyed));
        }
      });
      await until(() => log.length);
      await job.cancelAndWait();
      await server.close().then(idle);
      expect(errors).to.eql([]);
    });
  });
}

describe('a stream that fails long after the read of iterate has timed out', () => {
  const afterTimeout = (input, rest) =>
    CPromise.from(function* () {
      const reader = iterate(input);
      yield reader.next().timeout(1).canceled();
      input.destroy(boom);
      yield idle();
      return yield rest(reader);
    });

  it('gives its error to the next read, and to nobody else', async () => {
    expect(await failure(afterTimeout(new PassThrough(), reader => reader.next()))).to.equal(boom);
  });

  it('has its error reported if the task ends or is canceled without one', async () => {
    await afterTimeout(new PassThrough(), () => 'done');
    await afterTimeout(new PassThrough(), () => CPromise.current().cancel()).canceled();
    await idle();
    expect(take(errors)).to.eql([boom, boom]);
  });
});
