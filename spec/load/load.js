// npm run test:load -- [REQUESTS]
// A server whose handlers are task trees, under clients that drop a third of their requests. All on loopback.
import { deepEqual, ok } from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { Agent, createServer, get } from 'node:http';
import { CPromise, exclusive, forEach, once, poll, shared } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { forRequest, main } from 'cpromise/node';

const REQUESTS = Number(process.argv[2] ?? 100_000);
const CLIENTS = 32;
const POOL_SIZE = 24;
const STALLED = 'stalled';
if (!Number.isInteger(REQUESTS) || REQUESTS < 1000)
  throw new TypeError('REQUESTS must be a whole number, 1000 or more');

const storage = new AsyncLocalStorage();
const counts = {
  answered: 0,
  dropped: 0,
  timedOut: 0,
  handlersCanceled: 0,
  upstreamAborted: 0,
  retried: 0,
  joined: 0,
  replaced: 0,
  unheard: 0,
};
const open = { handlers: 0, upstream: 0 };
const faults = [];

// A first attempt that fails just as its handler is canceled has no waiter left, so it is reported.
CPromise.configure({ onError: error => (error === 'busy' ? counts.unheard++ : faults.push(error)) });

/** Fetch lets go of its requests in finalizers, which run between collections, so one is not enough. */
function* heapUsed() {
  for (let round = 0; round < 5; round++) {
    gc();
    yield CPromise.delay(10);
  }
  return process.memoryUsage().heapUsed;
}

// A plain promise pool, which knows nothing of cancels.
const free = Array.from({ length: POOL_SIZE }, (_, id) => ({ id }));
const waiting = [];
const acquire = () => new Promise(resolve => (free.length ? resolve(free.pop()) : waiting.push(resolve)));
const release = resource => (waiting.length ? waiting.shift()(resource) : free.push(resource));

/** Serves `handler` for as long as the running task, and gives its address and a function that asks it. */
function* listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  const agent = new Agent({ keepAlive: true });
  CPromise.current().defer(() => (agent.destroy(), server.close().closeAllConnections()));
  yield once(server, 'listening');
  const { port } = server.address();
  const ask = path =>
    new CPromise((resolve, reject, { onCancel }) => {
      const request = get({ host: '127.0.0.1', port, path, agent }, response =>
        response.toArray().then(chunks => resolve(chunks.join('')), reject),
      );
      request.on('error', reject);
      onCancel(() => request.destroy());
    });
  return { url: `http://127.0.0.1:${port}`, ask };
}

function answerUpstream(request, response) {
  open.upstream++;
  response.on('close', () => {
    open.upstream--;
    if (!response.writableFinished) counts.upstreamAborted++;
  });
  if (!request.url.includes(STALLED)) setTimeout(() => response.end(request.url), Math.random() * 4);
}

/** The helpers that a server keeps for its whole life. */
function createServices({ url, ask }) {
  const fetchText = path => cpFetch(url + path, { timeout: 60_000 }).then(response => response.text());
  return {
    ask,
    // One first attempt in ten fails.
    fetchWithRetry(path) {
      let attempts = 0;
      const attempt = () =>
        attempts++ || Math.random() > 0.1 ? fetchText(path) : (counts.retried++, CPromise.reject('busy'));
      return CPromise.retry(attempt, { delay: 1 });
    },
    loadSettings: shared(() => (counts.joined--, fetchText('/settings'))),
    // Each call ends only when the next replaces it, or its handler is canceled.
    noteLatest: exclusive(function* (note) {
      this.onCancel(() => counts.replaced++);
      yield CPromise.delay(Infinity, note);
    }),
  };
}

function* handle(path, { ask, fetchWithRetry, loadSettings, noteLatest }) {
  const checkContext = () =>
    storage.getStore() === path || faults.push(`${path} ran in the context of ${storage.getStore()}`);
  const scope = CPromise.current();
  open.handlers++;
  scope.defer(() => (checkContext(), open.handlers--));
  scope.onCancel(() => (checkContext(), counts.handlersCanceled++));
  yield scope.use(acquire, resource => (checkContext(), release(resource)));
  noteLatest({ path, padding: Array(20).fill(path) });
  const part = (name, askUpstream) =>
    function* () {
      try {
        return yield askUpstream(`${path}/${name}`);
      } finally {
        checkContext();
      }
    };
  const parts = CPromise.all([part('a', ask), part('b', fetchWithRetry), (counts.joined++, loadSettings())]).timeout(
    path.includes(STALLED) ? 20 : 30_000,
  );
  return yield parts.then(String).canceled(error => error.message);
}

main(function* () {
  const services = createServices(yield* listen(answerUpstream));
  const { ask } = yield* listen((request, response) =>
    storage.run(request.url, () =>
      forRequest(response, function* () {
        response.end(yield handle(request.url, services));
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
    if (answer !== (path.includes(STALLED) ? 'timeout' : `${path}/a,${path}/b,/settings`))
      faults.push(`${path} got ${answer}`);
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
    heaps.push((yield* heapUsed()) / 2 ** 20);
  }
  console.log(counts, `\nheap after each fifth: ${heaps.map(size => size.toFixed(1)).join(', ')} MiB`);
  ok(
    counts.handlersCanceled > counts.dropped / 10 && counts.upstreamAborted > 0,
    'the drops did not reach running handlers',
  );
  ok(counts.retried > 0 && counts.joined > 0 && counts.replaced > 0, 'a helper was not put to work');
  ok(heaps[4] - heaps[1] < 2, 'the heap grew');
});
