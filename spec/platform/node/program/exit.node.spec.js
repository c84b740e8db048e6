import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '../../../support/index.js';
import { IN_ROOT, startNode } from '../../../support/process.js';
import { linesOf, PRELUDE, programText, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

const run = async source => linesOf(await startProgram(PRELUDE + source).result);
const CLEANING = `this.defer(slowly('cleaned'));`;

describe('main in a shell', () => {
  let folder, log;
  beforeEach(() => (log = join((folder = mkdtempSync(join(tmpdir(), 'cpromise-'))), 'log')));
  afterEach(() => rmSync(folder, { recursive: true }));
  const noted = () => (existsSync(log) ? readFileSync(log, 'utf8') : '');

  /** Its cleanup writes to both outputs. The shell has the program as `$APP`, and leads a process group. */
  function start(line, work, shell = ['bash', '-c', line]) {
    const source = programText(`${PRELUDE}
      const note = text => require('fs').appendFileSync(${JSON.stringify(log)}, text + ' ');
      process.on('exit', code => note(code));
      main(function* () {
        this.defer(function* () {
          for (const step of [1, 2, 3]) yield (say(step), process.stdout.write('\\n'), CPromise.delay(50));
          note('cleaned');
        });
        note('up');
        ${work}
      });`);
    writeFileSync(join(folder, 'app'), `#!/bin/sh\nexec "$NODE" --eval "$SOURCE"`, { mode: 0o755 });
    const env = { ...IN_ROOT.env, NODE: process.execPath, SOURCE: source, APP: join(folder, 'app') };
    const child = spawn(shell[0], shell.slice(1), { ...IN_ROOT, env, detached: true });
    const outputs = Promise.all([child.stdout, child.stderr].map(async each => (await each.toArray()).join('')));
    return { child, outputs, isUp: until(noted) };
  }

  for (const [name, work] of Object.entries({
    'console.log': 'for (;;) yield (say("line"), CPromise.delay(5));',
    'a pipe': 'require("fs").createReadStream("/dev/urandom").pipe(process.stdout); yield forEver();',
    'a pipeline':
      'yield require("stream/promises").pipeline(require("fs").createReadStream("/dev/urandom"), process.stdout);',
    'writes that it waits for':
      'for (;;) yield require("util").promisify(process.stdout.write).call(process.stdout, "line\\n");',
  })) {
    it(`stops quietly when head has left, with ${name}`, async () => {
      const { outputs } = start('$APP | head -1 > /dev/null', work);
      expect([await outputs, noted()]).to.eql([['', ''], 'up cleaned 141 ']);
    });
  }

  it('stops when the reader of stderr has left', async () => {
    await start('$APP 2>&1 > /dev/null | head -1', 'for (;;) yield (console.error("line"), CPromise.delay(5));')
      .outputs;
    expect(noted()).to.equal('up cleaned 141 ');
  });

  it('goes on with a program that listens to the errors of its output', async () => {
    const work = `let errors = 0; process.stdout.on('error', () => errors++);
      while (errors < 3) yield (say('line'), CPromise.delay(5)); note('done');`;
    await start('$APP | head -1', work).outputs;
    expect(noted()).to.equal('up done cleaned 0 ');
  });

  it('fails if its output is lost in another way', async function () {
    if (!existsSync('/dev/full')) this.skip();
    const [, stderr] = await start('$APP > /dev/full', 'say("line"); yield forEver();').outputs;
    expect([noted(), stderr.match(/Error: ENOSPC/g).length]).to.eql(['up cleaned 1 ', 1]);
  });

  for (const [name, [line, work]] of Object.entries({
    'a loop': ['for file in a b; do $APP; done', 'yield forEver();'],
    'a pipe to tee': ['$APP | tee /dev/null; $APP', 'for (;;) yield (say("line"), CPromise.delay(1));'],
    'a commit that ends the work': ['$APP; $APP', 'yield CPromise.commit(once(this.signal, "abort"));'],
  })) {
    it(`cleans up at Ctrl-C, and stops the script, with ${name}`, async () => {
      const { child, outputs, isUp } = start(line, work);
      await isUp;
      process.kill(-child.pid, 'SIGINT');
      expect([(await outputs)[1], noted()]).to.eql(['', 'up cleaned 130 ']);
    });
  }

  it('cleans up when its terminal hangs up', async function () {
    if (process.platform !== 'linux') this.skip();
    const work = 'for (;;) yield (say("line"), CPromise.delay(1));';
    const { child, isUp } = start('', work, ['script', '-qc', 'exec $APP', '/dev/null']);
    await isUp;
    child.kill('SIGKILL');
    await until(() => /\d/.test(noted()));
    expect(noted()).to.equal('up cleaned 129 ');
  });
});

describe('main, at an error that nobody handles', () => {
  const thrown = text => `setTimeout(() => { throw new Error('${text}'); });`;
  const errorsIn = stderr => stderr.match(/^Error: .*/gm);

  for (const [name, source] of Object.entries({
    'an exception': thrown('boom'),
    'a native rejection': `Promise.reject(new Error('boom'));`,
    'the failure of a child': `CPromise.delay(1).then(() => { throw new Error('boom'); });`,
  })) {
    it(`cleans up, prints ${name} once, and exits with 1`, async () => {
      const [code, output, stderr] = await run(
        `main(function* () { ${CLEANING} ${source} yield sleep(40_000, 0, this); });`,
      );
      expect([code, output, errorsIn(stderr)]).to.eql([1, ['cleaned'], ['Error: boom']]);
    });
  }

  it('does the same for the children that outlive it, and with the domain module loaded', async () => {
    const source = `require('domain'); main(() => void CPromise.from(function* () { ${CLEANING} ${thrown('boom')} yield CPromise.delay(40_000); }));`;
    expect((await run(source)).slice(0, 2)).to.eql([1, ['cleaned']]);
  });

  for (const event of ['uncaughtException', 'unhandledRejection']) {
    it(`leaves it to a listener of ${event}`, async () => {
      const source = `main(function* () { Promise.reject(1); yield once(process, '${event}'); yield sleep(50); say('went on'); });`;
      expect(await run(source)).to.eql([0, ['went on'], '']);
    });
  }

  it("heeds Node's flag for rejections", async () => {
    const source = programText(
      `${PRELUDE} main(function* () { Promise.reject(1); yield sleep(50); say('went on'); });`,
    );
    expect(linesOf(await startNode(['--unhandled-rejections=none', '-e', source]).result)).to.eql([0, ['went on'], '']);
  });

  it('finishes the cleanup past a second one, and prints both', async () => {
    const source = `main(function* () { ${CLEANING} this.defer(() => { ${thrown('second')} }); ${thrown('first')} yield forEver(); });`;
    const [code, output, stderr] = await run(source);
    expect([code, output, errorsIn(stderr)]).to.eql([1, ['cleaned'], ['Error: first', 'Error: second']]);
  });

  for (const [name, keeping] of Object.entries({ 'is empty': '', 'is kept busy': 'setInterval(() => {}, 1000);' })) {
    it(`exits if a second one leaves the cleanup waiting, and the event loop ${name}`, async () => {
      const source = `${keeping} main(function* () { this.defer(() => new Promise(() => { ${thrown('second')} })); ${thrown('first')} yield forEver(); });`;
      const [code, , stderr] = await run(source);
      expect([code, errorsIn(stderr)]).to.eql([1, ['Error: first', 'Error: second']]);
    });
  }

  it('prints its timeout once, though an async function passes that on too', async () => {
    const [code, , stderr] = await run(`main(() => ((async () => await forEver())(), forEver()), { timeout: 20 });`);
    expect([code, stderr.match(/TimeoutError: timeout/g).length]).to.eql([1, 1]);
  });

  it('is quiet about an async function that passes its cancel on', async () => {
    const source = `main(function* () { ${CLEANING} (async () => await forEver())(); terminate(); yield forEver(); });`;
    expect(await run(source)).to.eql([143, ['cleaned'], '']);
  });
});

describe('main, with a commit outside its tree', () => {
  const paying = (then = 'terminate()') =>
    `CPromise.commit(async () => { say('debited'); ${then}; await sleep(300); say('credited'); })`;

  for (const [name, source] of Object.entries({
    'a callback has started': `main(function* () { setTimeout(() => ${paying()}); yield forEver(); });`,
    'is older than main': `${paying('setTimeout(terminate)')}; main(forEver);`,
    'outlasts the grace': `main(function* () { setTimeout(() => ${paying()}); yield forEver(); }, { grace: 10 });`,
    'main has left': `main(() => void CPromise.detach(() => ${paying('setTimeout(terminate, 20)')}));`,
    'starts after main has returned': `main(() => {}); setTimeout(() => ${paying()}, 20);`,
  })) {
    it(`waits for one that ${name}`, async () => expect(await run(source)).to.eql([143, ['debited', 'credited'], '']));
  }

  it('waits for it after a failure too', async () => {
    const source = `main(function* () { setTimeout(() => ${paying('Promise.reject(1)')}); yield forEver(); });`;
    expect((await run(source)).slice(0, 2)).to.eql([1, ['debited', 'credited']]);
  });

  it('runs its defers after it, or after the grace if it waits for one of them', async () => {
    const source = `main(function* () { ${CLEANING} setTimeout(() => ${paying()}); yield forEver(); });`;
    expect(await run(source)).to.eql([143, ['debited', 'credited', 'cleaned'], '']);
    const flushed = `main(function* () {
      this.defer(() => process.emit('flush'));
      setTimeout(() => ${paying(`terminate(); await once(process, 'flush')`)});
      yield forEver();
    }, { grace: 50 });`;
    expect(await run(flushed)).to.eql([143, ['debited', 'credited'], '']);
  });

  it('exits though a timer keeps starting them, and cuts none, nor one within another', async () => {
    const [code, output, stderr] = await run(`main(function* () {
      let count = 0;
      setInterval(async () => await CPromise.commit(function* () {
        say('debited');
        if (++count === 3) terminate();
        yield sleep(50);
        yield CPromise.commit(() => say('credited'));
      }), 10);
      yield forEver();
    }, { grace: 100 });`);
    const countOf = text => output.filter(line => line === text).length;
    expect([code, countOf('credited'), stderr]).to.eql([143, countOf('debited'), '']);
  });

  it('does not take a relayed signal for a reason to cut it', async () => {
    const source = `const clock = require('sinon').useFakeTimers({ toFake: ['setTimeout'] });
      main(function* () {
        ${CLEANING.replace("slowly('cleaned')", "() => sleep(20).then(() => say('cleaned'))")}
        yield ${paying('terminate(); await sleep(50); terminate(); await sleep(50); clock.tick(60_000)')};
        yield forEver();
      });`;
    expect(await run(source)).to.eql([143, ['debited', 'credited', 'cleaned'], '']);
  });
});

describe('two calls of main', () => {
  const slow = `main(function* () { this.defer(() => sleep(200).then(() => say('slow'))); yield forEver(); });`;

  it('share the exit at a signal', async () => {
    expect(await run(`${slow} main(forEver); terminate();`)).to.eql([143, ['slow'], '']);
  });

  it('both stop at the failure of one', async () => {
    const [code, output, stderr] = await run(`${slow} main(() => { throw new Error('boom'); });`);
    expect([code, output, stderr.match(/Error: .*/g)]).to.eql([1, ['slow'], ['Error: boom']]);
  });

  it('go on past the success of one, and start no third in the cleanup', async () => {
    const third = `main(({ defer }) => (defer(() => main(() => say('third'))), forEver()));`;
    expect(await run(`${slow} main(() => {}); ${third} setTimeout(terminate, 50);`)).to.eql([143, ['slow'], '']);
  });
});

describe('the exit code of main', () => {
  const codeOf = async body => (await run(`main(function* () { ${body} });`))[0];
  const COMMIT = `yield CPromise.commit(() => (terminate(), once(this.signal, 'abort')));`;

  for (const [name, body, code] of [
    ['is that of the program after a commit', `process.exitCode = 3; ${COMMIT}`, 3],
    ['is that of the program after SIGTERM', 'process.exitCode = 3; terminate(); yield forEver();', 3],
    ['is that of the program after a failure', 'process.exitCode = 3; throw 1;', 3],
    ['is 0 if the cleanup says so', 'this.defer(() => (process.exitCode = 0)); terminate(); yield forEver();', 0],
    ['is not a 0 from before the signal', 'process.exitCode = 0; terminate(); yield forEver();', 143],
    ['is not 0 after a failure', 'this.defer(() => (process.exitCode = 0)); throw 1;', 1],
    ['is 0 if a commit outlasts a timeout', `this.timeout(1); yield CPromise.commit(sleep(50));`, 0],
    ['is 1 if a signal comes while a failure cleans up', 'this.defer(() => (terminate(), sleep(50))); throw 1;', 1],
  ]) {
    it(name, async () => expect(await codeOf(body)).to.equal(code));
  }

  for (const [when, end] of Object.entries({
    'a signal': 'terminate(); yield forEver();',
    'a success': 'late.cancel();',
  })) {
    it(`is 1 if a late release fails after ${when}`, async () => {
      const source = `main(function* () { const late = this.use(sleep(100), () => { throw new Error('still locked'); }); ${end} });`;
      const [code, , stderr] = await run(source);
      expect([code, stderr.match(/Error: .*/g)]).to.eql([1, ['Error: still locked']]);
    });
  }

  it('is that of a hang-up that comes twice, after the cleanup', async () => {
    const { child, printed, result } = startProgram(`${PRELUDE} main(function* () {
      this.defer(() => (setTimeout(say, 200, 'closing'), once(process, 'SIGUSR2').then(slowly('cleaned'))));
      process.kill(process.pid, 'SIGHUP');
      yield forEver();
    });`);
    await printed('closing');
    child.kill('SIGHUP');
    child.kill('SIGUSR2');
    await once(child, 'close');
    expect(linesOf(await result)).to.eql([129, ['closing', 'cleaned'], '']);
  });
});
