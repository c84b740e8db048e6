// A warning is given once in a process, so these run in processes of their own.
// spec/core/state/ignored-limits.spec.js has the functions of the main entry.
import { expect } from '../support/index.js';
import { beginningOf, but, expectedOf, LIMITS } from '../support/limits.js';
import { startScript } from '../support/process.js';

/** For each function, a call with `options`, and the limits that it does not take. */
const CALLS = [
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
    import { CPromise } from 'cpromise';
    import { makeCancellable } from 'cpromise/compat';
    import { cpFetch } from 'cpromise/fetch';
    import { forRequest, main, runWorker } from 'cpromise/node';
    import { useTask, useTaskEffect } from 'cpromise/react';
    import { cancelAtEveryStep } from 'cpromise/testing';
    import { createElement } from 'react';
    import { renderToString } from 'react-dom/server';
    const work = () => 1;
    const render = useHook => renderToString(createElement(() => void useHook()));
    CPromise.configure({ onWarning: console.log });
    ${body}`).result;
  expect([code, stderr]).to.eql([0, '']);
  return stdout.split('\n').slice(0, -1);
}

const callAllWith = options => `for (const options of [${options}, ${options}]) {
  ${CALLS.map(([, call]) => `await (${call});`).join('\n')}
}`;

describe('a limit that a function of another entry does not take', () => {
  it('is named once for each function and option, with a form that takes it', async () => {
    const options = '{ timeout: 9000, grace: 9000, signal: new AbortController().signal, concurrency: 2 }';
    expect((await warningsOf(callAllWith(options))).map(beginningOf)).to.have.members(expectedOf(CALLS));
  });

  it('is none if it is undefined', async () => {
    const unset = callAllWith('{ timeout: undefined, grace: undefined, signal: undefined, concurrency: undefined }');
    expect(await warningsOf(unset)).to.eql([]);
  });
});

describe('a limit that is ignored', () => {
  it('changes nothing else', async () => {
    const body = `console.log(await CPromise.race([CPromise.delay(20, 'late')], { timeout: 1 }));`;
    expect(await warningsOf(body)).to.eql([
      'cpromise: CPromise.race ignores the option timeout. Use CPromise.from(work, { timeout }).',
      'late',
    ]);
  });
});
