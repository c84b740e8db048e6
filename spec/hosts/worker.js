// The Worker of workerd.host.js. The first path segment picks a route, which gets the query as its argument.
import { CPromise, exclusive, limiter, shared } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { CancelToken } from 'cpromise/token';

const reports = [];
CPromise.configure({ onError: error => reports.push(`${error}`), onWarning: message => reports.push(message) });
globalThis.addEventListener('unhandledrejection', event => reports.push(`unhandled: ${event.reason.message}`));

const storage = globalThis.process?.getBuiltinModule
  ? new (process.getBuiltinModule('async_hooks').AsyncLocalStorage)()
  : undefined;

const count = steps =>
  CPromise.from(function* () {
    for (let step = 0; step < steps; step++) yield step % 2 ? step : Promise.resolve();
    return steps;
  });

// There are no timers yet.
const atLoad = await limiter({ concurrency: 1 })(() => count(5000));

const get = CPromise.promisify(function* (url) {
  return yield* (yield* cpFetch(url)).text();
});
const nameOf = promise => promise.catch(error => error.name);

const limiters = {
  pair: limiter({ concurrency: 2 }),
  single: limiter({ concurrency: 1 }),
  rate: limiter({ rate: 5, per: 50 }),
};
const getShared = shared(function* (url, thenTimeOut) {
  const text = yield* get(url);
  if (!thenTimeOut) return text;
  this.timeout(0);
  yield* CPromise.delay(Infinity);
});
const exclusives = { now: exclusive(get), wait: exclusive(get, { wait: true }) };

const routes = {
  *mixed({ id, upstream }) {
    // Enough steps for a break, after which the work must still be in its own request.
    yield* count(1500);
    const [echo, winner, late] = yield* CPromise.all([
      get(`${upstream}/echo/${id}`).timeout(30_000),
      CPromise.race([get(`${upstream}/hold/race${id}`), CPromise.delay(5, 'timer')]),
      nameOf(get(`${upstream}/hold/late${id}`).timeout(5)),
    ]);
    return [echo, winner, late, storage ? storage.getStore() : id];
  },
  atLoad: () => atLoad,
  tokens: () => [CancelToken.none.signaled, CancelToken.canceled.signaled],
  reports: () => reports.splice(0),
  loop: () => Promise.all([1, 2, 3].map(() => nameOf(count(Infinity).timeout(20)))),
  leaveLoop: () => void count(Infinity),
  fail: () => void CPromise.reject(new Error('lost')),
  *catchLate() {
    let caught = 0;
    // So many steps that a break comes between some failure and its handler.
    while (caught < 2000) {
      const early = CPromise.reject(new Error('caught'));
      for (let step = 0; step < 5; step++) yield step;
      yield* early.catch(() => caught++);
    }
    return caught;
  },
  busy({ ms }) {
    for (const end = Date.now() + +ms; Date.now() < end;);
  },

  *limited({ name, url, after }) {
    const first = yield* limiters[name](() => get(url));
    return after ? yield* get(after) : first;
  },
  limiterState: ({ name }) => [limiters[name].active, limiters[name].queued],
  manyJobs: async () => (await CPromise.all(Array.from({ length: 12_000 }, (_, n) => limiters.pair(n)))).length,
  *shared({ url, thenTimeOut, after }) {
    const first = yield* getShared(url, thenTimeOut);
    return after ? [first, yield* get(after)] : first;
  },
  *sharedTwice({ url }) {
    const [first, second] = [getShared(url), getShared(url)];
    first.cancel();
    return yield* second;
  },
  exclusive: ({ name, url }) => exclusives[name](url),
};

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url);
    const query = Object.fromEntries(searchParams);
    const start = () => CPromise.try(routes[pathname.slice(1)], query);
    const task = storage ? storage.run(query.id, start) : start();
    // The request ends when the upstream answers, and leaves its task behind, as when a client goes away.
    if (query.dropAt) return Response.json(await get(query.dropAt));
    if (query.cancelAt) get(query.cancelAt).then(() => task.cancel());
    return Response.json((await nameOf(task)) ?? null);
  },
};
