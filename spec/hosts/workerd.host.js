// The built package in a Cloudflare Worker, on the real workerd.
import { fileURLToPath } from 'node:url';
import { expect, sleep } from '../support/index.js';
import { serve, until } from '../support/server.js';
import { serveWorker } from '../support/workerd.js';

const entryOf = file => fileURLToPath(new URL(file, import.meta.url));
const range = length => Array.from({ length }, (_, index) => `${index}`);

/** `/echo/X` answers X soon. `/hold/X` does so only once X has been released. */
async function serveUpstream() {
  const open = new Map();
  const released = new Set();
  const upstream = { asked: [], mostAtOnce: 0, open };
  const server = await serve((request, response) => {
    const [, route, name] = request.url.split('/');
    upstream.asked.push(name);
    open.set(response, name);
    upstream.mostAtOnce = Math.max(upstream.mostAtOnce, open.size);
    response.on('close', () => open.delete(response));
    if (route === 'echo' || released.has(name)) setTimeout(() => open.delete(response) && response.end(name), 2);
  });
  const timesAsked = name => upstream.asked.filter(each => each === name).length;
  return Object.assign(upstream, server, {
    echo: name => `${server.url}/echo/${name}`,
    hold: name => `${server.url}/hold/${name}`,
    sees: (name, times = 1) => until(() => timesAsked(name) === times),
    async release(name) {
      await until(() => [...open.values()].includes(name));
      released.add(name);
      for (const [response, each] of open) if (each === name) open.delete(response) && response.end(name);
    },
  });
}

function describeWorker(tool, date, flags) {
  let worker, upstream;
  before(async () => (worker = await serveWorker(entryOf('worker.js'), tool, date, flags)));
  after(() => worker.close());
  beforeEach(async () => (upstream = await serveUpstream()));
  afterEach(async () => {
    await upstream.close();
    expect(await ask('reports')).to.eql([]);
  });

  async function ask(route, query) {
    const response = await fetch(new URL(`/${route}?${new URLSearchParams(query)}`, worker.url));
    const text = await response.text();
    return response.ok ? JSON.parse(text) : text;
  }

  /** Asks, and lets the Worker get as far as the first wait. `leave` then has the request cancel or drop its task. */
  async function begin(route, query, how = 'cancelAt') {
    const name = `leave${upstream.asked.length}`;
    const answer = ask(route, { ...query, [how]: upstream.hold(name) });
    await upstream.sees(name);
    return { answer, leave: () => upstream.release(name).then(() => answer) };
  }

  describe('requests', () => {
    const mixed = async id =>
      expect(await ask('mixed', { id, upstream: upstream.url })).to.eql([id, 'timer', 'TimeoutError', id]);

    it('are served in turn, 200 with timeouts, races and fetches', async () => {
      for (const id of range(200)) await mixed(id);
      await until(() => !upstream.open.size);
    });

    it('are served overlapping, 200 of the same', async () => {
      const ids = range(200);
      await Promise.all(
        range(40).map(async () => {
          while (ids.length) await mixed(ids.pop());
        }),
      );
      await until(() => !upstream.open.size);
    });

    it('are served after one that left a loop running', async () => {
      for (const id of range(5)) {
        await ask('leaveLoop');
        await mixed(id);
      }
    });

    it('are served while unread bodies of earlier ones are collected', async () => {
      for (const id of range(100)) expect(await ask('leaveBody', { url: upstream.echo(id) })).to.equal(200);
    });

    it('can use what a task made at load time', async () => {
      expect(await ask('atLoad')).to.equal(5000);
    });

    it('can each read the constant tokens', async () => {
      for (const id of range(2)) expect(await ask('tokens'), id).to.eql([false, true]);
    });

    it('can stop loops that never wait', async () => {
      expect(await ask('loop')).to.eql(Array(3).fill('TimeoutError'));
    });

    it('report no echo of an aborted fetch, but any other late error', async () => {
      await ask('aborted', { url: upstream.hold('a') });
      expect(await ask('reports')).to.eql(['Error: late']);
    });

    it('see a cancel of their fetch as an AbortError', async () => {
      const seen = ['AbortError', 'E_REASON_CANCELED'];
      expect(await ask('abortNames', { url: upstream.hold('a') })).to.eql([...seen, ...seen]);
    });

    it('have a body aborted that a finished task has asked for', async () => {
      const server = await serve((_, response) => response.write('start'));
      expect(await ask('canceledInBody', { url: server.url }).finally(server.close)).to.equal('AbortError');
    });

    it('report a failure that nobody handles, even at their very end, and no other', async () => {
      await ask('fail');
      expect(await ask('catchLate')).to.equal(2000);
      expect(await ask('reports')).to.eql(['unhandled: lost']);
    });
  });

  describe('a limiter at module level', () => {
    const inSingle = url => ({ name: 'single', url });

    it('limits the jobs of all requests, and runs each in its own', async () => {
      const answers = await Promise.all(range(40).map(id => ask('limited', { name: 'pair', url: upstream.echo(id) })));
      expect(answers).to.eql(range(40));
      expect(upstream.mostAtOnce).to.be.at.most(2);
      expect(await ask('limiterState', { name: 'pair' })).to.eql([0, 0]);
    });

    it('keeps a rate across requests', async () => {
      const queries = range(30).map(id => ({ name: 'rate', url: upstream.echo('first'), after: upstream.echo(id) }));
      const start = performance.now();
      expect(await Promise.all(queries.map(query => ask('limited', query)))).to.eql(range(30));
      expect(performance.now() - start, 'five periods of 50 ms').to.be.above(240);
    });

    it('takes more jobs from one request than that may have timers', async () => {
      expect(await ask('manyJobs', { from: 'step' })).to.equal(12_000);
    });

    it('takes as many from a task that queues one at each step', async () => {
      expect(await ask('manyJobs', { from: 'task' })).to.equal(12_000);
    });

    it('takes as many from an async function that queues one at each await', async () => {
      expect(await ask('manyJobs', { from: 'async' })).to.equal(12_000);
    });

    it('takes back the places of that many when their request ends without them', async () => {
      await ask('dropManyJobs');
      expect(await ask('limited', inSingle(upstream.echo('a')))).to.equal('a');
      expect(await ask('limiterState', { name: 'single' })).to.eql([0, 0]);
    });

    it('keeps the pace of a rate within one request', async () => {
      expect(await ask('beatsDuringRate')).to.be.below(19);
    });

    it('goes on after a request that ended at once on the failure of its job, at any step of a slice', async () => {
      for (let steps = 960; steps < 1000; steps += 3) {
        const failing = ask('failAfter', { steps, url: upstream.hold(`a${steps}`) });
        await upstream.sees(`a${steps}`);
        const next = await begin('limited', inSingle(upstream.echo(steps)));
        await upstream.release(`a${steps}`);
        expect([await failing, await next.answer]).to.eql(['RangeError', `${steps}`]);
      }
    });

    it('lets a request leave the queue', async () => {
      const holder = await begin('limited', inSingle(upstream.hold('a')));
      const leaving = await begin('limited', inSingle(upstream.echo('b')));
      const last = await begin('limited', inSingle(upstream.echo('c')));
      expect(await leaving.leave()).to.equal('CanceledError');
      expect(await holder.leave()).to.equal('CanceledError');
      expect(await last.answer).to.equal('c');
      expect(upstream.asked).not.to.include('b');
    });

    it('takes back the places of requests that ended without their jobs', async () => {
      const running = await begin('limited', inSingle(upstream.hold('a')), 'dropAt');
      const queued = await begin('limited', inSingle(upstream.echo('b')), 'dropAt');
      await Promise.all([running.leave(), queued.leave()]);
      expect(await ask('limited', inSingle(upstream.echo('c')))).to.equal('c');
      expect(await ask('limiterState', { name: 'single' })).to.eql([0, 0]);
    });

    it('leaves its place to a job that is only slow, also when the thread is busy', async () => {
      const holder = await begin('limited', inSingle(upstream.hold('a')));
      const next = await begin('limited', inSingle(upstream.echo('b')));
      await ask('busy', { ms: 1200 });
      await sleep(1200);
      expect(await ask('limiterState', { name: 'single' })).to.eql([1, 1]);
      await upstream.release('a');
      expect([await holder.answer, await next.answer]).to.eql(['a', 'b']);
    });
  });

  for (const [helper, name, askNext] of [
    ['a limiter', '', url => begin('limited', { name: 'single', url })],
    ['exclusive with wait', 'unstoppable', url => begin('exclusive', { name: 'unstoppable', url })],
  ]) {
    describe(`a job of ${helper} that has left a promise`, () => {
      it('keeps its place while that is pending, and then lets the job of another request run in its own', async () => {
        const first = ask('leaving', { name, url: upstream.hold('a'), after: upstream.hold('b') });
        await upstream.sees('b');
        const next = await askNext(upstream.echo('c'));
        await sleep(1200);
        expect(upstream.asked).to.not.include('c');
        await upstream.release('a');
        expect(await next.answer).to.equal('c');
        await upstream.release('b');
        expect(await first).to.equal('TimeoutError');
      });

      it('loses its place when its request ends, and the promise with that', async () => {
        expect(await ask('leaving', { name, url: upstream.hold('a') })).to.equal('TimeoutError');
        expect(await (await askNext(upstream.echo('b'))).answer).to.equal('b');
      });
    });
  }

  describe('shared at module level', () => {
    it('gives one run to many requests, which go on in their own', async () => {
      const callers = [];
      for (const id of range(10))
        callers.push(await begin('shared', { url: upstream.hold('a'), after: upstream.echo(id) }));
      await upstream.release('a');
      expect(await Promise.all(callers.map(caller => caller.answer))).to.eql(range(10).map(id => ['a', id]));
      await upstream.sees('a', 1);
    });

    it('keeps a run for the second caller in one request', async () => {
      expect(await ask('sharedTwice', { url: upstream.echo('a') })).to.equal('a');
      expect(upstream.asked).to.eql(['a']);
    });

    it('keeps it for a later caller in the same task tree', async () => {
      const answer = ask('sharedTwice', {
        url: upstream.hold('a'),
        between: upstream.hold('b'),
        after: upstream.echo('canceled'),
      });
      await upstream.sees('a');
      await upstream.release('b');
      await upstream.sees('canceled');
      await upstream.release('a');
      expect(await answer).to.equal('a');
      await upstream.sees('a', 1);
    });

    it("passes on a run's own timeout", async () => {
      const query = { url: upstream.hold('a'), thenTimeOut: true };
      const callers = [await begin('shared', query), await begin('shared', query)];
      await upstream.release('a');
      expect(await Promise.all(callers.map(caller => caller.answer))).to.eql(['TimeoutError', 'TimeoutError']);
      await upstream.sees('a', 1);
    });

    for (const [how, what] of Object.entries({ cancelAt: 'cancels it', dropAt: 'ends without it' })) {
      it(`starts a run anew for the others when its request ${what}`, async () => {
        const query = { url: upstream.hold('a') };
        const starter = await begin('shared', query, how);
        const others = [await begin('shared', query), await begin('shared', query), await begin('shared', query)];
        expect(await others.pop().leave()).to.equal('CanceledError');
        await starter.leave();
        await upstream.sees('a', 2);
        others.push(await begin('shared', query));
        await upstream.sees('a', 2);
        await upstream.release('a');
        expect(await Promise.all(others.map(other => other.answer))).to.eql(['a', 'a', 'a']);
      });
    }
  });

  it('lets retry know of a commit after an await, where it has async context', async () => {
    const hasContext = flags.includes('nodejs_compat') || date > '2026-08';
    expect(await ask('retriedCommit')).to.equal(hasContext ? 1 : 2);
  });

  describe('exclusive at module level', () => {
    for (const name of ['now', 'wait']) {
      it(`cancels the call of another request (${name})`, async () => {
        const first = await begin('exclusive', { name, url: upstream.hold('a') });
        expect(await ask('exclusive', { name, url: upstream.echo('b') })).to.equal('b');
        expect(await first.answer).to.equal('CanceledError');
      });

      it(`goes on after a request that ended without its call (${name})`, async () => {
        await (await begin('exclusive', { name, url: upstream.hold('a') }, 'dropAt')).leave();
        expect(await ask('exclusive', { name, url: upstream.echo('b') })).to.equal('b');
      });
    }
  });
}

// The older build refuses to read a signal of another request, and the recent one does not.
const SETTINGS = [
  ['workerd', '2025-06-01'],
  ['workerd', '2025-06-01', 'nodejs_compat'],
  ['workerd', '2026-01-01', 'nodejs_compat', 'no_handle_cross_request_promise_resolution'],
  ['workerd-recent', '2026-01-01'],
  ['workerd-recent', '2026-01-01', 'no_handle_cross_request_promise_resolution'],
  // From August 2026 on, the date alone turns `nodejs_compat` on.
  ['workerd-recent', '2026-12-01'],
];

for (const [tool, date, ...flags] of SETTINGS) {
  describe([tool, date, ...flags].join(', '), () => describeWorker(tool, date, flags));
}

describe('workerd with nodejs_als', () => {
  for (const tool of ['workerd', 'workerd-recent']) {
    it(`warns that stores are lost, and keeps them once the global is set (${tool})`, async () => {
      const worker = await serveWorker(entryOf('worker-als.js'), tool, '2026-01-01', ['nodejs_als']);
      const { warnings, stores } = await (await fetch(worker.url)).json().finally(worker.close);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.include('globalThis.AsyncLocalStorage');
      expect(stores).to.eql(['a', 'b']);
    });
  }
});
