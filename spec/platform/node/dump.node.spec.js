import { readFileSync } from 'node:fs';
import { dumpTree } from '../../../lib/platform/node/index.ts';
import {
  CPromise,
  expect,
  failure,
  finish,
  forEach,
  idle,
  log,
  LONG,
  mapEach,
  never,
  take,
  taskGroup,
  tick,
  useFakeClock,
  wait,
  warnings,
} from '../../support/index.js';
import { startProgram } from '../../support/program.js';
import { until } from '../../support/server.js';

const source = readFileSync(new URL(import.meta.url), 'utf8').split('\n');

/** The lines of a dump, with each place in this file given as the comment on that line. */
const linesOf = task =>
  dumpTree(task)
    .replace(
      /spec\/platform\/node\/dump\.node\.spec\.js:(\d+):\d+/g,
      (_, line) => `<${/\/\/ (.*)/.exec(source[line - 1])?.[1]}>`,
    )
    .split('\n');

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function* stuck() {
  yield never(); // stuck
}

function* either(isFirst) {
  if (isFirst)
    yield never(); // first
  else yield never(); // second
}

describe('dumpTree', () => {
  let job;
  afterEach(() => job && (job.cancel(), finish(CPromise.allSettled([job]))));
  useFakeClock();

  it('gives the line of each yield, through delegation too, and disturbs no task', async () => {
    function* charge() {
      log.push(yield* wait(CPromise.delay(100, 'paid').label('bank'))); // charge
    }
    function* pay() {
      yield* charge(); // pay
    }
    job = CPromise.from(function* checkout() {
      yield CPromise.race([pay(), stuck()]); // checkout
    });
    await tick(30);
    expect(linesOf(job)).to.eql([
      'checkout [running] waiting for race at <checkout>',
      '└─ race [running] waiting for 2 inputs',
      '   ├─ pay [running] waiting for bank at charge (<charge>), from <pay>',
      '   │  └─ bank [running] waiting for a timer; due in 70 ms',
      '   └─ stuck [running] waiting for a foreign promise at <stuck>',
    ]);
    await finish(job);
    expect([log, linesOf(job)]).to.eql([['paid'], ['checkout [fulfilled]']]);
  });

  it('gives the time left of each limit, which stands still in a pause', async () => {
    job = CPromise.from(scope => (scope.timeout(50), never()), { timeout: 100, label: 'job' });
    await tick(20);
    job.pause();
    await tick(20);
    expect(linesOf(job)).to.eql([
      'job [paused] waiting for a foreign promise; timeout in 80 ms; scope timeout in 30 ms',
    ]);
  });

  it('says what waits in a shield, a commit, a defer or under grace', async () => {
    const slow = label => CPromise.delay(500).label(label);
    job = CPromise.from(
      function* stopping() {
        CPromise.shield(() => slow('log'));
        CPromise.commit(() => slow('payment'));
        CPromise.from(function closing({ defer }) {
          defer(() => slow('close'));
        });
        yield never(); // graced
      },
      { grace: 100 },
    );
    job.cancel();
    await tick(40);
    expect(linesOf(job).filter(line => !line.includes('due in 460 ms'))).to.eql([
      'stopping [canceling] waiting for a foreign promise, under grace at <graced>; grace ends in 60 ms',
      '├─ task [running, shield] waiting for log',
      '├─ task [running, commit] waiting for payment',
      '└─ closing [running] waiting for cleanup',
      '   └─ task [running, defer] waiting for close',
    ]);
    await finish(failure(job));
    expect(take(warnings)).to.have.length(1);
  });

  describe('folds', () => {
    it('siblings that wait at one line, level by level, and no others', () => {
      const branch = CPromise.promisify(function* branch() {
        yield times(4, index => either(index < 3)); // branch
      });
      job = CPromise.all(times(5, () => branch()));
      expect(linesOf(job).slice(1)).to.eql([
        '└─ 5 × branch [running] waiting for all at <branch>',
        '   └─ 5 × all [running] waiting for 4 inputs',
        '      ├─ 15 × either [running] waiting for a foreign promise at <first>',
        '      └─ 5 × either [running] waiting for a foreign promise at <second>',
      ]);
    });

    it('serial labels, with the range of their limits', () => {
      const start = name => index => CPromise.from(stuck, { label: `${name} ${index}`, timeout: 100 + index });
      job = CPromise.all([...times(20, start('upload')), ...times(2, start('scan'))]);
      expect(linesOf(job).slice(1)).to.eql([
        '├─ 20 × upload 0 and the like [running] waiting for a foreign promise at <stuck>; timeout in 100 to 119 ms',
        '└─ 2 × scan 0 and the like [running] waiting for a foreign promise at <stuck>; timeout in 100 to 101 ms',
      ]);
    });

    it('100,000 tasks by a sample, and still shows the one of another function', () => {
      job = CPromise.all(times(100_001, index => (index === 777 ? stuck() : either(index < 50_000))));
      expect(linesOf(job).slice(1)).to.eql([
        '├─ 100000 × either [running] waiting for a foreign promise at <first> or <second> (a sample of 1000)',
        '└─ stuck [running] waiting for a foreign promise at <stuck>',
      ]);
    });

    it('the middle of a deep tree', () => {
      function* level(depth) {
        yield depth ? level(depth - 1) : stuck(); // level
      }
      const lines = linesOf((job = CPromise.from(level(20_000))));
      expect([lines.length, lines[8].trim()]).to.eql([17, '└─ … 19986 levels']);
      expect(lines.at(-1)).to.match(/stuck .* at <stuck>$/);
    });

    it('whatever else is too much for two pages', () => {
      function* level(depth) {
        CPromise.delay(LONG);
        yield depth ? level(depth - 1) : never();
      }
      const lines = linesOf((job = CPromise.from(level(5000))));
      expect([lines.length < 320, lines.some(line => /… \d{4,} more$/.test(line))]).to.eql([true, true]);
    });
  });

  it('keeps a label on one short line', () => {
    job = CPromise.from(never, { label: `a\nb\x1b[2J${'x'.repeat(1000)}` });
    expect(linesOf(job)).to.eql([`a\\x0ab\\x1b[2J${'x'.repeat(93)}… [running] waiting for a foreign promise`]);
  });

  it('without a task, finds the work that belongs to none, and tasks that wait for each other', async () => {
    const group = taskGroup({ grace: 0 });
    group.spawn(stuck, { label: 'a member' });
    job = CPromise.from(function* hen() {
      yield;
      yield egg;
    });
    const egg = CPromise.from(function* egg() {
      yield job;
    });
    await idle();
    const text = linesOf().join('\n');
    expect(text).to.include('a member [running, detached] waiting for a foreign promise at <stuck>');
    expect(text).to.match(/^(hen|egg) .*\n└─ (egg|hen) /m);
    await finish(group.drain(0));
  });

  it('has a producer and the members of a group once, below the task that they work for', async () => {
    job = CPromise.from(function* service() {
      const group = yield this.use(() => taskGroup({ grace: 0 }));
      group.spawn(stuck, { label: 'used member' });
      yield forEach(
        mapEach([1], () => CPromise.from(stuck, { label: 'mapped item' })),
        never,
      );
    });
    await idle();
    for (const text of [linesOf(job).join('\n'), linesOf().join('\n')]) {
      const [tree] = /^service .*(\n[ │├└].*)+/m.exec(text);
      for (const pattern of [/used member .* at <stuck>/g, /mapped item \[running\] .* at <stuck>/g])
        expect([tree.match(pattern).length, text.match(pattern).length]).to.eql([1, 1]);
    }
  });

  it('refuses anything but a CPromise', () => {
    for (const task of [null, never(), {}])
      expect(() => dumpTree(task)).to.throw(TypeError, /^task must be a CPromise/);
  });
});

describe('dumpTree under a coverage tool', () => {
  it('leaves the counts of the blocks that have run', async () => {
    const { stdout } = await startProgram(`const session = new (require('inspector').Session)();
      session.connect();
      session.post('Profiler.enable');
      session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
      const counted = require('vm').runInThisContext('(function* counted(x) { if (x) x++; yield new Promise(() => {}); })', 'counted.js');
      console.log(require('cpromise/node').dumpTree(CPromise.from(counted(0))));
      session.post('Profiler.takePreciseCoverage', (_, { result }) => {
        const { isBlockCoverage, ranges } = result.flatMap(each => each.functions).find(each => each.functionName === 'counted');
        console.log(isBlockCoverage, ranges[0].count);
      });`).result;
    expect(stdout).to.match(/^counted .* at counted\.js:1:\d+\ntrue 1\n$/);
  });
});

describe('SIGQUIT under main', () => {
  async function quit({ child, output }) {
    const before = output.stderr.length;
    child.kill('SIGQUIT');
    await until(() => output.stderr.length > before && output.stderr.endsWith('\n'));
    return output.stderr.slice(before);
  }

  it('prints all pending work, opens no port, and lets the program and its processes go on', async () => {
    const program = startProgram(`main(function* app() {
      this.defer(() => console.log(JSON.stringify([require('inspector').url(), child.state])));
      const child = CPromise.detach(() => exec('sleep', ['60']));
      setTimeout(() => (globalThis.job = CPromise.from(function* request() { yield new Promise(() => {}); }), console.log('ready')));
      yield CPromise.delay(60000).label('100%s');
    })`);
    await program.printed('ready');
    for (let round = 0; round < 2; round++) {
      const dump = await quit(program);
      expect(dump).to.match(
        /^main \[running\] waiting for app\n└─ app \[running\] waiting for 100%s at \[eval\]:5:\d+\n/,
      );
      expect(dump).to.match(/^request \[running\] waiting for a foreign promise at \[eval\]:4:\d+$/m);
    }
    program.child.kill('SIGTERM');
    expect(await program.result).to.include({ code: 143, stdout: 'ready\n[null,"pending"]\n' });
  });

  it('shows what a shutdown is waiting for', async () => {
    const program = startProgram(`main(function* app() {
      this.defer(function* close() { console.log('closing'); yield new Promise(() => {}); });
      console.log('ready');
      yield new Promise(() => {});
    })`);
    await program.printed('ready');
    program.child.kill('SIGTERM');
    await program.printed('closing');
    expect(await quit(program)).to.match(/close \[running, defer\] waiting for a foreign promise at \[eval\]:2:/);
    program.child.kill('SIGKILL');
  });

  it('has the tree and the lines of yield* where there is no inspector', async () => {
    const program = startProgram(`require('inspector').Session = undefined;
      main(function* app() { console.log('ready'); yield* CPromise.from(function* plain() { yield new Promise(() => {}); }); })`);
    await program.printed('ready');
    expect(await quit(program)).to.match(
      /app .* at \[eval\]:2:\d+\n.*plain \[running\] waiting for a foreign promise\n$/,
    );
    program.child.kill('SIGKILL');
  });

  it('is left to a program that listens to it, and to the host once the work has ended', async () => {
    const listening = startProgram(`main(function* () {
      yield new Promise(resolve => (process.on('SIGQUIT', resolve), setImmediate(console.log, 'ready')));
    })`);
    await listening.printed('ready');
    listening.child.kill('SIGQUIT');
    expect(await listening.result).to.include({ code: 0, stderr: '' });
    const ended = startProgram(
      `main(() => {}); setTimeout(() => console.log(process.listenerCount('SIGQUIT'), require('cpromise/node').dumpTree()), 20)`,
    );
    expect((await ended.result).stdout).to.equal('0 No pending work was found.\n');
  });
});

describe('a dump of a whole program', () => {
  it('finds work in a program that has a subclass of CPromise', async () => {
    const { result } = startProgram(`globalThis.Request = class extends CPromise {};
      const job = CPromise.delay(50_000).label('lonely');
      console.log(require('cpromise/node').dumpTree());
      job.cancel();`);
    expect((await result).stdout).to.match(/^lonely \[running\]/);
  });
});
