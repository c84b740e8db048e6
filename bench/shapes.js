// Programs whose cost must grow in step with their size. Each takes a count, and checks its own result.
import assert from 'node:assert/strict';
import { CPromise, exclusive, forEach, inspectTree, limiter, shared } from 'cpromise';
import { exec } from 'cpromise/node';
import { immediate, times } from './jobs.js';
import { until } from './sample.js';

const forever = () => new CPromise(() => {});
const ignore = () => {};

/** Starts the tasks that `arrange` makes of `waitFor`, and cancels them once all are suspended. */
const canceledTree = arrange => async count => {
  let [started, cleanups] = [0, 0];
  function* waitFor(makeWork) {
    started++;
    try {
      yield makeWork();
    } finally {
      cleanups++;
    }
  }
  const root = CPromise.from(arrange(waitFor, count));
  await until(() => started === count);
  await root.cancelAndWait();
  assert.equal(cleanups, count);
};

/** Runs `body`, which leaves `count` children running, and cancels those. */
async function leaving(count, body) {
  let [hasEnded, stopped] = [false, 0];
  const leave = () => new CPromise((resolve, reject, { onCancel }) => onCancel(() => stopped++));
  const root = CPromise.from(function* () {
    yield body(leave);
    hasEnded = true;
    yield forever();
  });
  await until(() => hasEnded);
  await root.cancelAndWait();
  assert.equal(stopped, count);
}

/** Runs `body`, which leaves `count` native promises pending, below a grace, and then waits for those. */
async function withStragglers(count, body) {
  const answers = [];
  const leave = () => CPromise.any([new Promise(resolve => answers.push(resolve)), 0]);
  const root = CPromise.from(body(leave), { grace: 60_000 });
  await root;
  const stopped = root.cancelAndWait();
  await immediate();
  assert.deepEqual([answers.length, stopped.isPending], [count, true]);
  for (const answer of answers) answer();
  await stopped;
}

function chainOf(count) {
  let chain = CPromise.resolve(0);
  for (let link = 0; link < count; link++) chain = chain.then(n => n + 1);
  return chain;
}

/** Gates that open one at a time, each in a turn of its own. */
function turnstile(count) {
  const gates = times(count, () => CPromise.withResolvers());
  async function openAll() {
    for (const gate of gates) await immediate(gate.resolve());
  }
  return { gates: gates.map(gate => gate.promise), openAll };
}

export const TREES = {
  'A wide tree': canceledTree((waitFor, count) => times(count, () => waitFor(forever))),

  'A deep tree': canceledTree((waitFor, count) => {
    const down = depth => waitFor(() => (depth > 1 ? down(depth - 1) : forever()));
    return down(count);
  }),

  'Waiters on one source': canceledTree((waitFor, count) => {
    const source = forever();
    return times(count, () => waitFor(() => source));
  }),
};

export const PATTERNS = {
  'Defers beside as many children': count =>
    leaving(
      count,
      leave =>
        function* () {
          for (let index = 0; index < count; index++) {
            const child = leave();
            this.defer(() => index % 2 && child.cancel());
          }
          yield;
        },
    ),

  'Children handed up a deep tree': count =>
    leaving(count, leave => {
      const down = depth =>
        function* () {
          this.defer(ignore);
          leave();
          if (depth > 1) yield down(depth - 1);
        };
      return down(count);
    }),

  'Stragglers handed up a deep tree': count =>
    withStragglers(count, leave => {
      const down = depth =>
        function* () {
          yield leave();
          if (depth > 1) yield down(depth - 1);
        };
      return down(count);
    }),

  'Releases after as many stragglers': count =>
    withStragglers(
      count,
      leave =>
        function* () {
          for (let index = 0; index < count; index++) yield leave();
          for (let index = 0; index < count; index++) yield this.use(index, ignore);
        },
    ),

  async 'Cleanups that fail or leave work, one by one'(count) {
    const { gates, openAll } = turnstile(count);
    let reported = 0;
    const settings = CPromise.configure({ onError: () => reported++ });
    const root = CPromise.from(({ spawn }) => {
      gates.forEach((gate, index) => {
        if (index % 2) CPromise.shield(() => (forever(), gate));
        else spawn(({ defer }) => (defer(() => gate.then(() => CPromise.reject(index))), forever()));
      });
      throw 'failed';
    });
    await Promise.all([root.catch(ignore), openAll()]);
    CPromise.configure(settings);
    assert.equal(reported, count / 2);
  },

  async 'A pool whose mappers catch errors'(count) {
    const gate = CPromise.withResolvers();
    function* mapper(index) {
      yield CPromise.reject(index).catch(ignore);
      if (index === count - 1) gate.resolve();
      yield gate.promise;
    }
    assert.equal((await CPromise.all(times(count, Number), { mapper })).length, count);
  },

  async 'Progress along a chain'(count) {
    let reports = 0;
    const chain = chainOf(count).progress(() => reports++);
    inspectTree(chain);
    await chain;
    assert.equal(reports, count + 1);
  },

  async 'A chain of detached links'(count) {
    const start = CPromise.withResolvers();
    let chain = start.promise;
    for (let link = 0; link < count; link++) chain = CPromise.detach(chain.then(n => n + 1));
    start.resolve(0);
    assert.equal(await chain, count);
  },

  async 'Timeouts over work that goes on'(count) {
    const head = forever();
    const links = [head];
    while (links.length < count) links.push(links.at(-1).then());
    const wide = CPromise.all(links);
    const waiters = [...links, ...times(count, () => wide)].map(work => CPromise.from(work, {}));
    const kept = wide.canceled();
    for (const waiter of waiters) waiter.cancel('E_REASON_TIMEOUT');
    const results = await CPromise.allSettled(waiters);
    assert.ok(head.isPending && results.every(({ reason }) => reason.name === 'TimeoutError'));
    await kept.cancelAndWait();
  },

  async 'Calls of the helpers'(count) {
    let runs = 0;
    const work = () => (runs++, immediate());
    const [limited, latest, joined] = [limiter({ concurrency: 8 }), exclusive(work), shared(work)];
    await forEach(times(count, Number), () => CPromise.allSettled([limited(work), latest(), joined()]), {
      concurrency: Infinity,
    });
    assert.ok(runs > 2 * count);
  },
};

/** The shapes whose work is all done by the package's own code. */
export const SHAPES = { ...TREES, ...PATTERNS };

export const PROCESSES = {
  async 'Canceling processes'(count) {
    const running = times(count, () => exec('sleep', ['60']));
    const start = performance.now();
    await CPromise.all(running).cancelAndWait();
    assert.ok(running.every(each => each.isRejected));
    return start;
  },
};

export const YARDSTICK = {
  async 'Async functions, with no tree'(count) {
    const rejects = [];
    const wait = async () => await new Promise((_, reject) => rejects.push(reject));
    const all = Promise.allSettled(times(count, wait));
    for (const reject of rejects) reject();
    assert.equal((await all).length, count);
  },
};
