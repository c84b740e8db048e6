// What HTTP clients and a retry library make of a task's signal, beside one that an `AbortController` aborts.
import { setTimeout as timer } from 'node:timers/promises';
import axios from 'axios';
import got from 'got';
import ky from 'ky';
import OpenAI from 'openai';
import pRetry from 'p-retry';
import { CPromise, expect, failure, log, take } from '../../support/index.js';
import { serve, until } from '../../support/server.js';

describe("a library that is given a task's signal", () => {
  let server;
  let requests;
  beforeEach(async () => {
    requests = [];
    server = await serve((_, response) => requests.push(response));
  });
  afterEach(() => server.close());

  const clients = {
    fetch: signal => fetch(server.url, { signal }),
    ky: signal =>
      ky(server.url, { signal, retry: { delay: () => 0 }, hooks: { beforeRetry: [() => void log.push(1)] } }),
    got: signal => got(server.url, { signal }),
    axios: signal => axios.get(server.url, { signal, proxy: false }),
    openai: signal => new OpenAI({ apiKey: 'none', baseURL: server.url }).models.list({ signal }),
    'p-retry': signal =>
      pRetry(() => (log.push(1), fetch(server.url, { signal })), {
        retries: 3,
        minTimeout: 0,
        shouldRetry: ({ error }) => error.name !== 'AbortError',
      }),
    'a timer of Node': signal => (requests.push({ destroyed: true }), timer(60_000, undefined, { signal })),
  };

  /** Each gives a signal, and what aborts it and waits for the end of its work. */
  function byController(start) {
    const controller = new AbortController();
    start(controller.signal);
    return () => controller.abort();
  }
  const stops = {
    'is canceled'(start) {
      const job = CPromise.from(({ signal }) => start(signal));
      return () => job.cancelAndWait();
    },
    'loses a race'(start) {
      const { promise, resolve } = CPromise.withResolvers();
      const race = CPromise.race([({ signal }) => start(signal), promise]);
      return () => (resolve(), race);
    },
  };

  async function seenWith(client, stopperFor) {
    let call;
    const stop = stopperFor(signal => (call = Promise.resolve(client(signal))));
    const ending = failure(call);
    await until(() => requests.length);
    await stop();
    const error = await ending;
    await until(() => requests[0].destroyed);
    const kind = error instanceof DOMException ? 'DOMException' : error.constructor.name;
    return { name: error.name, kind, requests: take(requests).length, attempts: take(log).length };
  }

  for (const [name, client] of Object.entries(clients)) {
    for (const [how, stopperFor] of Object.entries(stops)) {
      it(`does as at a native abort when the task ${how}, and nothing is reported: ${name}`, async () => {
        const native = await seenWith(client, byController);
        expect(await seenWith(client, stopperFor)).to.eql(native);
        expect(native.requests).to.equal(1);
      });
    }
  }
});
