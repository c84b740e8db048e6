import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runWorker } from '../../../../lib/platform/node/index.ts';
import { CPromise, expect, failure, sleep, TimeoutError } from '../../../support/index.js';
import { startNode } from '../../../support/process.js';
import { startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

describe('runWorker', () => {
  const file = new URL('../../../fixtures/worker.js', import.meta.url);

  it("gives the worker's answer, from a URL or a path", async () => {
    expect(
      await CPromise.all([file, file.href, relative('.', fileURLToPath(file))].map(each => runWorker(each, 21))),
    ).to.eql([42, 42, 42]);
  });

  it('rejects if the worker throws or ends without an answer', async () => {
    expect((await failure(runWorker(file, 'throw'))).message).to.equal('worker failed');
    expect((await failure(runWorker(file, 'silent'))).message).to.include('exited with code 0 before it answered');
    expect(() => runWorker()).to.throw(TypeError, 'file must be');
  });

  it('terminates an endless loop', async () => {
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const running = runWorker(file, counter);
    await until(() => Atomics.load(counter, 0));
    expect(await failure(running.timeout(0))).to.be.instanceOf(TimeoutError);
    const count = Atomics.load(counter, 0);
    await sleep(20);
    expect(Atomics.load(counter, 0)).to.equal(count);
  });

  it('takes the options of all work', async () => {
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const controller = new AbortController();
    expect((await failure(runWorker(file, counter, { signal: AbortSignal.abort() }))).name).to.equal('CanceledError');
    expect(() => runWorker(file, counter, controller.signal)).to.throw(TypeError, '{ signal }');
    expect(Atomics.load(counter, 0)).to.equal(0);

    const running = runWorker(file, counter, { signal: controller.signal, label: 'counting' });
    await until(() => Atomics.load(counter, 0));
    controller.abort();
    expect([running.label(), (await failure(running)).name]).to.eql(['counting', 'CanceledError']);
    expect((await failure(runWorker(file, counter, { timeout: 10 }))).ms).to.equal(10);
  });

  it('runs a data URL, and fails for a file that is missing', async () => {
    const source = `import { parentPort } from 'node:worker_threads'; parentPort.postMessage(typeof require);`;
    expect(await runWorker(new URL(`data:text/javascript,${source}`))).to.equal('undefined');
    expect((await failure(runWorker("./it's absent.js"))).code).to.match(/MODULE_NOT_FOUND$/);
  });

  const endings = {
    'answers and goes on': [`start('answers')`, 'true'],
    throws: [`start('throws')`, 'worker failed'],
    'is canceled in a loop': [
      `{ const flag = new Int32Array(new SharedArrayBuffer(4)), worker = start(flag);
        return require('cpromise').poll(() => Atomics.load(flag, 0), { interval: 1 }).then(() => (worker.cancel(), worker)); }`,
      'canceled',
    ],
  };
  for (const [ending, [call, outcome]] of Object.entries(endings)) {
    it(`prints all that a worker logged before it ${ending}`, async () => {
      const { result } = startProgram(`const start = data => runWorker('spec/fixtures/logging-worker.cjs', data);
        (() => ${call})().catch(error => error.message).then(console.log);`);
      const lines = Array.from({ length: 200 }, (_, line) => line);
      expect(await result).to.eql({ code: 0, stdout: `${[...lines, outcome].join('\n')}\n`, stderr: 'é\n' });
    });
  }

  it("gives the worker's own message under node --watch", async () => {
    const { child, output, result } = startNode(['--watch', 'spec/fixtures/watched.js']);
    await until(() => /answer .*\n/.test(output.stdout));
    child.kill();
    expect((await result).stdout).to.include('answer 42');
  });
});
