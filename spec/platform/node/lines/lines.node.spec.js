import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { forEach, inspectTree, iterate } from '../../../../lib/index.ts';
import { ExecError, execLines } from '../../../../lib/platform/node/index.ts';
import { CanceledError, CPromise, expect, failure, log, sleep, TimeoutError } from '../../../support/index.js';
import { isAlive, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

describe('execLines', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'cpromise-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  const sh = (script, options) => execLines('sh', ['-c', script], { cwd: folder, ...options });
  const logAll = lines => forEach(lines, ({ text }) => log.push(text));
  const has = name => existsSync(join(folder, name));
  /** It prints the ids of a child and of itself, and takes a moment to heed SIGTERM. */
  const FAMILY = `trap 'sleep 0.1; exit' TERM; sleep 50 & echo $! $$; wait`;
  const living = text => text.split(' ').map(Number).filter(isAlive);

  describe('gives', () => {
    it('each line with its output, without its end, and the last one too', async () => {
      await forEach(sh(`printf 'a\\r\\n\\nb\\rc\\nd'; printf 'e\\n' >&2`), line => log.push(line));
      const textsOf = name => log.filter(({ from }) => from === name).map(({ text }) => text);
      expect([textsOf('stdout'), textsOf('stderr')]).to.eql([['a', '', 'b\rc', 'd'], ['e']]);
    });

    it('a character and a line end that are split between two chunks', async () => {
      await logAll(sh(`printf '\\303'; sleep 0.05; printf '\\251\\r'; sleep 0.05; printf '\\nb\\n'`));
      expect(log).to.eql(['é', 'b']);
    });

    it('all of many lines, in order', async () => {
      let expected = 1;
      for await (const { text } of execLines('seq', ['100000'])) if (text === String(expected)) expected++;
      expect(expected).to.equal(100_001);
    });

    it('the lines of an input, in an encoding, and none of an output that is not piped', async () => {
      await logAll(execLines('cat', [], { input: Buffer.from('ਊ\r\nb', 'utf16le'), encoding: 'utf16le' }));
      await logAll(sh('echo hidden; echo shown >&2', { stdio: ['ignore', 'ignore', 'pipe'] }));
      expect(log).to.eql(['ਊ', 'b', 'shown']);
    });

    it('a line of stderr while stdout never rests', async () => {
      for await (const { from } of sh('yes & sleep 0.1; echo heard >&2; wait')) {
        if (from === 'stdout') continue;
        log.push(from);
        break;
      }
      expect(log).to.eql(['stderr']);
    });

    it('the line that a read has timed out on to the next', async () => {
      const lines = iterate(sh('until [ -e go ]; do sleep 0.01; done; echo late'));
      expect(await failure(lines.next({ timeout: 20 }))).to.be.instanceOf(TimeoutError);
      await logAll(sh('touch go'));
      expect([(await lines.next()).value.text, (await lines.next()).done]).to.eql(['late', true]);
    });
  });

  it('starts at the first read', async () => {
    const lines = sh('touch started');
    await sleep(100);
    expect(has('started')).to.equal(false);
    await logAll(lines);
    expect(has('started')).to.equal(true);
  });

  it('holds the process back while the reader is slow or paused', async () => {
    const job = forEach(sh(`yes ${'x'.repeat(999)} | head -3000; touch written`), (_, index) => {
      if (index === 0) job.pause();
      log[0] = index + 1;
    });
    await until(() => log.length);
    await sleep(300);
    expect(has('written')).to.equal(false);
    job.resume();
    await job;
    expect([log, has('written')]).to.eql([[3000], true]);
  });

  describe('fails', () => {
    it('after the last line of a process that has failed, however slow the reader is', async () => {
      const slowly = ({ text }, index) => (log.push(text), index || sleep(500));
      const error = await failure(forEach(sh(`seq 12000; printf last; exit 3`), slowly));
      expect([log.length, log.at(-1), error instanceof ExecError]).to.eql([12_001, 'last', true]);
      expect(error).to.include({ message: 'sh exited with code 3', exitCode: 3, signal: null, stdout: '', stderr: '' });
    });

    it('also if a descendant holds the output open, which it stops', async () => {
      const error = await failure(logAll(sh(`sleep 50 & printf $!; kill -KILL $$`)));
      expect([error.signal, log.length, living(log[0])]).to.eql(['SIGKILL', 1, []]);
    });

    it('with the error of a program that cannot start', async () => {
      expect(await failure(logAll(execLines('no-such-program')))).to.include({ code: 'ENOENT' });
    });

    it('at a line of more bytes than maxBuffer, and not at more output', async () => {
      const error = await failure(logAll(sh(`printf 'abcd\\r\\néé\\néé1\\nlost\\n'; sleep 50`, { maxBuffer: 4 })));
      expect(log).to.eql(['abcd', 'éé']);
      expect(error).to.be.instanceOf(ExecError).and.include({ exitCode: null });
      expect(error.message).to.equal('sh wrote a line to stdout that is longer than maxBuffer (4 bytes)');
    });

    it('at a line that never ends', async () => {
      expect((await failure(logAll(execLines('cat', ['/dev/zero'])))).message).to.include('longer than maxBuffer');
    });

    it('at its timeout or its signal, once the process is gone', async () => {
      const controller = new AbortController();
      const onLine = ({ text }) => (log.push(text), controller.abort('enough'));
      const error = await failure(forEach(sh(FAMILY, { signal: controller.signal }), onLine));
      expect([error.message, living(log[0])]).to.eql(['enough', []]);
      expect(await failure(logAll(sh('sleep 50', { timeout: 20 })))).to.be.instanceOf(TimeoutError);
    });

    for (const [name, call] of Object.entries({
      file: () => execLines(''),
      args: () => execLines('ls', [1]),
      shell: () => execLines('ls', [], { shell: true }),
      encoding: () => execLines('ls', [], { encoding: 'buffer' }),
      timeout: () => execLines('ls', [], { timeout: 'soon' }),
    }))
      it(`at the call, for a bad ${name}`, () => expect(call).to.throw(TypeError, `${name} must be`));
  });

  describe('stops the process and its descendants, and waits for that,', () => {
    it('at a break', async () => {
      for await (const { text } of sh(FAMILY)) if (log.push(text)) break;
      expect(living(log[0])).to.eql([]);
    });

    it('when the task that iterates it ends', async () => {
      const { value } = await CPromise.from(() => iterate(sh(FAMILY)).next());
      expect(living(value.text)).to.eql([]);
    });

    it('when the process has succeeded and left one behind', async () => {
      await logAll(sh('sleep 50 >/dev/null 2>&1 & echo $!'));
      expect(living(log[0])).to.eql([]);
    });

    it('though the process has much to write before it can end', async () => {
      const script = `trap 'head -c 20000000 /dev/zero; touch saved; exit' TERM; echo up; sleep 50 & wait`;
      for await (const { text } of sh(script, { killAfter: 40_000 })) if (text === 'up') break;
      expect(has('saved')).to.equal(true);
    });

    async function loop(lines) {
      try {
        for await (const { text } of lines) log.push(text);
      } catch (error) {
        log.push(error instanceof CanceledError);
        throw error;
      }
    }
    for (const [name, read] of Object.entries({
      forEach: logAll,
      'a for await': loop,
      'a for await that begins after an await': lines => sleep(1).then(() => loop(lines)),
      'a Node stream that the task has left running': function* (lines) {
        yield CPromise.from(
          () =>
            void Readable.from(lines)
              .on('error', () => {})
              .on('data', line => log.push(line.text)),
        );
        yield CPromise.delay(Infinity);
      },
    })) {
      it(`at a cancel of the task, for ${name}`, async () => {
        const job = CPromise.from(() => read(sh(FAMILY)));
        await until(() => log.length);
        job.cancel();
        await failure(job);
        expect([living(log[0]), log.slice(1)]).to.eql([[], name.includes('await') ? [true] : []]);
      });
    }

    it('when the program ends', async () => {
      const run = startProgram(`main(async () => {
        for await (const { text } of require('cpromise/node').execLines('sh', ['-c', ${JSON.stringify(FAMILY)}])) console.log(text);
      });`);
      await run.printed('\n');
      run.child.kill();
      const { code, stdout, stderr } = await run.result;
      expect([code, living(stdout), stderr]).to.eql([143, [], '']);
    });
  });

  it('starts nothing for a loop that begins after its task was canceled', async () => {
    const job = CPromise.from(async () => {
      const lines = sh('touch started');
      await sleep(20);
      for await (const line of lines) log.push(line);
    });
    await job.cancelAndWait();
    await sleep(50);
    expect(has('started')).to.equal(false);
  });

  for (const [name, read] of Object.entries({
    forEach: logAll,
    'a for await': async lines => {
      for await (const { text } of lines) log.push(text);
    },
  })) {
    it(`lets a commit read to the end with ${name}`, async () => {
      const job = CPromise.from(function* () {
        const lines = sh('echo debited; sleep 0.1; echo credited > done');
        yield CPromise.commit(() => read(lines));
      });
      await until(() => log.length);
      job.cancel();
      await job;
      expect(readFileSync(join(folder, 'done'), 'utf8')).to.equal('credited\n');
    });
  }

  it('leaves nothing in the tree of a task that has looped over it', async () => {
    const job = CPromise.from(function* () {
      yield (async () => {
        for await (const { text } of sh('echo a')) log.push(text);
      })();
      yield sleep(1);
      log.push(inspectTree(job).children.length);
    });
    await job;
    expect(log).to.eql(['a', 0]);
  });

  describe('as the log of a server, read by a daemon', () => {
    const beside = (script, job) =>
      CPromise.from(function* ({ spawn }) {
        const lines = iterate(sh(`echo $$; ${script}`));
        log.push((yield* lines.next()).value.text);
        spawn(() => forEach(lines, () => {}), { daemon: true });
        return yield job;
      });

    it('lets the server write all that it has, and stops it after the job', async () => {
      const job = () => until(() => has('written')).then(() => 'done');
      expect(await beside('seq 100000; touch written; exec sleep 50', job())).to.equal('done');
      expect(living(log[0])).to.eql([]);
    });

    it('fails the job if the server crashes', async () => {
      expect(await failure(beside('sleep 0.05; exit 7', CPromise.delay(50_000)))).to.include({ exitCode: 7 });
    });
  });
});
