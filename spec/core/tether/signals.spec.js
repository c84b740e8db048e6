import {
  boom,
  channel,
  CPromise,
  exclusive,
  expect,
  failure,
  forEach,
  idle,
  iterate,
  lazy,
  limiter,
  log,
  mapEach,
  poll,
  shared,
  someFirst,
  task,
  taskGroup,
  untilCanceled,
} from '../../support/index.js';

const rows = () => ({ async *[Symbol.asyncIterator]() {} });

/** A task that takes its signal and soon gives `result`. The abort of that signal logs `name`. */
const open = task(function* (result = rows(), name = 'aborted') {
  CPromise.current().signal.addEventListener('abort', () => log.push(name));
  yield;
  return result;
});

/** A task that takes the result of what `start` gives, and goes on. */
const holding = start =>
  CPromise.from(function* (scope) {
    const result = yield start(scope);
    yield untilCanceled();
    return result;
  });

/** Cancels `job` once all has come to rest, and gives what has been aborted by the end of that call. */
async function abortedWith(job) {
  await idle();
  expect(log, 'before the cancel').to.eql([]);
  job.cancel();
  const atOnce = [...log];
  await idle();
  expect(log, 'after the cancel').to.eql(atOnce);
  return atOnce;
}

describe('the signal of a task that has succeeded', () => {
  const streams = {
    'an async iterable': rows,
    'a web stream': () => new ReadableStream(),
    'its reader': () => new ReadableStream().getReader(),
    'a response': () => new Response('text'),
    'a plain object with one': () => ({ status: 200, body: rows() }),
    'an array with one': () => [200, new Response('text')],
    'a duplex that has been ended': () => ({ ...rows(), write() {}, writable: false }),
  };
  for (const [kind, make] of Object.entries(streams)) {
    it(`goes on with ${kind}, and aborts within the cancel of the task that has that`, async () => {
      expect(await abortedWith(holding(() => open(make())))).to.eql(['aborted']);
    });
  }

  const others = {
    'a primitive': () => 'text',
    'a record': () => ({ id: 1, tags: ['a'] }),
    'a response with no body': () => new Response(null, { status: 204 }),
    'a socket': () => ({ ...rows(), writable: true }),
    'a connection with write': () => ({ ...rows(), write() {} }),
    'a channel': () => channel(),
    'a writer': () => new WritableStream().getWriter(),
    'an instance that has a stream': () =>
      new (class {
        rows = rows();
      })(),
    'a stream two levels down': () => ({ inner: { rows: rows() } }),
    'an object with a getter, which is not called': () => ({
      get rows() {
        return (log.push('called'), rows());
      },
    }),
    'an object that cannot be read': () => new Proxy({}, { has: () => expect.fail(), ownKeys: () => expect.fail() }),
  };
  for (const [kind, make] of Object.entries(others)) {
    it(`ends if the result is ${kind}`, async () => {
      expect(await abortedWith(holding(() => open(make())))).to.eql([]);
    });
  }

  it('aborts with the reason for the cancel or the timeout of that task', async () => {
    const signals = [];
    const start = () => holding(() => CPromise.from(({ signal }) => (signals.push(signal), rows())));
    const [canceled, timedOut] = [start(), start()];
    await canceled.cancelAndWait('enough');
    expect(signals[0].reason).to.include({ name: 'AbortError', message: 'enough' });
    expect(await failure(timedOut.timeout(1))).to.equal(signals[1].reason);
  });

  const passing = {
    retry: () => CPromise.retry(() => open()),
    timeout: () => CPromise.timeout(open(), 60_000),
    all: () => CPromise.all([open(), 1]),
    allSettled: () => CPromise.allSettled([() => open()]),
    race: () => CPromise.race([open(), untilCanceled()]),
    any: () => CPromise.any([Promise.reject(boom), open()]),
    'a pool': () => CPromise.all([undefined], { concurrency: 1, mapper: () => open() }),
    'a chain': () =>
      open()
        .catch(() => {})
        .then(result => ({ result }))
        .finally(() => {}),
    'a chain with a side branch': () => {
      const source = open();
      source.catch(() => {});
      return source;
    },
    spawn: ({ spawn }) => spawn(() => open()),
    'a limiter': () => limiter({ concurrency: 1 })(() => open()),
    exclusive: () => exclusive(() => open())(),
    shared: () => shared(() => open())(),
    lazy: () => lazy(() => open()),
    poll: () => poll(() => open()),
    someFirst: () => someFirst([open()]),
    'a task that gives something else': () =>
      function* () {
        return (yield open()) && 200;
      },
    'an async function': () => CPromise.from(async () => [await open()]),
    'an async function that awaits it late': () =>
      CPromise.from(async () => {
        const early = open();
        await idle();
        return [await early];
      }).then(idle),
    'an async function that spawns it': () => CPromise.from(async ({ spawn }) => (await null, spawn(() => open()))),
    'a channel'({ spawn }) {
      const box = channel();
      spawn(function* () {
        yield box.send({ result: yield open() });
      });
      return box.receive();
    },
    mapEach: () =>
      forEach(
        mapEach([1], () => open()),
        untilCanceled,
      ),
    'nothing, since nobody has asked for it yet': () => void open(),
  };
  for (const [way, start] of Object.entries(passing)) {
    it(`passes through ${way}`, async () => {
      const job = holding(start);
      await idle().then(idle);
      expect(await abortedWith(job)).to.eql(['aborted']);
    });
  }

  const keeping = {
    'a shield': () => CPromise.shield(() => open()),
    'a commit': () => CPromise.commit(() => open()),
    'a task that gives the result of a commit': () =>
      function* ({ signal }) {
        signal.addEventListener('abort', () => log.push('aborted'));
        return yield CPromise.commit(rows);
      },
    detach: () => CPromise.detach(() => open()),
    use: ({ use }) =>
      use(
        () => open(),
        () => {},
      ),
    'work that an outsider awaits too'() {
      const source = open();
      Promise.resolve(source);
      return source;
    },
  };
  for (const [way, start] of Object.entries(keeping)) {
    it(`does not pass ${way}`, async () => {
      expect(await abortedWith(holding(start))).to.eql([]);
    });
  }

  it("outlives a group whose member's stream has been taken", async () => {
    const group = taskGroup();
    const job = holding(() => group.spawn(() => open()));
    await group.spawn(() => open(rows(), 'awaited'));
    await idle();
    await group.drain(0);
    expect(await abortedWith(job)).to.eql(['aborted']);
  });

  it('aborts only with the last of several tasks that have taken the stream', async () => {
    const source = shared(() => open());
    const [first, second] = [holding(() => source()), holding(() => source())];
    expect(await abortedWith(first)).to.eql([]);
    expect(await abortedWith(second)).to.eql(['aborted']);
  });

  it('stays with the owner that has fetched ahead, when a later waiter is canceled', async () => {
    let early;
    const owner = holding(() => void (early = open()));
    await idle();
    expect(await abortedWith(holding(() => early))).to.eql([]);
    expect(await abortedWith(owner)).to.eql(['aborted']);
  });

  it('never aborts once the top of the tree has succeeded', async () => {
    const job = CPromise.from(function* () {
      return yield open();
    });
    await job;
    expect(await abortedWith(job)).to.eql([]);
  });

  it("aborts for a race's loser that had come already, and not for the winner", async () => {
    const job = holding(() => CPromise.race([open(rows(), 'winner'), open(rows(), 'loser')]));
    await idle();
    expect(log.splice(0)).to.eql(['loser']);
    expect(await abortedWith(job)).to.eql(['winner']);
  });

  it('aborts for each attempt that fails, and not for the one that succeeds', async () => {
    let attempts = 0;
    await CPromise.retry(
      function* () {
        yield open(rows(), ++attempts);
        if (attempts < 3) throw boom;
      },
      { delay: 0 },
    );
    expect(log).to.eql([1, 2]);
  });

  it('aborts before the release of a task that fails, which may be waiting for a read', async () => {
    const job = CPromise.from(function* ({ use }) {
      yield use(1, () => log.push('released'));
      yield open();
      throw boom;
    });
    expect([await failure(job), log]).to.eql([boom, ['aborted', 'released']]);
  });

  it('aborts when a handler throws, or an all fails', async () => {
    await failure(open(rows(), 'handler').then(() => Promise.reject(boom)));
    await failure(CPromise.all([open(rows(), 'all'), idle().then(() => Promise.reject(boom))]));
    expect(log).to.eql(['handler', 'all']);
  });

  const errorsWith = {
    field: response => Object.assign(new Error(), { response }),
    cause: response => new Error('refused', { cause: response }),
  };
  for (const [place, errorWith] of Object.entries(errorsWith)) {
    it(`goes on with an error that has the stream as its ${place}, to the work that catches that`, async () => {
      function* refuse() {
        throw errorWith(yield open());
      }
      expect(await abortedWith(holding(() => CPromise.from(refuse).catch(() => 'read')))).to.eql(['aborted']);
    });
  }

  for (const protection of ['shield', 'commit', 'detach']) {
    it(`waits for the ${protection} that a canceled task is waiting for, which may be reading`, async () => {
      let endReading;
      const job = CPromise.from(function* () {
        yield open();
        yield CPromise[protection](new Promise(resolve => (endReading = resolve)));
        yield untilCanceled();
      });
      expect(await abortedWith(job)).to.eql([]);
      endReading();
      await idle();
      expect(log).to.eql(['aborted']);
    });
  }

  it('is left alone for an item that a reader has taken before it left mapEach', async () => {
    const results = () =>
      mapEach(
        ['taken', 'dropped'],
        function* (name) {
          return { stream: yield open(rows(), name) };
        },
        { concurrency: 2 },
      );
    const job = CPromise.from(function* () {
      const reader = iterate(results());
      yield reader.next();
      yield reader.return();
      yield untilCanceled();
    });
    await idle();
    expect(log.splice(0)).to.eql(['dropped']);
    expect(await abortedWith(job)).to.eql(['taken']);
  });

  it('aborts for a task that is paused', async () => {
    const job = holding(() => open());
    await idle();
    job.pause();
    expect(await abortedWith(job)).to.eql(['aborted']);
  });
});
