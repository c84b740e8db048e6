import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { cpFetch } from '../../lib/platform/fetch/index.ts';
import { exec, forRequest, main, runWorker } from '../../lib/platform/node/index.ts';
import { CPromise, failure, forEach, idle, never } from '../support/index.js';
import { expectReleased } from '../support/memory.js';
import { serve, serveRoutes } from '../support/server.js';

describe('under a long-lived task and signal, nothing is kept of', () => {
  const { signal } = new AbortController();
  let server, scope;
  before(async () => {
    server = await serveRoutes();
    CPromise.from(given => ((scope = given), never()));
  });
  after(() => (scope.cancel(), server.close()));
  const request = path => cpFetch(server.url + path, { signal, timeout: 60_000 });

  const rounds = {
    'what cpFetch has read': track =>
      request('/ok')
        .then(response => track(response).json())
        .then(track),
    'a body that was read as a stream': track =>
      request('/ok').then(response => forEach(track(track(response).body), track)),
    'a response that was never read': track => request('/ok').then(track),
    'a request that was canceled': track => track(request('/silent')).cancelAndWait(),
    'the input and output of exec': track => exec('cat', [], { input: track(Buffer.alloc(9)), signal }).then(track),
    'a process that was stopped': track => failure(track(exec('sleep', ['9'], { timeout: 0 }))).then(track),
    "a worker's data and answer": track => track(runWorker(new URL('../fixtures/worker.js', import.meta.url), track())),
    'the result of main': track => (main(track()), idle()),
  };
  for (const [name, round] of Object.entries(rounds)) {
    it(name, () => expectReleased(track => scope.spawn(() => round(track)).then(() => {})));
  }

  it('the requests on one socket', async () => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    let track;
    const front = await serve((_, response) => forRequest(track(response), track()).then(() => response.end()));
    await expectReleased(async given => {
      track = given;
      await (await once(get(front.url, { agent }), 'response'))[0].toArray();
    });
    agent.destroy();
    await front.close();
  });
});
