import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runWorker } from '../../../../lib/platform/node/index.ts';
import { expect, sleep } from '../../../support/index.js';
import { ROOT } from '../../../support/process.js';
import { isAlive, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

describe('exec in a worker thread', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'cpromise-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  const read = name => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  // A process may write its id before `exec` has returned, and so before its watchdog knows it.
  const pidOf = async name => (await until(() => read('returned') && read(name).endsWith('\n')), Number(read(name)));
  const SLEEPS = `sh('sleep 50 & echo $! > child; echo $$ > leader; wait')`;

  /** Writes a worker that has `sh(script, options)`, and gives its path. */
  function job(source, name = 'job.cjs') {
    writeFileSync(
      join(folder, name),
      `const { exec, runWorker } = require(${JSON.stringify(join(ROOT, 'dist/node.js'))});
      const { parentPort, Worker } = require('worker_threads'), fs = require('fs'), cwd = __dirname;
      function sh(script, options) {
        const running = exec('sh', ['-c', script], { cwd, ...options });
        fs.writeFileSync(cwd + '/returned', 'yes');
        return running;
      }
      ${source}`,
    );
    return join(folder, name);
  }

  /** The children of this process that run a shell or `sleep`, zombies too. */
  const shells = () =>
    readdirSync('/proc')
      .filter(Number)
      .filter(pid => {
        try {
          return new RegExp(`\\((sh|sleep)\\) . ${process.pid} `).test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
        } catch {
          return false;
        }
      });

  it('works as it does in the main thread, and leaves the descendants of a success', async () => {
    const source = `sh('sleep 50 >/dev/null 2>&1 & echo $!').then(({ stdout }) => parentPort.postMessage(stdout))`;
    const daemon = Number(await runWorker(job(source)));
    await sleep(50);
    expect(isAlive(daemon)).to.equal(true);
    process.kill(daemon);
  });

  it('is gone and reaped when the cancel of runWorker settles, and the worker does not go on', async () => {
    const before = existsSync('/proc') && shells();
    const running = runWorker(job(`${SLEEPS}.catch(() => fs.writeFileSync(cwd + '/retried', 'yes'))`));
    const pids = [await pidOf('leader'), await pidOf('child')];
    await running.cancelAndWait();
    expect([...pids.map(isAlive), read('retried')]).to.eql([false, false, '']);
    if (before) expect(before).to.include.members(shells());
  });

  it('is stopped when the worker is in an endless loop', async () => {
    const running = runWorker(job(`${SLEEPS}; for (;;);`));
    const pids = [await pidOf('leader'), await pidOf('child')];
    await running.cancelAndWait();
    expect(pids.map(isAlive)).to.eql([false, false]);
  });

  it('is stopped when the worker has answered', async () => {
    const source = `${SLEEPS}; setInterval(() => fs.existsSync(cwd + '/leader') && parentPort.postMessage('done'), 5)`;
    expect(await runWorker(job(source))).to.equal('done');
    expect(isAlive(await pidOf('child'))).to.equal(false);
  });

  it('gets one SIGTERM, and all of its killAfter', async () => {
    const script = `trap "echo asked >> log" TERM; echo $$ > leader; while [ ! -s log ]; do sleep 0.01; done;
      sleep 1.3; echo waited >> log; while :; do sleep 1; done`;
    const running = runWorker(job(`sh(${JSON.stringify(script)}, { killAfter: 2000, stdio: 'ignore' })`));
    const pid = await pidOf('leader');
    await running.cancelAndWait();
    expect([read('log'), isAlive(pid)]).to.eql(['asked\nwaited\n', false]);
  });

  it('leaves none behind when the cancel comes while processes are starting', async () => {
    const file = job(`(function next() { sh('echo $$ >> all; exec sleep 50'); setImmediate(next); })()`);
    const running = runWorker(file);
    await until(() => read('all').split('\n').length > 5);
    await running.cancelAndWait();
    await sleep(50);
    expect(read('all').trim().split('\n').map(Number).filter(isAlive)).to.eql([]);
  });

  it('is stopped in a thread of a thread, whose parent gets no reports', async () => {
    job(SLEEPS, 'inner.cjs');
    const source = `new Worker(cwd + '/inner.cjs').on('message', () => parentPort.postMessage('stray'))`;
    const running = runWorker(job(source));
    const pid = await pidOf('child');
    expect(running.isPending).to.equal(true);
    await running.cancelAndWait();
    await until(() => !isAlive(pid));
  });

  const starts = { runWorker: 'runWorker', 'a plain Worker': `new (require('worker_threads').Worker)` };
  for (const [name, start] of Object.entries(starts)) {
    for (const ending of ['SIGTERM', 'SIGKILL', 'exit']) {
      it(`is stopped with a program that uses ${name}, at ${ending}`, async () => {
        const { child, result } = startProgram(
          `${start}(${JSON.stringify(job(SLEEPS))}); process.stdin.on('end', () => process.exit(7)).resume();`,
        );
        const pids = [await pidOf('leader'), await pidOf('child')];
        if (ending === 'exit') child.stdin.end();
        else child.kill(ending);
        expect((await result).code).to.equal(ending === 'exit' ? 7 : ending);
        await until(() => !pids.some(isAlive));
      });
    }
  }

  it('is killed if it ignores the SIGTERM that follows the termination of a plain Worker', async () => {
    const file = job(`sh('trap "" TERM; echo $$ > leader; exec sleep 50', { detached: false })`);
    const { child, result } =
      startProgram(`const worker = new (require('worker_threads').Worker)(${JSON.stringify(file)});
      process.stdin.once('data', () => worker.terminate()).resume();`);
    const pid = await pidOf('leader');
    child.stdin.write('stop');
    await until(() => !isAlive(pid));
    child.stdin.end();
    expect((await result).code).to.equal(0);
  });
});
