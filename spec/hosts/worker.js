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
const unstoppable = url => fetch(url).then(response => response.text());
const exclusives = {
  now: exclusive(get),
  wait: exclusive(get, { wait: true }),
  unstoppable: exclusive(unstoppable, { wait: true }),
};

const MANY = 12_000;
async function* rows() {
  for (let row = 0; row < MANY; row++) yield await row;
}
const queueMany = {
  step: run => ({ jobs: Array.from({ length: MANY }, (_, n) => run(n)) }),
  *task(run) {
    const jobs = [];
    while (jobs.length < MANY) jobs.push(run(yield jobs.length % 20 ? Promise.resolve(1) : CPromise.delay(0)));
    return { jobs };
  },
  async async(run) {
    const jobs = [];
    for await (const row of rows()) jobs.push(run(row));
    return { jobs };
  },
};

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
  *leaveBody({ url }) {
    const { status } = yield* cpFetch(url);
    for (let round = 0; round < 10; round++) yield new Array(100_000).fill(round).length;
    return status;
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
  failAfter: ({ steps, url }) =>
    limiters.single(function* () {
      yield* get(url);
      // The first loop ends with a break, so that the second begins a slice.
      for (const start = Date.now(); Date.now() === start;) yield;
      for (let step = 0; step < steps; step++) yield;
      throw new RangeError();
    }),
  // The job gives up on a request that takes no signal. The Worker's own request goes on until `after` has answered.
  *leaving({ url, after, name }) {
    const run = name ? exclusives[name] : url => limiters.single(() => unstoppable(url));
    const outcome = yield nameOf(run(url).timeout(50));
    if (after) yield* get(after);
    return outcome;
  },
  // Each request is waited for after its abort, so an error that is not known for an echo would be reported.
  async aborted({ url }) {
    const asks = [({ signal }) => fetch(url, { signal }), () => cpFetch(url)];
    const outside = (ask, reason) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(reason), 20);
      return CPromise.from(() => ask(controller), { signal: controller.signal });
    };
    const jobs = asks.flatMap(ask => [
      CPromise.timeout(ask, 20),
      CPromise.race([ask, CPromise.delay(20)]),
      CPromise.all([ask, CPromise.delay(20).then(() => CPromise.reject(new RangeError('sibling')))]),
      ...[undefined, 'left', new TypeError('left')].map(reason => outside(ask, reason)),
    ]);
    jobs.push(cpFetch(url, { timeout: 20 }));
    await Promise.all(jobs.map(job => nameOf(job.finally(() => job.cancelAndWait()))));
    await CPromise.from(() => new Promise((_, reject) => setTimeout(reject, 5, new Error('late')))).cancelAndWait();
  },
  async abortNames({ url }) {
    const names = [];
    const ask = ({ signal }) => fetch(url, { signal }).catch(error => names.push(error.name, signal.reason.code));
    await CPromise.race([ask, CPromise.delay(20)]).finally(() => CPromise.delay(20));
    await CPromise.from(ask).cancelAndWait();
    return names;
  },
  *canceledInBody({ url }) {
    const open = () => CPromise.retry(({ signal }) => fetch(url, { signal }));
    let reading;
    const job = CPromise.from(function* ({ cancel }) {
      reading = (yield open()).text();
      cancel();
    });
    yield job.canceled();
    return yield nameOf(reading);
  },
  async retriedCommit() {
    let paid = 0;
    async function attempt() {
      await new Promise(resolve => setTimeout(resolve, 1));
      await CPromise.commit(() => paid++);
      throw new Error('after the payment');
    }
    await nameOf(CPromise.retry(attempt, { delay: 0, retries: 1 }));
    return paid;
  },
  limiterState: ({ name }) => [limiters[name].active, limiters[name].queued],
  *manyJobs({ from }) {
    limiters.pair.pause();
    const { jobs } = yield* CPromise.try(queueMany[from], limiters.pair);
    // The jobs must have left the request some timers.
    yield* CPromise.delay(1);
    limiters.pair.resume();
    return (yield* CPromise.all(jobs)).length;
  },
  async dropManyJobs() {
    limiters.single(() => CPromise.delay(60_000));
    await queueMany.async(limiters.single);
  },
  *beatsDuringRate() {
    const run = limiter({ rate: 1, per: 1 });
    let beats = 0;
    const timer = setInterval(() => beats++, 100);
    this.defer(() => clearInterval(timer));
    yield* CPromise.all(Array.from({ length: 21 }, (_, n) => run(n)));
    return beats;
  },
  *shared({ url, thenTimeOut, after }) {
    const first = yield* getShared(url, thenTimeOut);
    return after ? [first, yield* get(after)] : first;
  },
  *sharedTwice({ url, between, after }) {
    const first = getShared(url);
    if (between) yield* get(between);
    const second = getShared(url);
    first.cancel();
    if (after) yield* get(after);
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
