// A warning is given once in a process, so these run in processes of their own.
import { expect } from '../support/index.js';
import { startScript } from '../support/process.js';

const LIMITS = ['timeout', 'grace', 'signal', 'concurrency'];
const but = (...taken) => LIMITS.filter(limit => !taken.includes(limit));

/** For each function, a call with `options`, and the limits that it does not take. */
const CALLS = [
  ['new CPromise', 'new CPromise(resolve => resolve(), options)', ['concurrency']],
  ['CPromise.from', 'CPromise.from(work, options)', ['concurrency']],
  ['CPromise.run', 'CPromise.run(function* () {}, options)', ['concurrency']],
  ['CPromise.promisify', 'CPromise.promisify(function* () {}, options)', LIMITS],
  ['CPromise.resolve', 'CPromise.resolve(1, options)', LIMITS],
  ['CPromise.withResolvers', 'CPromise.withResolvers(options)', LIMITS],
  ['CPromise.delay', 'CPromise.delay(0, 1, options)', LIMITS],
  ['CPromise.shield', 'CPromise.shield(work, options)', LIMITS],
  ['CPromise.commit', 'CPromise.commit(work, options)', LIMITS],
  ['CPromise.detach', 'CPromise.detach(work, options)', LIMITS],
  ['CPromise.all', 'CPromise.all([work], options)', ['timeout']],
  ['CPromise.allSettled', 'CPromise.allSettled([work], options)', ['timeout']],
  ['CPromise.race', 'CPromise.race([work], options)', LIMITS],
  ['CPromise.any', 'CPromise.any([work], options)', LIMITS],
  ['CPromise.timeout', 'CPromise.timeout(work, 9000, options)', LIMITS],
  ['CPromise.retry', 'CPromise.retry(work, options)', ['concurrency']],
  ['CPromise.configure', 'CPromise.configure(options)', LIMITS],
  ['delay', 'CPromise.from(work).delay(0, options)', LIMITS],
  ['timeout', 'CPromise.from(work).timeout(9000, options)', LIMITS],
  ['progress', 'CPromise.from(work).progress(work, options)', LIMITS],
  ['spawn', 'CPromise.from(({ spawn }) => spawn(work, options))', ['concurrency']],
  ['defer', 'CPromise.from(({ defer }) => defer(work, options))', LIMITS],
  ['use', 'CPromise.from(({ use }) => use(work, work, options))', LIMITS],
  ['task', 'lib.task(work, { ...options, signal: undefined })', ['concurrency']],
  ['wait', 'lib.wait(1, options)', LIMITS],
  ['lazy', 'lib.lazy(work, options).then()', LIMITS],
  ['poll', 'lib.poll(work, options)', but('timeout', 'signal')],
  ['forEach', 'lib.forEach([1], work, options)', ['timeout']],
  ['someFirst', 'lib.someFirst([work], options)', LIMITS],
  ['once', "void lib.once(new EventTarget(), 'a', options)", LIMITS],
  ['limiter', 'lib.limiter(options)', ['timeout', 'signal']],
  ["a limiter's run", 'lib.limiter()(work, options)', LIMITS],
  ['exclusive', 'lib.exclusive(work, options)', LIMITS],
  ['shared', 'lib.shared(work, options)', LIMITS],
  ['taskStore', 'lib.taskStore(work, { ...options, mode: "queue" }).run()', []],
  ['taskGroup', 'lib.taskGroup(options)', but('grace')],
  ["a group's spawn", 'lib.taskGroup().spawn(work, options)', ['concurrency']],
  ['join', 'lib.taskGroup().join(options)', LIMITS],
  ['drain', 'lib.taskGroup().drain(0, options)', LIMITS],
  ['channel', 'lib.channel(options)', LIMITS],
  ['send', 'lib.channel({ capacity: 1 }).send(1, options)', LIMITS],
  ['receive', 'void lib.channel().receive(options)', LIMITS],
  ['on', "lib.on(new EventTarget(), 'a', options)", LIMITS],
  ['produce', 'lib.produce(work, options)', LIMITS],
  ['mapEach', 'lib.mapEach([1], work, options)', but('concurrency')],
  ['iterate', 'lib.iterate([1], options)', LIMITS],
  ['cpFetch', "cpFetch('/', { ...options, fetch: async () => new Response() })", but('timeout', 'signal')],
  ['text', "(await cpFetch('/', { fetch: async () => new Response() })).text(options)", LIMITS],
  ['main', 'main(work, options)', but('grace')],
  ['forRequest', 'forRequest(new ServerResponse({ method: "GET" }), work, options)', but('grace')],
  ['runWorker', "runWorker('none.js', 0, options).cancelAndWait()", LIMITS],
  ['useTask', 'render(() => useTask(work, { ...options, mode: "queue" }))', ['signal']],
  ['useTaskEffect', 'render(() => useTaskEffect(work, [], options))', LIMITS],
  ['cancelAtEveryStep', 'cancelAtEveryStep(work, work, options)', but('timeout')],
  ['makeCancellable', 'makeCancellable(work, options)', LIMITS],
];

async function warningsOf(body) {
  const { code, stdout, stderr } = await startScript(`
    import { ServerResponse } from 'node:http';
    import * as lib from 'cpromise';
    import { makeCancellable } from 'cpromise/compat';
    import { cpFetch } from 'cpromise/fetch';
    import { forRequest, main, runWorker } from 'cpromise/node';
    import { useTask, useTaskEffect } from 'cpromise/react';
    import { cancelAtEveryStep } from 'cpromise/testing';
    import { createElement } from 'react';
    import { renderToString } from 'react-dom/server';
    const { CPromise } = lib, work = () => 1;
    const render = useHook => renderToString(createElement(() => void useHook()));
    CPromise.configure({ onWarning: console.log });
    ${body}`).result;
  expect([code, stderr]).to.eql([0, '']);
  return stdout.split('\n').slice(0, -1);
}

const callAllWith = options => `for (const options of [${options}, ${options}]) {
  ${CALLS.map(([, call]) => `await (${call});`).join('\n')}
}`;

describe('a limit that a function does not take', () => {
  let warnings;
  before(async () => {
    warnings = await warningsOf(
      callAllWith('{ timeout: 9000, grace: 9000, signal: new AbortController().signal, concurrency: 2 }'),
    );
  });

  it('is named once for each function and option, and no other is', () => {
    const expected = CALLS.flatMap(([name, , limits]) => limits.map(limit => `${name} ignores the option ${limit}`));
    expect(warnings.map(warning => /^cpromise: (.*?)\. Use /.exec(warning)[1])).to.have.members(expected);
  });

  it('comes with a form that takes it', () => {
    const formOf = (name, limit) => warnings.find(each => each.includes(` ${name} ignores the option ${limit}`));
    for (const warning of warnings) expect(warning).to.match(/the option (\w+)\. Use .*\{ \1 \}\)/);
    expect(formOf('CPromise.promisify', 'timeout')).to.include('Use task(fn, { timeout }).');
    expect(formOf('CPromise.promisify', 'signal')).to.include('Use CPromise.from(work, { signal }).');
    expect(formOf('CPromise.shield', 'timeout')).to.include('CPromise.shield(() => CPromise.from(work, { timeout }))');
    expect(formOf('CPromise.from', 'concurrency')).to.include('Use limiter({ concurrency }).');
    expect(formOf('use', 'timeout')).to.include('Use CPromise.from(() => use(acquire, release), { timeout }).');
    expect(formOf('shared', 'grace')).to.include('Use shared(task(fn, { grace })).');
  });

  it('is none if it is undefined, or a signal of null', async () => {
    const unset = callAllWith('{ timeout: undefined, grace: undefined, signal: undefined, concurrency: undefined }');
    expect(await warningsOf(`${unset} CPromise.race([1], { signal: null });`)).to.eql([]);
  });

  it('is not seen in a scope, a promise or a value that is passed in the place of options', async () => {
    const body = `
      const { send, receive } = lib.channel();
      await CPromise.all([() => send(1), receive, lib.taskGroup().join]);
      new Set([CPromise.resolve()]).forEach(CPromise.shield);
      await CPromise.all([work, work].map(CPromise.detach));
      await CPromise.resolve({ timeout: 1 }).delay(0);`;
    expect(await warningsOf(body)).to.eql([]);
  });

  it('changes nothing else', async () => {
    const body = `console.log(await CPromise.race([CPromise.delay(20, 'late')], { timeout: 1 }));`;
    expect(await warningsOf(body)).to.eql([
      'cpromise: CPromise.race ignores the option timeout. Use CPromise.from(work, { timeout }).',
      'late',
    ]);
  });
});
