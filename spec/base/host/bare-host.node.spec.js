// Hosts that lack some of the platform, as React Native does. Each is a new realm with the package bundled into it.
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect } from '../../support/index.js';
import { ROOT } from '../../support/process.js';
import { serveRoutes } from '../../support/server.js';

const PROGRAM = `
  import { CPromise, limiter, someFirst } from 'cpromise';
  import { cpFetch } from 'cpromise/fetch';
  import * as compat from 'cpromise/compat';
  import { CancelToken } from 'cpromise/token';

  const disposable = (name, note) => ({ [Symbol[name] ?? Symbol.for('Symbol.' + name)]: () => note(name) });

  globalThis.run = async (url, note) => {
    note(typeof compat.pSomeFirst);
    const loop = CPromise.from(function* () { for (;;) yield; });
    note(await loop.timeout(10).catch(error => error.name));
    note((await limiter({ concurrency: 1 })(function* () { return yield* (yield* cpFetch(url + '/ok')).text(); })).length);

    await CPromise.from(function* () {
      this.defer(() => note('defer'));
      yield this.use(() => disposable('dispose', note));
      yield this.use(() => disposable('asyncDispose', note));
      const slow = () => new Promise(done => setTimeout(done, 20)).then(() => note('left behind'));
      yield CPromise.race([slow, 1]);
      throw new Error('stop');
    }, { grace: 60000 }).catch(() => {});

    const task = CPromise.delay(60000);
    const source = CancelToken.source();
    {
      await using owned = task;
      using subscription = source.token.subscribe(() => note('still subscribed'));
    }
    source.cancel();
    note(task.isCanceled);

    note(await cpFetch(url, { timeout: 1, fetch: () => new Promise(() => {}) }).catch(error => error.name));
    const inner = ({ signal }) => CPromise.detach(() => CPromise.delay(60000).listen(signal).catch(error => note(error.name)));
    await CPromise.from(scope => (inner(scope), CPromise.delay(60000)), { timeout: 1 }).catch(() => CPromise.delay(1));
    await CPromise.try(() => source.token.throwIfSignaled()).catch(error => note(error.name));
    await CPromise.try(someFirst, [async function* () {}]).catch(error => note(error.message.includes('each input')));
  };`;

const REMOVALS = {
  FinalizationRegistry: 'delete globalThis.FinalizationRegistry;',
  WeakRef: 'delete globalThis.WeakRef;',
  MessageChannel: 'delete globalThis.MessageChannel;',
  'the use of getBuiltinModule, MessageChannel, WeakRef and FinalizationRegistry, which throw': `{
    const refuse = function () { throw new Error('not supported here'); };
    globalThis.process = { getBuiltinModule: refuse };
    globalThis.MessageChannel = globalThis.WeakRef = globalThis.FinalizationRegistry = refuse;
    globalThis.AsyncLocalStorage = { snapshot: refuse };
  }`,
  'reasons on signals': `
    globalThis.AbortSignal = class extends EventTarget { aborted = false; };
    globalThis.AbortController = class {
      signal = new AbortSignal();
      abort() { if (!this.signal.aborted) this.signal.dispatchEvent((this.signal.aborted = true) && new Event('abort')); }
    };
    { const real = fetch; globalThis.fetch = url => real(url); }`,
  // Where the engine has them, they cannot be deleted.
  'Symbol.asyncDispose and Symbol.dispose': `{
    const real = Symbol, { dispose, asyncDispose, ...rest } = Object.getOwnPropertyDescriptors(real);
    globalThis.Symbol = Object.defineProperties(function (name) { return real(name); }, rest);
  }`,
};

describe('the package works', () => {
  let code, routes;
  before(async () => {
    const stdin = { contents: PROGRAM, resolveDir: ROOT };
    code = (await build({ stdin, bundle: true, target: 'es2022', write: false })).outputFiles[0].text;
    routes = await serveRoutes();
  });
  after(() => routes.close());

  for (const [name, removal] of Object.entries({
    ...REMOVALS,
    'any of them': Object.values(REMOVALS).reverse().join(''),
  })) {
    it(`without ${name}`, async () => {
      const web = { setTimeout, clearTimeout, performance, console, MessageChannel, AbortController, AbortSignal };
      const run = runInNewContext(`${removal} ${code}; run`, {
        ...web,
        fetch,
        Response,
        TransformStream,
        Event,
        EventTarget,
      });
      const notes = [];
      await run(routes.url, note => notes.push(note));
      expect(notes.splice(8)).to.eql(['TimeoutError', 'TimeoutError', 'CancelError', true]);
      expect(notes).to.eql(['function', 'TimeoutError', 1000, 'left behind', 'asyncDispose', 'dispose', 'defer', true]);
    });
  }
});
