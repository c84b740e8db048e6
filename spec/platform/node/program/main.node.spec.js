import { execFileSync } from 'node:child_process';
import { main } from '../../../../lib/platform/node/index.ts';
import { expect, log } from '../../../support/index.js';
import { IN_ROOT, startScript } from '../../../support/process.js';
import { programText, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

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

  for (const [options, printed] of [
    ['{ timeout: 10, label: "nightly job" }', /TimeoutError[^]*in task nightly job/],
    ['{ signal: AbortSignal.timeout(10) }', /TimeoutError/],
    ['{ signal: controller.signal }', /CanceledError: the lease has ended/],
  ]) {
    it(`cleans up and fails at a limit of its own: ${options}`, async () => {
      const { code, stdout, stderr } = await startProgram(`
        const controller = new AbortController();
        setTimeout(() => controller.abort('the lease has ended'), 10);
        main(({ defer }) => (defer(() => console.log('cleaned')), CPromise.delay(60_000)), ${options});`).result;
      expect([code, stdout]).to.eql([1, 'cleaned\n']);
      expect(stderr).to.match(printed);
    });
  }

  it('refuses a limit that cannot apply, and has then set nothing up', () => {
    const listeners = process.listenerCount('SIGTERM');
    expect(() => main(() => log.push('started'), { concurrency: 2 })).to.throw(TypeError, /^concurrency/);
    expect([log, process.listenerCount('SIGTERM')]).to.eql([[], listeners]);
  });

  it('lets the process end by itself after a success', async () => {
    expect(await start(`yield CPromise.delay(1); process.exitCode = 3;`).result).to.eql({
      code: 3,
      stdout: '',
      stderr: '',
    });
  });

  for (const [signal, code] of [
    ['SIGINT', 'SIGINT'],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ]) {
    it(`stays alive until ${signal}, cleans up and ends with ${code}`, async () => {
      const { result } = await signaled(`yield CPromise.shield(CPromise.delay(20)); console.log('cleaned');`, signal);
      expect(await result).to.eql({ code, stdout: 'ready\ncleaned\n', stderr: '' });
    });
  }

  it('exits with 0 if a signal comes during a commit that ends the work', async () => {
    const run = startProgram(`
      setInterval(() => {}, 1000);
      main(function* ({ signal }) {
        console.log(yield CPromise.commit(() => (console.log('ready'), require('events').once(signal, 'abort').then(() => 'paid'))));
      });`);
    await run.printed('ready');
    run.child.kill('SIGTERM');
    expect(await run.result).to.eql({ code: 0, stdout: 'ready\npaid\n', stderr: '' });
  });

  describe('with a grace', () => {
    const flushing = `async ({ signal }) => {
      const { setTimeout: timer } = require('timers/promises');
      try { await timer(40_000, 0, { signal }); } finally { await timer(20); console.log('flushed'); }
    }`;
    const programs = {
      'the work': `console.log('ready'); return (${flushing})(scope);`,
      'a child that outlives the work': `CPromise.from(${flushing}); setImmediate(console.log, 'ready');`,
    };
    for (const [name, body] of Object.entries(programs)) {
      it(`waits after a signal for an async function that is ${name}`, async () => {
        const run = startProgram(`main(scope => { ${body} }, { grace: 30_000 });`);
        await run.printed('ready');
        run.child.kill('SIGTERM');
        expect(await run.result).to.eql({ code: 143, stdout: 'ready\nflushed\n', stderr: '' });
      });
    }

    it('waits for it after a failure too, before the defers of the work', async () => {
      const { result } = startProgram(`main(({ defer }) => {
        defer(() => console.log('released'));
        CPromise.from(${flushing});
        throw new Error('failed');
      }, { grace: 30_000 });`);
      expect(await result).to.include({ code: 1, stdout: 'flushed\nreleased\n' });
    });

    it('refuses a bad one, and listens to nothing', () => {
      const listeners = process.listenerCount('SIGTERM');
      expect(() => main(() => log.push('started'), { grace: '5' })).to.throw(TypeError, 'grace must be');
      expect([log, process.listenerCount('SIGTERM')]).to.eql([[], listeners]);
    });
  });

  describe('at a second signal', () => {
    /** The timers of 100 ms and 5 s are faked, and move by the milliseconds that the program reads from stdin. */
    async function stopping(cleanup, setUp = '') {
      const run = startProgram(`
        const clock = require('sinon').useFakeTimers({ toFake: ['setTimeout'] });
        process.stdin.on('data', ms => (clock.tick(Number(ms)), setImmediate(console.log, 'at ' + clock.now)));
        main(function* () { ${setUp} this.defer(${cleanup}); console.log('ready'); yield new Promise(() => {}); });
        let count = 0;
        process.on('SIGINT', () => console.log('signal', String(++count)));`);
      const interrupt = count => (run.child.kill('SIGINT'), run.printed(`signal ${count}`));
      await run.printed('ready');
      await interrupt(1);
      const advance = (ms, to) => (run.child.stdin.write(String(ms)), run.printed(`at ${to}`));
      return { ...run, interrupt, advance };
    }

    it('exits at once after 100 ms', async () => {
      const run = await stopping('() => new Promise(() => {})');
      await run.advance(100, 100);
      run.child.kill('SIGINT');
      expect((await run.result).code).to.equal('SIGINT');
    });

    it('takes a sooner one for a relay, and lets the cleanup finish', async () => {
      const run = await stopping(`() => CPromise.delay(4000).then(() => console.log('saved'))`);
      await run.advance(99, 99);
      await run.interrupt(2);
      run.child.stdin.write('4000');
      expect(await run.result)
        .to.include({ code: 'SIGINT' })
        .and.have.property('stdout')
        .that.includes('saved');
    });

    it('gives a release its 5 s after the wait for a straggler, and no more', async () => {
      const run = await stopping(
        `() => CPromise.delay(4000).then(() => console.log('saved'))`,
        'this.use(1, () => new Promise(() => {}));',
      );
      await run.interrupt(2);
      await run.advance(5000, 5000);
      await run.advance(4999, 9999);
      await run.printed('saved');
      run.child.stdin.write('1');
      expect((await run.result).code).to.equal('SIGINT');
    });

    it('exits 5 s after a relay, if the cleanup hangs', async () => {
      const run = await stopping('() => new Promise(() => {})');
      await run.interrupt(2);
      await run.advance(4999, 4999);
      run.child.stdin.write('1');
      expect((await run.result).code).to.equal('SIGINT');
    });
  });

  it('leaves SIGHUP to a program that listens to it', async () => {
    const run = startProgram(`
      main(function* () { console.log('ready'); yield new Promise(() => {}); });
      process.on('SIGHUP', () => console.log('reloaded'));`);
    await run.printed('ready');
    run.child.kill('SIGHUP');
    await run.printed('reloaded');
    run.child.kill('SIGTERM');
    expect((await run.result).code).to.equal(143);
  });

  describe('with children that outlive the work', () => {
    const leaving = ms => `main(() => void CPromise.from(function* () {
      this.defer(() => CPromise.delay(20).then(() => console.log('cleaned')));
      yield CPromise.delay(1);
      console.log('ready');
      yield CPromise.delay(${ms});
    }));`;

    it('stops them at a signal', async () => {
      const run = startProgram(leaving(40_000));
      await run.printed('ready');
      run.child.kill('SIGTERM');
      expect(await run.result).to.eql({ code: 143, stdout: 'ready\ncleaned\n', stderr: '' });
    });

    it('lets the process end when they have', async () => {
      expect(await startProgram(leaving(1)).result).to.eql({ code: 0, stdout: 'ready\ncleaned\n', stderr: '' });
    });
  });

  const flood = `console.log('x'.repeat(999_999)); console.error('y'.repeat(999_999));`;
  const endings = {
    'a failure': `${flood} throw 'failed';`,
    'a signal': `${flood} process.kill(process.pid); yield new Promise(() => {});`,
  };
  for (const [ending, body] of Object.entries(endings)) {
    it(`lets piped output out whole after ${ending}`, () => {
      const source = programText(`main(function* () { ${body} })`);
      const counted = execFileSync(
        'sh',
        ['-c', '"$0" -e "$1" 2>&1 | (sleep 0.5; tr -cd xy | wc -c)', process.execPath, source],
        IN_ROOT,
      );
      expect(Number(counted)).to.equal(2 * 999_999);
    });
  }

  it('exits with 1 after a failure, even if the reader of its output has left', async () => {
    const run = startProgram(`main(function* () { ${flood} throw 'failed'; })`);
    run.child.stdout.destroy();
    expect((await run.result).code).to.equal(1);
  });

  it('prints a failure with its task trace, and exits with 1', async () => {
    const { code, stderr } = await start(
      `setInterval(() => {}, 1000); yield function* load() { throw new Error('no such user'); };`,
    ).result;
    expect(code).to.equal(1);
    expect(stderr).to.match(/Error: no such user[^]*in task load\n +in task program\n$/);
    const labelled = await start(`this.label('a\\nb'); throw new Error('failed');`).result;
    expect(labelled.stderr).to.include('in task a\\x0ab\n');
    const failedCleanup = await (await signaled(`throw new Error('close failed');`, 'SIGTERM')).result;
    expect([failedCleanup.code, failedCleanup.stderr.includes('close failed')]).to.eql([1, true]);
  });

  it('refuses bad work', () => {
    expect(() => main(async function* () {})).to.throw(TypeError, 'work must be');
  });

  it('listens to nothing after a success that has left no work', async () => {
    const { result } = startProgram(`
      const count = () => console.log(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'uncaughtExceptionMonitor'].map(name => process.listenerCount(name)).join(''));
      main(count);
      setImmediate(count);`);
    expect((await result).stdout).to.equal('11111\n00000\n');
  });
});
