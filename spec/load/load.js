// npm run test:load -- [REQUESTS]
// A server whose handlers are task trees, under clients that drop a third of their requests. All on loopback.
import { deepEqual, ok } from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { Agent, createServer, get } from 'node:http';
import { CPromise, forEach, once, poll } from 'cpromise';
import { forRequest, main } from 'cpromise/node';

const REQUESTS = Number(process.argv[2] ?? 100_000);
const CLIENTS = 32;
const POOL_SIZE = 24;
const STALLED = 'stalled';
if (!Number.isInteger(REQUESTS) || REQUESTS < 1000)
  throw new TypeError('REQUESTS must be a whole number, 1000 or more');

const storage = new AsyncLocalStorage();
const counts = { answered: 0, dropped: 0, timedOut: 0, handlersCanceled: 0, upstreamAborted: 0 };
const open = { handlers: 0, upstream: 0 };
const faults = [];
const heapUsed = () => (gc(), process.memoryUsage().heapUsed);

// A plain promise pool, which knows nothing of cancels.
const free = Array.from({ length: POOL_SIZE }, (_, id) => ({ id }));
const waiting = [];
const acquire = () => new Promise(resolve => (free.length ? resolve(free.pop()) : waiting.push(resolve)));
const release = resource => (waiting.length ? waiting.shift()(resource) : free.push(resource));

/** Serves `handler` for as long as the running task, and gives a function that asks it. */
function* listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  const agent = new Agent({ keepAlive: true });
  CPromise.current().defer(() => (agent.destroy(), server.close().closeAllConnections()));
  yield once(server, 'listening');
  const { port } = server.address();
  return path =>
    new CPromise((resolve, reject, { onCancel }) => {
      const request = get({ host: '127.0.0.1', port, path, agent }, response =>
        response.toArray().then(chunks => resolve(chunks.join('')), reject),
      );
      request.on('error', reject);
      onCancel(() => request.destroy());
    });
}

function answerUpstream(request, response) {
  open.upstream++;
  response.on('close', () => {
    open.upstream--;
    if (!response.writableFinished) counts.upstreamAborted++;
  });
  if (!request.url.includes(STALLED)) setTimeout(() => response.end(request.url), Math.random() * 4);
}

function* handle(path, askUpstream) {
  const checkContext = () =>
    storage.getStore() === path || faults.push(`${path} ran in the context of ${storage.getStore()}`);
  const scope = CPromise.current();
  open.handlers++;
  scope.defer(() => (checkContext(), open.handlers--));
  scope.onCancel(() => (checkContext(), counts.handlersCanceled++));
  yield scope.use(acquire, resource => (checkContext(), release(resource)));
  const part = name =>
    function* () {
      try {
        return yield askUpstream(`${path}/${name}`);
      } finally {
        checkContext();
      }
    };
  const parts = CPromise.all([part('a'), part('b')]).timeout(path.includes(STALLED) ? 20 : 30_000);
  return yield parts.then(String).canceled(error => error.message);
}

main(function* () {
  const askUpstream = yield* listen(answerUpstream);
  const ask = yield* listen((request, response) =>
    storage.run(request.url, () =>
      forRequest(response, function* () {
        response.end(yield handle(request.url, askUpstream));
      }),
    ),
  );

  let latency = 10;
  function* client(id) {
    const path = id % 100 === 1 ? `/${id}-${STALLED}` : `/${id}`;
    const start = performance.now();
    if (id % 3 === 0) {
      // Its upstream never answers, so that the drop always finds the request unfinished.
      yield CPromise.race([ask(`/${id}-${STALLED}`), CPromise.delay(Math.random() * Math.min(latency, 19))]);
      return counts.dropped++;
    }
    const answer = yield ask(path);
    latency = performance.now() - start;
    if (answer !== (path.includes(STALLED) ? 'timeout' : `${path}/a,${path}/b`)) faults.push(`${path} got ${answer}`);
    counts[answer === 'timeout' ? 'timedOut' : 'answered']++;
  }

  const heaps = [];
  for (let fifth = 0; fifth < 5; fifth++) {
    const ids = function* () {
      for (let id = fifth; id < REQUESTS; id += 5) yield id;
    };
    yield forEach(ids, client, { concurrency: CLIENTS }).timeout(300_000);
    yield poll(() => !open.handlers && !open.upstream && free.length === POOL_SIZE, {
      interval: 50,
      timeout: 10_000,
    }).canceled();
    deepEqual({ ...open, free: new Set(free).size, faults }, { handlers: 0, upstream: 0, free: POOL_SIZE, faults: [] });
    heaps.push(heapUsed() / 2 ** 20);
  }
  console.log(counts, `\nheap after each fifth: ${heaps.map(size => size.toFixed(1)).join(', ')} MiB`);
  ok(
    counts.handlersCanceled > counts.dropped / 10 && counts.upstreamAborted > 0,
    'the drops did not reach running handlers',
  );
  ok(heaps[4] - heaps[1] < 2, 'the heap grew');
});
