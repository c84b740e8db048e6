import { samplesOf } from '../support/lint.js';

describe('pass-signal', () => {
  const sample = samplesOf('pass-signal');

  sample(
    'reports the global fetch, also through an alias',
    `
    const get = fetch, { fetch: taken } = globalThis, bound = window.fetch.bind(window);
    const post = { method: 'POST' };
    CPromise.from(function* () {
      yield fetch(url); // !
      yield globalThis.fetch('/', { method: 'POST' }); // !
      yield get(url, undefined); // !
      yield taken(url, post); // !
      yield bound(\`/\${url}\`, { ...post }); // !
      yield fetch(new Request(url)); // !
      yield urls.map(url => fetch(url)); // !
      yield ready.then(() => fetch(url)); // !
    });
    CPromise.retry(() => fetch(url)); // !
    task(async (url, request = fetch) => request(url)); // !
  `,
  );

  sample(
    'is quiet where it gets a signal, or may',
    `
    task(function* (url, init, request, ...rest) {
      const { signal } = currentScope();
      const given = { signal }, added = {}, assigned = {};
      added.signal = signal;
      Object.assign(assigned, given);
      yield [fetch(url, { signal }), fetch(url, given), fetch(url, added), fetch(url, assigned)];
      yield [fetch(url, init), fetch(url, { ...init }), fetch(...rest), fetch(url, { [key]: signal })];
      yield [fetch(request), fetch(new Request(url, { signal })), fetch(url, { signal: null })];
    });
  `,
  );

  sample(
    'is quiet outside a task, and about a fetch that is not the global one',
    `
    async function plain() { await fetch(url); }
    function* numbers() { yield fetch(url); }
    fetch(url);
    task(function* (fetch) {
      yield fetch(url);
      yield api.fetch(url);
      button.onclick = () => globalThis.fetch(url);
      yield* wait([() => globalThis.fetch(url)]);
    });
  `,
  );

  sample(
    'is quiet in cleanup, a shield, a commit and detached work',
    `
    function* pay() { yield* wait(fetch(url)); }
    function* mixed() { yield* wait(fetch(url)); } // !
    const notify = task(() => fetch(url));
    CPromise.from(function* ({ defer, use, onCancel }) {
      defer(() => fetch(url));
      defer(function* () { yield CPromise.retry(() => fetch(url)); yield notify(); yield* mixed(); });
      onCancel(() => CPromise.from(() => fetch(url)));
      yield use(
        () => fetch(url), // !
        () => fetch(url),
      );
      yield CPromise.shield(fetch(url));
      yield CPromise.commit(() => pay());
      yield CPromise.from(() => fetch(url)).atomic();
      yield CPromise.delay(1).finally(function* () { yield fetch(url); });
      CPromise.detach(() => fetch(url));
      try { yield* mixed(); } finally { fetch(url); }
    });
  `,
  );

  sample(
    "knows Node's own functions, and those of the file, without types",
    `
    import { CPromise } from 'cpromise';
    import fs from 'node:fs';
    import { once } from 'events';
    import * as files from 'node:fs/promises';
    import { setTimeout as sleep } from 'node:timers/promises';
    CPromise.from(function* ({ signal }) {
      yield sleep(1, value); // !
      yield files.readFile(path, 'utf8'); // !
      yield fs.promises.writeFile(path, data); // !
      yield once(emitter, name); // !
      yield [sleep(1, value, { signal }), files.readFile(path, options), files.stat(path), fs.readFileSync(path)];
    });
  `,
  );

  samplesOf('pass-signal', ['js', 'untyped'])(
    'reads the parameters of an async function of the file',
    `
    async function download(url, { signal } = {}) {}
    async function ping(signal) {}
    async function stop(child, signal = 'SIGTERM') {}
    CPromise.from(function* ({ signal }) {
      yield download(url); // !
      yield ping(); // !
      yield [download(url, { signal }), ping(signal), stop(child)];
    });
  `,
  );

  sample(
    'finds any call that takes one, with types',
    `
    import { spawnSync } from 'node:child_process';
    import { createReadStream, createWriteStream } from 'node:fs';
    import { pipeline } from 'node:stream/promises';
    import { CPromise } from 'cpromise';
    import { cpFetch } from 'cpromise/fetch';
    import { cached, owned, ping, query } from './other.js';
    export const job = (init: RequestInit, request: Request, limits: { limit: number }) => CPromise.from(function* ({ signal }) {
      yield query('select'); // typed
      yield query('select', { limit: 1 }); // typed
      yield query('select', limits); // typed
      yield ping(); // typed
      yield pipeline(createReadStream('a'), createWriteStream('b')); // typed
      yield pipeline(createReadStream('a'), createWriteStream('b'), { signal });
      yield [query('select', { abortSignal: signal }), ping(signal), fetch('/', init), fetch(request)];
      yield [owned(), cpFetch('/'), cached('/')];
      spawnSync('git');
      new EventTarget().addEventListener('open', () => {});
    });
  `,
  );
});
