import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, failure, untilCanceled } from '../support/index.js';
import { ROOT, startNode } from '../support/process.js';

const require = createRequire(import.meta.url);

const misnamedClasses = exported =>
  Object.entries(exported).filter(([name, value]) => /^[A-Z][^_]/.test(name) && value.name !== name);

async function bundle(names) {
  const stdin = { contents: `export { ${names} } from 'cpromise'`, resolveDir: ROOT };
  return (await build({ stdin, bundle: true, format: 'esm', write: false })).outputFiles[0].text;
}

describe('the built package', () => {
  it('passes Promises/A+', async () => {
    const { code, stdout } = await startNode(['spec/package/aplus.cjs']).result;
    expect(stdout).to.include('872 passing');
    expect(code).to.equal(0);
  });

  for (const project of ['tsconfig.json', 'tsconfig.dom.json']) {
    it(`passes the type tests of ${project}`, async () => {
      expect(await startNode([require.resolve('typescript/bin/tsc'), '-p', `spec/types/${project}`]).result).to.include(
        { stdout: '', code: 0 },
      );
    });
  }

  it('has the surface on record', async () => {
    const { stdout } = await startNode(['spec/package/surface.js']).result;
    expect(stdout).to.equal(readFileSync('spec/package/surface.txt', 'utf8'));
  });

  for (const entry of [
    'cpromise',
    'cpromise/fetch',
    'cpromise/node',
    'cpromise/react',
    'cpromise/compat',
    'cpromise/token',
    'cpromise/testing',
    'cpromise/eslint',
  ]) {
    it(`gives import and require the same ${entry}`, async () => {
      const exported = { ...(await import(entry)) };
      expect(require(entry)).to.include.keys(Object.keys(exported));
      for (const [name, value] of Object.entries(exported)) expect(value, name).to.equal(require(entry)[name]);
    });

    it(`keeps the names of the classes of ${entry}`, async () => {
      expect(misnamedClasses(await import(entry))).to.eql([]);
      expect(misnamedClasses(await import(`../../dist/esm/${entry.split('/')[1] ?? 'index'}.mjs`))).to.eql([]);
    });
  }

  it('gives require the default exports themselves, and transpiled imports the same', async () => {
    for (const entry of ['cpromise', 'cpromise/fetch', 'cpromise/eslint']) {
      expect(require(entry)).to.equal((await import(entry)).default);
      expect(require(entry)).to.include({ __esModule: true, default: require(entry) });
    }
    const { default: passedOn, limiter } = await import('../fixtures/pass-on.cjs');
    expect([passedOn, limiter]).to.eql([require('cpromise'), require('cpromise').limiter]);
  });

  it('has no import cycles in its source', async () => {
    const entryPoints = ['lib/**/*.ts'];
    const { metafile } = await build({
      entryPoints,
      bundle: true,
      packages: 'external',
      platform: 'node',
      outdir: '.',
      write: false,
      metafile: true,
    });
    const importsOf = file => metafile.inputs[file].imports.filter(each => !each.external).map(each => each.path);
    const unsorted = new Set(Object.keys(metafile.inputs));
    const nextLeaf = () => [...unsorted].find(file => !importsOf(file).some(each => unsorted.has(each)));
    expect(unsorted).to.include('lib/core/stop/cancel.ts');
    while (unsorted.delete(nextLeaf()));
    expect([...unsorted]).to.eql([]);
  });

  it('puts into an entry no copy of the core, or of lib/base', () => {
    for (const name of ['index', 'fetch', 'node', 'react', 'compat', 'token', 'testing', 'debug', 'eslint']) {
      const { sources } = JSON.parse(readFileSync(`dist/cjs/${name}.js.map`, 'utf8'));
      expect(
        sources.filter(source => /lib\/(base|core)\//.test(source)),
        name,
      ).to.eql([]);
    }
  });

  it('has one core for all entries', async () => {
    const request = require('cpromise/fetch').cpFetch('/', { fetch: untilCanceled });
    expect(request).to.be.instanceOf((await import('cpromise')).CPromise);
    await request.cancelAndWait();
  });

  it('lets the entries that show a tree see that of the main one', async () => {
    const { CPromise } = await import('cpromise');
    const { dumpTree } = await import('cpromise/node');
    const { cancelAtEveryStep } = await import('cpromise/testing');
    const work = function* parent() {
      yield* CPromise.from(function* child() {
        yield* CPromise.delay(1);
      });
    };
    const task = CPromise.from(work);
    expect(dumpTree(task)).to.match(/parent[^]*child[^]*delay/);
    await task;
    expect(await cancelAtEveryStep(work, () => {})).to.equal(2);
  });

  it('runs from a script tag, on a host with only timers', async () => {
    const host = { setTimeout, clearTimeout, performance };
    runInNewContext(readFileSync('dist/cpromise.min.js', 'utf8'), host);
    const loop = host.cpromise.CPromise.from(function* () {
      for (;;) yield;
    });
    expect((await failure(loop.timeout(10))).name).to.equal('TimeoutError');
    expect(misnamedClasses(host.cpromise)).to.eql([]);
  });

  it('is strict code in each form, so that a missing this stays missing', async () => {
    const host = { setTimeout, clearTimeout, performance };
    runInNewContext(readFileSync('dist/cpromise.min.js', 'utf8'), host);
    for (const { task } of [require('cpromise'), await import('../../dist/esm/index.mjs'), host.cpromise]) {
      const self = task(function () {
        return this;
      });
      expect(await self()).to.equal(undefined);
    }
  });

  it('lets a bundler drop the runtime from a program that only looks at errors', async () => {
    const code = await bundle('CanceledError, TimeoutError, ChannelClosedError, QueueFullError, E_REASON_TIMEOUT');
    expect(code).to.include('isCanceledError').and.not.include('AbortController');
    expect(await bundle('CPromise')).to.include('AbortController');
  });

  it('lets a bundler drop the helpers that are not used, and needs nothing of Node', async () => {
    const helpers = [
      'channel',
      'currentScope',
      'exclusive',
      'forEach',
      'formatTree',
      'inspectTree',
      'iterate',
      'lazy',
      'limiter',
      'mapEach',
      'on',
      'once',
      'poll',
      'produce',
      'shared',
      'someFirst',
      'taskGroup',
      'taskStore',
      'wait',
    ];
    const parts = ['handOff', 'Reads', 'Mailbox', 'MailboxReader', 'startUnder', 'unwind', 'reserve', 'View', 'Queue'];
    const present = code =>
      [...helpers, ...parts].filter(name => new RegExp(`^(function|var) ${name}\\b`, 'm').test(code));
    expect(present(await bundle('CPromise'))).to.eql([]);
    expect(present(await bundle(helpers))).to.eql([...helpers, ...parts]);
  });
});
