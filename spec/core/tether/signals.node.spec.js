// Real bodies, and what the collector may take.
import { createReadStream } from 'node:fs';
import { get as httpGet } from 'node:http';
import axios from 'axios';
import { boom, CPromise, currentScope, expect, failure, idle, log, task, untilCanceled } from '../../support/index.js';
import { expectReleased } from '../../support/memory.js';
import { serveRoutes, until } from '../../support/server.js';

async function collect() {
  for (let pass = 0; pass < 3; pass++) await idle().then(() => gc());
}

describe('a body that a finished task has asked for with its signal', () => {
  let server;
  beforeEach(async () => (server = await serveRoutes()));
  afterEach(() => server.close());

  const url = () => `${server.url}/partial`;
  const get = task(() => fetch(url(), { signal: currentScope().signal }));
  const drain = async stream => {
    for await (const chunk of stream) log.push(chunk);
  };

  /** Each has what asks, and what reads the result. */
  const clients = {
    fetch: [get, response => response.text()],
    'fetch in retry': [() => CPromise.retry(({ signal }) => fetch(url(), { signal })), ({ body }) => drain(body)],
    'fetch, of which only a reader is kept': [
      () => get().then(({ body }) => body.getReader()),
      reader => reader.read().then(() => reader.read()),
    ],
    'fetch, of which nothing is kept': [() => get().then(response => [response.text()]), ([text]) => text],
    axios: [
      () => CPromise.from(({ signal }) => axios.get(url(), { signal, responseType: 'stream', proxy: false })),
      ({ data }) => drain(data),
    ],
    'node:http': [
      () => new CPromise((resolve, reject, { signal }) => httpGet(url(), { signal }, resolve).on('error', reject)),
      drain,
    ],
  };
  for (const [name, [ask, read]] of Object.entries(clients)) {
    it(`is aborted with the task that reads it, also after a collection: ${name}`, async () => {
      const job = CPromise.from(function* () {
        const reading = read(yield ask());
        log.push('reading');
        yield reading;
      });
      await until(() => log.length);
      await collect();
      expect(server.seen['/partial']).to.equal('open');
      job.cancel();
      await server.saw('/partial', 'aborted');
    });
  }

  it('is aborted when that task fails, unless its error carries the response', async () => {
    const refuse = task(function* (errorWith) {
      throw errorWith(yield get());
    });
    const { response } = await failure(refuse(response => Object.assign(new Error(), { response })));
    server.finish('/partial');
    expect(await response.text()).to.equal(server.body);
    await failure(refuse(response => (log.push(response), boom)));
    await server.saw('/partial', 'aborted');
  });

  it('does not end the process if it is a Node stream that nobody reads yet', async () => {
    const job = CPromise.from(function* () {
      log.push(yield CPromise.from(({ signal }) => createReadStream(process.execPath, { signal })));
      yield untilCanceled();
    });
    await until(() => log.length);
    job.cancel();
    await until(() => log[0].closed);
    expect(log[0].errored.name).to.equal('AbortError');
  });
});

describe('the signal that goes on with a stream', () => {
  const rows = () => ({ async *[Symbol.asyncIterator]() {} });

  /** Runs `start` for each round below one task that lives on, and checks that its signals are collected. */
  async function expectSignalsReleased(start) {
    let spawn;
    const parent = CPromise.from(scope => (({ spawn } = scope), untilCanceled()));
    await expectReleased(track => spawn(({ signal }) => start(track(signal))).then(() => {}));
    expect(parent.cancel()).to.equal(true);
  }

  it('is not kept by a long-lived task once the stream is dropped, even if its listener has that', async () => {
    await expectSignalsReleased(signal => {
      const stream = rows();
      signal.addEventListener('abort', () => stream);
      return { stream };
    });
  });

  it('is not kept by a stream that has been given out many times', async () => {
    const stream = rows();
    for (let round = 0; round < 100; round++) await CPromise.from(({ signal }) => signal && stream);
    await expectSignalsReleased(() => stream);
  });

  const survivors = { 'the signal': signal => signal, 'the last stream': (_, streams) => streams.at(-1) };
  for (const [name, pick] of Object.entries(survivors)) {
    it(`still aborts if only ${name} is in use`, async () => {
      let kept;
      const job = CPromise.from(function* () {
        yield function* ({ signal }) {
          const streams = Array.from({ length: 500 }, rows);
          signal.addEventListener('abort', log.push.bind(log));
          kept = pick(signal, streams);
          return streams;
        };
        yield untilCanceled();
      });
      await collect();
      job.cancel();
      expect([log.length, !!kept]).to.eql([1, true]);
    });
  }

  it('leaves nothing in a long-lived task, or in a long chain', async () => {
    const open = task(() => currentScope().signal && rows());
    const heap = () => collect().then(() => process.memoryUsage().heapUsed);
    const job = CPromise.from(function* () {
      const kept = yield open();
      const before = yield heap();
      for (let round = 0; round < 20_000; round++) yield open();
      let chain = CPromise.from(({ signal }) => signal && kept);
      for (let round = 0; round < 20_000; round++) chain = chain.then(() => round);
      yield chain;
      return [(yield heap()) - before, kept];
    });
    expect((await job)[0]).to.be.below(3e6);
  });

  const takers = {
    'an await': feeds => Promise.all(feeds),
    'a task with no owner': feeds =>
      new Promise(resolve =>
        CPromise.from(function* () {
          resolve(yield feeds);
          return {};
        }),
      ),
    'a child of a long-lived task': (feeds, spawn) => spawn(feeds),
    'such a child with many streams of its own': (feeds, spawn, open) => spawn([...feeds, ...Array(8).fill(open)]),
  };
  for (const [name, take] of Object.entries(takers)) {
    it(`keeps nothing of each time that ${name} takes a stream which is cached`, async () => {
      const open = task(() => currentScope().signal && rows());
      const feeds = [open(), open()];
      let spawn;
      const parent = CPromise.from(scope => (({ spawn } = scope), untilCanceled()));
      const heapAfter = async rounds => {
        while (rounds--) await take(feeds, spawn, open);
        return collect().then(() => process.memoryUsage().heapUsed);
      };
      const before = await heapAfter(5000);
      expect((await heapAfter(5000)) - before).to.be.below(1e6);
      expect([parent.cancel(), feeds.length]).to.eql([true, 2]);
    });
  }

  it('searches a large table that is given out again and again only once', async () => {
    const target = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [index, index]));
    const table = new Proxy(target, { ownKeys: () => (log.push('searched'), Reflect.ownKeys(target)) });
    for (let round = 0; round < 3; round++) await CPromise.from(({ signal }) => signal && table);
    expect(log).to.eql(['searched']);
  });
});
