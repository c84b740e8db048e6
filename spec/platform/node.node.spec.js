import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { exec, ExecError, forRequest, main, runWorker } from '../../lib/platform/node.ts';
import { CPromise, expect, failure, idle, log, never, sleep, sleeper, TimeoutError } from '../support/index.js';
import { startScript } from '../support/process.js';
import { serve, until } from '../support/server.js';

describe('main', () => {
  const start = body =>
    startScript(`
    import { CPromise } from 'cpromise';
    import { main } from 'cpromise/node';
    main(function* program() { ${body} });
  `);
  async function signaled(cleanup, signal) {
    const run = start(`try { console.log('ready'); yield new Promise(() => {}); } finally { ${cleanup} }`);
    await until(() => run.output.stdout);
    run.child.kill(signal);
    return run;
  }

  it('lets the process end by itself after a success', async () => {
    expect(await start(`yield CPromise.delay(1); process.exitCode = 3;`).result).to.eql({
      code: 3,
      stdout: '',
      stderr: '',
    });
  });

  for (const [signal, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    it(`stays alive until ${signal}, cleans up and exits with ${code}`, async () => {
      const { result } = await signaled(`yield CPromise.shield(CPromise.delay(20)); console.log('cleaned');`, signal);
      expect(await result).to.eql({ code, stdout: 'ready\ncleaned\n', stderr: '' });
    });
  }

  it('exits at once at a second signal', async () => {
    const run = await signaled(`console.log('stuck'); yield CPromise.shield(new Promise(() => {}));`, 'SIGINT');
    await until(() => run.output.stdout.includes('stuck'));
    run.child.kill('SIGINT');
    expect((await run.result).code).to.equal(130);
  });

  it('prints a failure with its task trace, and exits with 1', async () => {
    const { code, stderr } = await start(
      `setInterval(() => {}, 1000); yield function* load() { throw new Error('no such user'); };`,
    ).result;
    expect(code).to.equal(1);
    expect(stderr).to.match(/Error: no such user[^]*in task load\n +in task program\n$/);
    const failedCleanup = await (await signaled(`throw new Error('close failed');`, 'SIGTERM')).result;
    expect([failedCleanup.code, failedCleanup.stderr.includes('close failed')]).to.eql([1, true]);
  });

  it('removes its signal handlers, and refuses bad work', async () => {
    const before = process.listenerCount('SIGTERM');
    expect(() => main(async function* () {})).to.throw(TypeError, 'work must be');
    main(() => log.push(process.listenerCount('SIGTERM')));
    await idle();
    expect([log, process.listenerCount('SIGTERM')]).to.eql([[before + 1], before]);
  });
});

describe('exec', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'cpromise-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  const node = (source, options, ...args) =>
    exec(process.execPath, ['-e', source, ...args], { cwd: folder, ...options });
  const read = name => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  const pidOf = async name => (await until(() => read(name)), Number(read(name)));
  const lingers = name => `fs.writeFileSync('${name}', String(process.pid)); setTimeout(() => {}, 50000);`;
  const starts = (source, options) =>
    `child_process.spawn(process.execPath, ['-e', ${JSON.stringify(source)}], ${options}).unref();`;
  const deaf = `process.on('SIGTERM', () => fs.writeFileSync('asked', 'yes'));`;

  /** An orphan stays a zombie where nothing reaps it, and that is as gone as it gets. */
  function isAlive(pid) {
    try {
      return (
        process.kill(pid, 0) &&
        (process.platform !== 'linux' || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8')))
      );
    } catch {
      return false;
    }
  }

  it('gives the output and the exit code, and keeps arguments as text', async () => {
    const text = '$(echo é) ; "quoted" *';
    expect(
      await node(
        `process.stdout.write(process.argv[1] + fs.readFileSync(0)); console.error('note')`,
        { stdio: 'pipe' },
        text,
      ),
    ).to.eql({ stdout: text, stderr: 'note\n', exitCode: 0 });
  });

  it('rejects at a non-zero exit, a signal or a missing program', async () => {
    const error = await failure(node(`console.error('why'); process.exit(3)`));
    expect(error)
      .to.be.instanceOf(ExecError)
      .and.include({ exitCode: 3, signal: null, stderr: 'why\n', message: `${process.execPath} exited with code 3` });
    expect(await failure(node(`process.kill(process.pid, 'SIGKILL')`, { stdio: 'ignore' }))).to.include({
      exitCode: null,
      signal: 'SIGKILL',
    });
    expect((await failure(exec(join(folder, 'absent')))).code).to.equal('ENOENT');
  });

  it('stops a process whose output passes the limit', async () => {
    const error = await failure(
      node(`${lingers('pid')} setInterval(() => console.log('x'.repeat(99)), 1)`, { maxBuffer: 150 }),
    );
    expect(error.message).to.include('wrote more to stdout than maxBuffer (150 bytes)');
    expect([error.stdout.length, isAlive(await pidOf('pid'))]).to.eql([150, false]);
  });

  it('stops descendants too, in a group of their own or orphaned, and settles when they are gone', async () => {
    const running = node(
      starts(lingers('own group'), '{ detached: true }') +
        starts(starts(lingers('orphan'), '{}'), '{}') +
        lingers('leader'),
    );
    const pids = await Promise.all(['leader', 'own group', 'orphan'].map(pidOf));
    expect(pids.map(isAlive)).to.eql([true, true, true]);
    await running.cancelAndWait();
    expect(pids.map(isAlive)).to.eql([false, false, false]);
  });

  it('kills what ignores SIGTERM after killAfter', async () => {
    const controller = new AbortController();
    const running = node(starts(deaf + lingers('deaf'), '{ detached: true }') + lingers('leader'), {
      killAfter: 500,
      signal: controller.signal,
    });
    const pid = await pidOf('deaf');
    controller.abort();
    await failure(running);
    expect([read('asked'), isAlive(pid)]).to.eql(['yes', false]);
  });

  it('takes its processes along when the program exits', async () => {
    const run = startScript(`
      import { exec } from 'cpromise/node';
      exec(process.execPath, ['-e', ${JSON.stringify(lingers('pid'))}], { cwd: ${JSON.stringify(folder)} });
      process.stdin.on('end', () => process.exit()).resume();
    `);
    const pid = await pidOf('pid');
    run.child.stdin.end();
    await until(() => !isAlive(pid));
    expect((await run.result).code).to.equal(0);
  });

  it('refuses bad input by name', () => {
    expect(() => exec('')).to.throw(TypeError, 'file must be');
    expect(() => exec('node', '-v')).to.throw(TypeError, 'args must be an array of strings');
    for (const name of ['shell', 'killAfter', 'maxBuffer', 'timeout'])
      expect(() => exec('node', ['-v'], { [name]: 'x' })).to.throw(TypeError, `${name} must be`);
  });
});

describe('runWorker', () => {
  const file = new URL('../fixtures/worker.js', import.meta.url);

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
});

for (const [name, wrap] of Object.entries({
  'node:http': handler => handler,
  Express: handler => express().use(handler),
})) {
  describe(`forRequest with ${name}`, () => {
    let server, tasks;
    async function handle(request, response) {
      if (request.url === '/late') {
        log.push('waiting');
        await once(response, 'close');
      }
      const answer = function* () {
        response.end('done');
        return yield sleep(10, request.socket);
      };
      tasks.push(forRequest(response, request.url === '/ok' ? answer : sleeper(request.url)));
    }
    beforeEach(async () => {
      tasks = [];
      server = await serve(wrap(handle));
    });
    afterEach(() => server.close());
    const send = (...paths) => {
      const socket = connect(server.port, '127.0.0.1');
      socket.write(paths.map(path => `GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`).join(''));
      return socket;
    };

    it('is not canceled when the response ends, nor when its keep-alive socket closes later', async () => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      for (let count = 0; count < 12; count++)
        await once((await once(get(`${server.url}/ok`, { agent }), 'response'))[0].resume(), 'end');
      agent.destroy();
      expect(new Set(await Promise.all(tasks)).size).to.equal(1);
    });

    it('is canceled when the client disconnects, pipelined requests too', async () => {
      const socket = send('/first', '/second');
      await until(() => tasks.length === 2);
      socket.destroy();
      for (const error of await Promise.all(tasks.map(failure)))
        expect(error.message).to.equal('the client disconnected');
      expect(log).to.have.members(['/first', '/second']);
    });

    it('never starts for a client that has left', async () => {
      const socket = send('/late');
      await until(() => log.length);
      socket.destroy();
      await until(() => tasks.length);
      expect([await failure(tasks[0]).then(CPromise.isCanceledError), log]).to.eql([true, ['waiting']]);
      expect(() => forRequest({}, never)).to.throw(TypeError, 'response must be');
    });
  });
}
