import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { exec, ExecError } from '../../../../lib/platform/node/index.ts';
import { CPromise, expect, failure, TimeoutError } from '../../../support/index.js';
import { IN_ROOT, startNode, startScript } from '../../../support/process.js';
import { isAlive, programText, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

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

  it('names a cwd that it cannot enter, and the program where that is what is missing', async () => {
    const [absent, file] = [join(folder, 'absent'), join(folder, 'file')];
    writeFileSync(file, '');
    for (const [cwd, path, code] of [
      [absent, absent, 'ENOENT'],
      [pathToFileURL(absent), absent, 'ENOENT'],
      [file, file, 'ENOTDIR'],
    ]) {
      const error = await failure(node('', { cwd }));
      expect(error).to.include({ code, path });
      expect(error.stack).to.include(`cwd ${path} is no directory`);
    }
    const error = await failure(exec('no-such-program', [], { cwd: folder }));
    expect(error).to.include({ code: 'ENOENT', path: 'no-such-program' });
  });

  it("does not blame a cwd that Node's permissions keep it from looking at", async () => {
    const flags = [
      process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission',
      `--allow-fs-read=${IN_ROOT.cwd}*`,
      '--allow-child-process',
    ];
    const source = `exec('no-such-program', [], { cwd: ${JSON.stringify(folder)} }).catch(error => console.log(error.message))`;
    const { stdout } = await startNode([...flags, '--eval', programText(source)]).result;
    expect(stdout).to.equal('spawn no-such-program ENOENT\n');
  });

  it('takes a process along at a signal that comes just as it has started', async () => {
    const { result } = startProgram(`const { spawn } = child_process;
      child_process.spawn = (...args) => {
        const child = spawn(...args);
        fs.writeSync(1, String(child.pid));
        process.kill(process.pid, 'SIGINT');
        return child;
      };
      exec(process.execPath, ['-e', 'setTimeout(() => {}, 50000)']);`);
    const { code, stdout } = await result;
    expect([code, Number(stdout) > 0, isAlive(Number(stdout))]).to.eql(['SIGINT', true, false]);
  });

  it('stops a process under a clock that was faked before the load, and leaves nothing on it', async () => {
    const { result } = startScript(`import sinon from 'sinon';
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'queueMicrotask', 'Date'] });
      const { exec } = await import('cpromise/node');
      await exec(process.execPath, ['-e', 'setTimeout(() => {}, 50000)']).cancelAndWait();
      console.log(String(clock.countTimers()));`);
    expect(await result).to.eql({ code: 0, stdout: '0\n', stderr: '' });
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

  it('sends input, also to a program that does not read it, and decodes as it is told', async () => {
    const bytes = Buffer.from([0xff, 0xd8, 0]);
    const cat = async options => (await exec('cat', [], options)).stdout;
    expect(await cat({ input: bytes, encoding: 'buffer' })).to.eql(bytes);
    expect(await cat({ input: new DataView(bytes.buffer, bytes.byteOffset + 1, 2), encoding: 'hex' })).to.equal('d800');
    expect(await cat({ input: 'é'.repeat(500_000), maxBuffer: Infinity })).to.equal('é'.repeat(500_000));
    expect((await exec('true', [], { input: Buffer.alloc(5_000_000) })).exitCode).to.equal(0);
    expect((await failure(exec('sh', ['-c', 'printf a; exit 1'], { encoding: 'buffer' }))).stdout).to.eql(
      Buffer.from('a'),
    );
  });

  it('puts the output so far on a timeout that stopped it alone', async () => {
    const talk = name => node(`console.log('so far'); console.error('note'); ${lingers(name)}`);
    const alone = CPromise.from(() => talk('alone'));
    const several = CPromise.all([talk('a'), talk('b')]);
    await Promise.all(['alone', 'a', 'b'].map(pidOf));
    const [own, common] = await Promise.all([alone, several].map(each => failure(each.timeout(0))));
    expect(own).to.be.instanceOf(TimeoutError).and.include({ stdout: 'so far\n', stderr: 'note\n' });
    expect([JSON.stringify(own).includes('so far'), 'stdout' in common]).to.eql([false, false]);
  });

  it('puts it on the timeout of work that has committed, too', async () => {
    const job = CPromise.from(function* () {
      yield CPromise.commit(() => {});
      yield node(`console.log('so far'); ${lingers('pid')}`);
    });
    await pidOf('pid');
    expect(await failure(job.timeout(0))).to.include({ committed: true, stdout: 'so far\n' });
  });

  for (const stdio of ['ignore', 'inherit']) {
    it(`stops the descendants of a program that has failed (their output: ${stdio})`, async () => {
      const waitForIt = `while (!fs.existsSync('left') || !fs.statSync('left').size);`;
      const error = await failure(
        node(`${starts(lingers('left'), `{ stdio: '${stdio}' }`)} ${waitForIt} console.log('why'); process.exit(2)`),
      );
      expect([error.exitCode, error.stdout, isAlive(await pidOf('left'))]).to.eql([2, 'why\n', false]);
    });
  }

  it('waits after a success for a descendant that holds the output open', async () => {
    expect((await exec('sh', ['-c', '(sleep 0.3; echo late) & echo early'])).stdout).to.equal('early\nlate\n');
  });

  it('reads the list of processes once for all that stop together, and stops them with no file to spare', () => {
    const source = programText(`
      const fs = require('node:fs'), { readdirSync } = fs;
      const start = count => CPromise.all(Array.from({ length: count }, () => exec('sleep', ['40'], { stdio: 'ignore' })));
      let lists = 0;
      fs.readdirSync = (...args) => (lists++, readdirSync(...args));
      main(function* () {
        yield start(100).cancelAndWait();
        console.log(lists < 50);
        const last = start(3);
        try { for (;;) fs.openSync('/dev/null'); } catch (error) { console.log(error.code); }
        yield last.cancelAndWait();
      });`);
    const options = { ...IN_ROOT, encoding: 'utf8', timeout: 30_000 };
    expect(execFileSync('sh', ['-c', 'ulimit -n 200; exec "$0" -e "$1"', process.execPath, source], options)).to.equal(
      'true\nEMFILE\n',
    );
  });

  it('finds descendants with a ps that takes one column from each option, as that of FreeBSD does', async function () {
    if (process.platform !== 'linux') this.skip();
    const ps = `#!/bin/sh
      [ "$*" = '-A -o pid= -o stat= -o ppid= -o pgid=' ] || exit 1
      cat /proc/[0-9]*/stat 2>/dev/null | sed 's/ (.*) / /' | cut -d ' ' -f 1-4`;
    writeFileSync(join(folder, 'ps'), ps, { mode: 0o755 });
    const parent = starts(lingers('left'), '{ detached: true }') + lingers('pid');
    const { child, result } = startProgram(`Object.defineProperty(process, 'platform', { value: 'freebsd' });
      process.env.PATH = ${JSON.stringify(folder)} + ':' + process.env.PATH;
      const running = exec(process.execPath, ['-e', ${JSON.stringify(parent)}], { cwd: ${JSON.stringify(folder)} });
      process.stdin.on('end', () => running.cancel()).resume();`);
    const pid = await pidOf('left');
    child.stdin.end();
    expect([(await result).code, isAlive(pid)]).to.eql([0, false]);
  });

  describe('in a program without main', () => {
    async function running(rest, childSource = '') {
      const child = `exec(process.execPath, ['-e', ${JSON.stringify(childSource + lingers('pid'))}], { cwd: ${JSON.stringify(folder)} });`;
      const run = startProgram(child + rest);
      return { ...run, pid: await pidOf('pid') };
    }

    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      it(`asks its process to end at ${signal}, kills it, and lets the signal end the program`, async () => {
        const { child, result, pid } = await running('', deaf);
        child.kill(signal);
        expect([(await result).code, read('asked')]).to.eql([signal, 'yes']);
        await until(() => !isAlive(pid));
      });
    }

    it('exits with the code of a signal that the system cannot send, as Windows cannot SIGHUP', async () => {
      const { child, result, pid } = await running(`const { kill } = process;
        process.kill = (pid, signal) => { if (signal === 'SIGHUP') throw new Error('kill ENOSYS'); return kill(pid, signal); };`);
      child.kill('SIGHUP');
      expect(await result).to.include({ code: 129, stderr: '' });
      await until(() => !isAlive(pid));
    });

    it("leaves the decision to the program's own handler, for as long as there is one", async () => {
      const { child, result, printed, pid } = await running(
        `process.once('SIGINT', () => console.log('press again'));`,
      );
      child.kill('SIGINT');
      await printed('press again');
      expect(isAlive(pid)).to.equal(true);
      child.kill('SIGINT');
      expect((await result).code).to.equal('SIGINT');
      await until(() => !isAlive(pid));
    });

    it('works beside a library that ends the program only if it is the sole listener', async () => {
      const { child, result, pid } = await running(`process.on('SIGINT', function onSignal() {
        if (process.listenerCount('SIGINT') === 1) process.off('SIGINT', onSignal).kill(process.pid, 'SIGINT');
      });`);
      child.kill('SIGINT');
      expect((await result).code).to.equal('SIGINT');
      await until(() => !isAlive(pid));
    });

    it('takes its process along at an uncaught error', async () => {
      const { child, result, pid } = await running(`process.stdin.on('end', () => Promise.reject('crash')).resume();`);
      child.stdin.end();
      expect((await result).code).to.equal(1);
      await until(() => !isAlive(pid));
    });

    it('leaves no listener', async () => {
      const count = () =>
        ['SIGINT', 'SIGHUP', 'exit', 'newListener', 'removeListener'].map(name => process.listenerCount(name));
      const before = count();
      await CPromise.all([exec('true'), exec('true')]);
      expect(count()).to.eql(before);
    });
  });

  it('refuses bad input by name', () => {
    expect(() => exec('')).to.throw(TypeError, 'file must be');
    expect(() => exec('node', '-v')).to.throw(TypeError, 'args must be an array of strings');
    for (const name of ['shell', 'killAfter', 'maxBuffer', 'timeout', 'encoding', 'killSignal', 'maxbuffer'])
      expect(() => exec('node', ['-v'], { [name]: 'x' })).to.throw(TypeError, `${name} must be`);
    for (const options of [{ input: 1 }, { input: 'text', stdio: 'inherit' }])
      expect(() => exec('node', ['-v'], options)).to.throw(TypeError, 'input must be');
  });
});

describe('the options of all work, for exec', () => {
  it('name it, and take a signal of null for none', async () => {
    const running = exec('echo', ['hello'], { label: 'greeting', grace: 100, signal: null });
    expect([running.label(), (await running).stdout]).to.eql(['greeting', 'hello\n']);
    expect(() => exec('echo', [], AbortSignal.abort())).to.throw(TypeError, '{ signal }');
  });
});
