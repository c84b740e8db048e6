import defaultExport, { cpFetch } from '../../../lib/platform/fetch/index.ts';
import {
  boom,
  clock,
  CPromise,
  expect,
  failure,
  finish,
  forEach,
  idle,
  inspectTree,
  log,
  LONG,
  never,
  rejection,
  sleep,
  take,
  tick,
  TimeoutError,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { startScript } from '../../support/process.js';
import { serve, serveRoutes, until } from '../../support/server.js';

describe('cpFetch', () => {
  let server;
  beforeEach(async () => (server = await serveRoutes()));
  afterEach(() => server.close());
  const get = (path, init) => cpFetch(server.url + path, init);

  it('lets a body reader take the options of all work, and closes the socket at its limit', async () => {
    const controller = new AbortController();
    const readers = {
      '/partial/timeout': response => response.text({ timeout: 5, label: 'report' }),
      '/partial/aborted': response => response.json({ signal: AbortSignal.abort() }),
      '/partial/signal': response => (
        setTimeout(() => controller.abort()),
        response.blob({ signal: controller.signal })
      ),
    };
    for (const [path, read] of Object.entries(readers)) {
      const reading = read(await get(path));
      log.push(`${reading.label()}: ${(await failure(reading)).name}`);
      await server.saw(path, 'aborted');
    }
    expect(log).to.eql(['report: TimeoutError', 'json: CanceledError', 'blob: CanceledError']);
  });

  it('leaves the body unread if the options of a reader are refused', async () => {
    const response = await get('/ok');
    expect(() => response.text(AbortSignal.abort())).to.throw(TypeError, '{ signal }');
    expect(await response.text({ signal: null })).to.equal(server.body);
  });

  it('takes a label and a grace, and gives neither to fetch', async () => {
    const send = (_, init) => (log.push(Object.keys(init)), sleep(20).then(() => log.push('answered')));
    const request = get('/ok', { label: 'report', grace: 1000, fetch: send });
    request.cancel();
    await failure(request);
    expect([request.label(), log]).to.eql(['report', [['signal'], 'answered']]);
    expect(() => get('/ok', AbortSignal.abort())).to.throw(TypeError, '{ signal }');
    expect(() => get('/ok', { concurrency: 2 })).to.throw(TypeError, /^concurrency/);
  });

  it('gives a real Response, whose readers give CPromises', async () => {
    const response = await get('/ok');
    expect(response)
      .to.be.instanceOf(Response)
      .and.include({ status: 200, url: `${server.url}/ok` });
    const readers = [response.clone().text(), response.clone().arrayBuffer(), response.json()];
    expect(readers.every(CPromise.isCPromise)).to.equal(true);
    const [text, buffer, json] = await Promise.all(readers);
    expect([text, buffer.byteLength, json, response.bodyUsed]).to.eql([
      server.body,
      1000,
      JSON.parse(server.body),
      true,
    ]);
    expect(await failure(response.text())).to.be.instanceOf(TypeError);
    expect(defaultExport).to.equal(cpFetch);
  });

  it('aborts while it waits for the headers', async () => {
    const chain = get('/silent').then(response => response.json());
    await server.saw('/silent', 'open');
    chain.cancel('stop');
    expect((await failure(chain)).message).to.equal('stop');
    await server.saw('/silent', 'aborted');
  });

  const stages = {
    'in a chain': () => get('/partial').then(response => (log.push('reading'), response.json())),
    'by native code in a chain': () =>
      get('/partial').then(response => (log.push('reading'), response.body.pipeTo(new WritableStream()))),
    'later in a chain': () =>
      get('/partial').then(function* (response) {
        log.push('reading');
        yield CPromise.delay(LONG);
        return yield response.json();
      }),
    'in a task': () =>
      CPromise.from(function* () {
        const response = yield get('/partial');
        log.push('reading');
        yield response.json();
      }),
    'as a stream': () =>
      CPromise.from(function* () {
        yield forEach((yield get('/partial')).body, () => log.push('reading'));
      }),
    'not at all': () =>
      CPromise.from(function* () {
        yield get('/partial');
        log.push('reading');
        yield untilCanceled();
      }),
  };
  for (const [name, start] of Object.entries(stages)) {
    it(`aborts a body that is read ${name}`, async () => {
      const job = start();
      await until(() => log.length);
      await job.cancelAndWait();
      await server.saw('/partial', 'aborted');
      expect(job.isRejected).to.equal(true);
    });
  }

  describe('with a clone', () => {
    async function cloned(init) {
      const response = await get('/partial', init);
      return [response, response.clone()];
    }
    const asStream = response => new Response(response.body.pipeThrough(new TransformStream())).text();

    for (const [name, read] of Object.entries({ 'a reader': response => response.text(), 'a stream': asStream })) {
      it(`goes on for ${name} of one copy when the reader of the other is canceled`, async () => {
        for (const first of [0, 1]) {
          const copies = await cloned();
          const whole = read(copies[first]);
          await CPromise.from(() => copies[1 - first].text(), { grace: LONG }).cancelAndWait();
          server.finish('/partial');
          expect(await whole).to.equal(server.body);
        }
      });
    }

    const endings = {
      'one after the other': async ([one, other]) => {
        const last = other.text();
        await one.text().cancelAndWait();
        await last.cancelAndWait();
      },
      together: copies => CPromise.all(copies.map(copy => copy.text())).cancelAndWait(),
      'and one is a stream': async ([one, other]) => {
        const last = other.body.getReader();
        await one.text().cancelAndWait();
        await last.cancel();
      },
      'and the other copy is unread': ([, copy]) => copy.text().cancelAndWait(),
    };
    for (const [name, end] of Object.entries(endings)) {
      it(`aborts when all readers have been canceled, ${name}`, async () => {
        await end(await cloned());
        await server.saw('/partial', 'aborted');
      });
    }

    it('keeps its signal for the reader that is left', async () => {
      const controller = new AbortController();
      const [response, copy] = await cloned({ signal: controller.signal });
      const left = response.text();
      await copy.text().cancelAndWait();
      controller.abort('stop');
      expect((await failure(left)).message).to.equal('stop');
      await server.saw('/partial', 'aborted');
    });
  });

  it('aborts when the cancel comes between the headers and the handler', async () => {
    const request = get('/partial');
    request.finally(() => chain.cancel());
    const chain = request.then(
      () => log.push('handler'),
      error => error.message,
    );
    expect([await chain, log]).to.eql(['canceled', []]);
    await server.saw('/partial', 'aborted');
  });

  const stillWanted = {
    'another link': (request, keep) => (request.then(response => keep(response.text())), request.then(untilCanceled)),
    'detached work': (request, keep) => request.then(response => keep(CPromise.detach(() => response.text()))),
    'a shield': (request, keep) => request.then(response => keep(CPromise.shield(() => response.text()))),
  };
  for (const [name, start] of Object.entries(stillWanted)) {
    it(`leaves the body to ${name} when a link is canceled`, async () => {
      const chain = start(get('/partial'), text => (log.push(text), text));
      await until(() => log.length);
      chain.cancel();
      await idle();
      server.finish('/partial');
      expect(await log[0]).to.equal(server.body);
    });
  }

  describe('a response that has been received', () => {
    /** A request whose headers have come, and that nothing has waited for. */
    async function received(start = () => get('/partial')) {
      const request = start();
      await until(() => !request.isPending);
      return { request };
    }
    async function expectReadable(response) {
      await idle();
      server.finish('/partial');
      expect(await (await response).text()).to.equal(server.body);
    }
    const holding = request =>
      CPromise.from(function* () {
        log.push(yield request);
        yield untilCanceled();
      });

    const waiters = {
      'a delay': request => request.delay(LONG),
      'a later link': request =>
        request
          .then(response => response.status)
          .catch(untilCanceled)
          .then(untilCanceled),
      'a link with side branches': request => (
        request.catch(untilCanceled).finally(() => {}),
        request.then(untilCanceled)
      ),
      'a task that does not own it': holding,
      'a link after a task': request => CPromise.timeout(request, LONG).then(untilCanceled),
      'a link after a combinator': request => CPromise.all([CPromise.race([request])]).then(untilCanceled),
      'an all': request => CPromise.all([request, untilCanceled()]),
      'a pool': request => CPromise.all([request, untilCanceled], { concurrency: 1 }),
    };
    for (const [name, wait] of Object.entries(waiters)) {
      it(`is aborted with ${name}`, async () => {
        const job = wait((await received()).request);
        await idle();
        expect(server.seen['/partial']).to.equal('open');
        await job.cancelAndWait();
        await server.saw('/partial', 'aborted');
      });
    }

    it('is aborted by an all that fails, also in a task that goes on', async () => {
      const task = CPromise.from(function* () {
        const request = get('/partial');
        const failing = until(() => !request.isPending).then(() => Promise.reject(boom));
        yield CPromise.all([request, failing]).catch(() => {});
        yield untilCanceled();
      });
      await server.saw('/partial', 'aborted');
      expect(task.cancel()).to.equal(true);
    });

    it('is aborted when it loses a race in the same tick, and the winner is not', async () => {
      const [first, second] = await Promise.all([received(), received(() => get('/partial/loser'))]);
      await expectReadable(await CPromise.race([first.request, second.request, first.request]));
      await server.saw('/partial/loser', 'aborted');
    });

    it('is aborted only with the last of those that took it', async () => {
      const { request } = await received();
      const [link, task] = [request.then(untilCanceled), holding(request)];
      await link.cancelAndWait();
      expect((await log[0].clone().body.getReader().read()).value).to.have.length(250);
      await task.cancelAndWait();
      await server.saw('/partial', 'aborted');
    });

    const keepers = {
      detached: () => CPromise.detach(() => get('/partial')),
      shielded: () => get('/partial').atomic(),
      spawned() {
        let child;
        CPromise.from(({ spawn }) => void (child = spawn(get('/partial'))));
        return child;
      },
    };
    for (const [name, start] of Object.entries(keepers)) {
      it(`stays open for later if it is ${name}`, async () => {
        const { request } = await received(start);
        await request.then(untilCanceled).cancelAndWait();
        await expectReadable(request);
      });
    }

    it('stays open if the task that took it gave a plain value', async () => {
      const chain = CPromise.from(function* () {
        return log.push(yield get('/partial'));
      }).then(() => (log.push('went on'), untilCanceled()));
      await until(() => log.length === 2);
      await chain.cancelAndWait();
      await expectReadable(log[0]);
    });

    it('stays open for detached work that has yet to read it', async () => {
      const chain = get('/partial').then(response => (log.push(CPromise.detach(CPromise.delay(20, response))), log[0]));
      await until(() => log.length);
      await chain.cancelAndWait();
      await expectReadable(log[0]);
    });

    it('stays open for a detached reader that an earlier link began', async () => {
      const chain = get('/partial')
        .then(response => log.push(CPromise.detach(response.text())))
        .then(untilCanceled);
      await until(() => log.length);
      await chain.cancelAndWait();
      server.finish('/partial');
      expect(await log[0]).to.equal(server.body);
    });
  });

  it('keeps the body readable for the error that a handler throws', async () => {
    const { response } = await failure(get('/partial').then(response => Promise.reject({ response })));
    server.finish('/partial');
    expect(await response.text()).to.equal(server.body);
  });

  it('keeps the response of a finished task readable', async () => {
    const response = await CPromise.race([
      function* () {
        return yield get('/partial');
      },
      untilCanceled(),
    ]).timeout(LONG);
    const blob = response.blob();
    await failure(response.text());
    server.finish('/partial');
    expect(await blob).to.include({ size: 1000, type: 'application/json' });
  });

  it('reports progress when the length is known, but not for a compressed body', async () => {
    const reading = (await get('/partial')).text().progress((...report) => log.push(report));
    await until(() => log.length);
    server.finish('/partial');
    await reading;
    expect(take(log)).to.eql([
      [0.25, { loaded: 250, total: 1000 }],
      [1, undefined],
    ]);
    expect(await (await get('/gzip')).text().progress(value => log.push(value))).to.equal(server.body);
    expect(log).to.eql([1]);
  });

  it('aborts the slower of a race, and the rest of an all that fails', async () => {
    const race = CPromise.race([
      get('/silent/race'),
      server.saw('/silent/race', 'open').then(() => get('/ok')),
    ]).timeout(10_000);
    expect(await (await race).text()).to.equal(server.body);
    await server.saw('/silent/race', 'aborted');
    const all = CPromise.all([get('/silent/all'), server.saw('/silent/all', 'open').then(() => get('/reset'))]);
    expect(await failure(all)).to.be.instanceOf(TypeError);
    await server.saw('/silent/all', 'aborted');
  });

  it('honors a signal in init or on a Request, also during the body', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const request = new Request(`${server.url}/silent`, { signal });
    const jobs = [cpFetch(request), (await get('/partial', { signal })).text()];
    await server.saw('/silent', 'open');
    controller.abort(boom);
    for (const error of await Promise.all(jobs.map(failure))) expect(error.cause).to.equal(boom);
    await Promise.all([server.saw('/silent', 'aborted'), server.saw('/partial', 'aborted')]);
    await failure(get('/ok', { signal, fetch: () => log.push('sent') }));
    expect([log, request.signal.aborted]).to.eql([[], true]);
  });

  it('ignores the signal of a Request if that of init is null, as fetch does', async () => {
    const controller = new AbortController();
    const request = new Request(`${server.url}/partial`, { signal: controller.signal });
    const response = await cpFetch(request, { signal: null });
    controller.abort();
    server.finish('/partial');
    expect(await response.text()).to.equal(server.body);
    expect((await cpFetch(new Request('data:,', { signal: controller.signal }), { signal: null })).ok).to.equal(true);
  });

  it('leaves nothing in a long-lived task', async () => {
    const task = CPromise.from(function* () {
      yield get('/empty');
      yield (yield get('/ok')).json();
      yield function* () {
        yield forEach((yield get('/ok')).body, () => {});
      };
      log.push('done');
      yield untilCanceled();
    });
    await until(() => (gc(), log.length && !inspectTree(task).children.length));
    expect(task.cancel()).to.equal(true);
  });

  it('keeps no process alive for a body that is never read', async () => {
    const { code, stdout } = await startScript(`
      import cpFetch from 'cpromise/fetch';
      console.log((await cpFetch('${server.url}/ok', { timeout: ${LONG} })).status);
    `).result;
    expect([code, stdout]).to.eql([0, '200\n']);
  });

  it('refuses bad input by name', () => {
    expect(() => cpFetch()).to.throw(TypeError, 'input must be');
    for (const name of ['timeout', 'fetch', 'signal'])
      expect(() => get('/ok', { [name]: 'x' })).to.throw(TypeError, `${name} must be`);
  });
});

describe("cpFetch's arguments", () => {
  let server;
  before(async () => {
    server = await serve(async (request, response) => {
      const body = String(Buffer.concat(await request.toArray()));
      response.end(JSON.stringify([request.method, request.headers.referer, request.headers['x-note'], body]));
    });
  });
  after(() => server.close());

  const post = { method: 'POST', body: 'hi', headers: { 'x-note': 'a' } };
  const posted = ['POST', null, 'a', 'hi'];
  const referred = url => new Request(url, { referrer: 'http://site.test/page', referrerPolicy: 'unsafe-url' });
  class Init {
    get method() {
      return 'PUT';
    }
  }
  const calls = {
    'a Request as init': [url => [url, new Request(url, post)], posted],
    'inherited members': [url => [url, Object.create(post)], posted],
    'the getters of a class': [url => [url, new Init()], ['PUT', null, null, '']],
    'null as init': [url => [new Request(url, post), null], posted],
    'the referrer of a Request': [url => [referred(url)], ['GET', 'http://site.test/page', null, '']],
    'that referrer beside options that fetch does not know': [
      url => [referred(url), { timeout: LONG, method: undefined }],
      ['GET', 'http://site.test/page', null, ''],
    ],
    'an init that resets the referrer': [url => [referred(url), { method: 'PUT' }], ['PUT', null, null, '']],
  };
  for (const [name, [argumentsFor, seen]] of Object.entries(calls)) {
    it(`mean what they mean to fetch: ${name}`, async () => {
      // The fetch of Node 24 drops a Request's referrer, against the standard.
      for (const send of seen[1] ? [cpFetch] : [fetch, cpFetch])
        expect(await (await send(...argumentsFor(server.url))).json()).to.eql(seen);
    });
  }

  it('keep a Request alive, so that its signal still aborts the body', async () => {
    const controller = new AbortController();
    const send = async () => new Response(new ReadableStream());
    const response = await cpFetch(new Request(server.url, { signal: controller.signal }), { fetch: send });
    await idle();
    gc();
    controller.abort(boom);
    expect((await failure(response.text())).cause).to.equal(boom);
  });
});

describe("cpFetch's timeout", () => {
  useFakeClock();
  const headersAfter = ms => (input, init) => (log.push(init), sleep(ms, new Response(new ReadableStream())));

  it('covers the headers', async () => {
    const error = await rejection(
      cpFetch('/a', { timeout: 10, method: 'PUT', fetch: (input, init) => (log.push(init), never()) }),
    );
    expect(error).to.be.instanceOf(TimeoutError).and.equal(log[0].signal.reason);
    expect(log[0]).to.have.keys('method', 'signal');
    expect([error.ms, error.stack.split('\n')[1]]).to.eql([
      10,
      '    at timeout of 10 ms on "the end of the request" (<anonymous>)',
    ]);
  });

  it('covers the body too, even one that is read later', async () => {
    const response = await finish(cpFetch('/a', { timeout: 2 ** 31 + 10, fetch: headersAfter(5) }));
    expect(await rejection(response.clone().text())).to.be.instanceOf(TimeoutError);
    expect([clock.now, log[0].signal.aborted]).to.eql([2 ** 31 + 10, true]);
    expect(await failure(response.text())).to.be.instanceOf(TimeoutError);
  });

  it('stands still in a pause', async () => {
    const request = cpFetch('/a', { timeout: 10, fetch: never });
    await tick(4);
    request.pause();
    await tick(100);
    request.resume();
    await rejection(request);
    expect(clock.now).to.equal(110);
  });
});
