import { polite, write } from '../../support/async-work.js';
import {
  boom,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  finish,
  formatTree,
  log,
  LONG,
  never,
  rejection,
  sleep,
  sleeper,
  take,
  tick,
  useFakeClock,
  warnings,
} from '../../support/index.js';

const grace = 100;
const release = name => () => log.push(`${name}@${clock.now}`);

describe('a promise that was left below work with a grace', () => {
  useFakeClock();

  const ways = {
    'a timeout': () => CPromise.timeout(polite('done', 19), 1).canceled(),
    'a race': () => CPromise.race([write('done', 20), CPromise.delay(1)]),
    'the cancel of a child': () => (CPromise.from(polite('done', 20)).cancel(), CPromise.delay(1)),
    'a timeout in a shield': () => CPromise.shield(() => CPromise.timeout(write('done', 20), 1).canceled()),
    'a timeout in a handler': () => CPromise.resolve().then(() => CPromise.timeout(write('done', 20), 1).canceled()),
    'a timeout far below': () =>
      CPromise.all([() => CPromise.from(() => CPromise.timeout(write('done', 20), 1).canceled(), { grace: 5 })]),
  };
  for (const [name, leave] of Object.entries(ways)) {
    function* job({ defer }) {
      defer(release('released'));
      yield;
      yield leave();
      log.push(`went on@${clock.now}`);
      yield sleeper('unwound');
    }

    it(`by ${name} slows nothing, but is waited for before the defers`, async () => {
      await rejection(CPromise.from(job, { grace, timeout: 5 }));
      expect(log).to.eql(['went on@1', 'unwound', 'done', 'released@20']);
    });

    it(`by ${name} is waited for before the defers of a task in between, and of one that is only waited for`, async () => {
      const outer = CPromise.from(() => CPromise.from(job), { grace, timeout: 5 });
      await rejection(outer);
      expect(take(log).slice(-2)).to.eql(['done', 'released@20']);
      await rejection(CPromise.from(CPromise.from(job), { grace, timeout: 5 }));
      expect(log.slice(-2)).to.eql(['done', 'released@40']);
    });
  }

  it('is waited for by a wrapper that fails with the work', async () => {
    function* job() {
      yield CPromise.from(CPromise.timeout(write('done', 20), 1), { grace });
    }
    await rejection(CPromise.from(job));
    expect(log).to.eql(['done']);
  });

  it('does not hold back a task in between that fails while the work goes on', async () => {
    const inner = ({ defer }) => (defer(release('inner')), CPromise.timeout(write('done', 20), 1));
    await rejection(CPromise.from(({ defer }) => (defer(release('outer')), CPromise.from(inner)), { grace }));
    expect(log).to.eql(['inner@1', 'done', 'outer@20']);
  });

  it('does not slow a race in the cleanup of that work', async () => {
    const task = CPromise.from(
      function* () {
        try {
          yield CPromise.delay(LONG);
        } finally {
          yield CPromise.shield(CPromise.race([CPromise.from(polite('done', 19)), CPromise.delay(1)]));
          log.push(`raced@${clock.now}`);
        }
      },
      { grace },
    );
    await finish(task.cancelAndWait());
    expect([log, clock.now]).to.eql([['raced@1', 'done'], 20]);
  });

  it('is not waited for after a success, by another tree, or once it has settled', async () => {
    await finish(CPromise.from(() => CPromise.race([never(), 1]), { grace }));
    const other = CPromise.from(() => CPromise.delay(LONG), { grace });
    const task = CPromise.from(() => CPromise.race([sleep(5), 1]).delay(LONG), { grace });
    await rejection(CPromise.timeout(never, 5));
    await finish(CPromise.all([other.cancelAndWait(), task.cancelAndWait()]));
    expect(clock.now).to.equal(5);
  });

  it('is not waited for if a defer of that work or detached work has left it', async () => {
    const bounded = () => CPromise.timeout(never, 1).canceled();
    function* job({ defer }) {
      defer(release('released'));
      defer(bounded);
      yield CPromise.detach(bounded);
      throw boom;
    }
    await rejection(CPromise.from(job, { grace }));
    expect([log, clock.now]).to.eql([['released@2'], 2]);
  });

  it('is shown in the tree, and named when the time is up', async () => {
    const query = () => CPromise.from(never, { label: 'query', timeout: 1 });
    const outcome = CPromise.from(query, { grace, label: 'job' });
    outcome.catch(() => {});
    await tick(5);
    expect(formatTree(outcome)).to.equal(
      'job [failing] waiting for cleanup\n└─ query [canceling] waiting for a foreign promise, under grace',
    );
    await rejection(outcome);
    expect([clock.now, take(warnings).join()]).to.eql([
      101,
      'cpromise: the grace of "job" (100 ms) has run out. It leaves promises that are still pending in "query".',
    ]);
  });

  it('has its rejection reported from the moment that the work stops, and not before', async () => {
    function* job() {
      yield [
        CPromise.timeout(polite('early', 1, boom), 1).canceled(),
        CPromise.timeout(polite('late', 9, dirty), 1).canceled(),
      ];
      yield sleeper('unwound', 20);
    }
    await rejection(CPromise.from(job, { grace, timeout: 5 }));
    expect([log, take(errors)]).to.eql([['early', 'late', 'unwound'], [dirty]]);
  });

  it('is not lost among many that have settled', async () => {
    function* job() {
      for (let round = 0; round < 50; round++)
        yield CPromise.race([round % 10 === 3 ? write(round, 60) : sleep(1), 0]).delay(1);
      throw boom;
    }
    await rejection(CPromise.from(job, { grace }));
    expect(log).to.eql([3, 13, 23, 33, 43]);
  });

  for (const [name, unrelated] of Object.entries({ alone: undefined, 'beside other work with a grace': { grace } })) {
    it(`gets that time if it was left after the grace came, and keeps its own if before, ${name}`, async () => {
      const other = CPromise.from(CPromise.delay(LONG), unrelated);
      const leave = (name, ms) => CPromise.race([write(name, ms), CPromise.delay(2)]);
      const job = CPromise.from(function* ({ defer, spawn }) {
        defer(release('released'));
        spawn(() => CPromise.delay(4).then(() => leave('after', 16)));
        yield leave('before', 5030);
        yield CPromise.delay(LONG);
      });
      await tick(3);
      await rejection(CPromise.from(job, { grace, timeout: 5 }));
      await tick(30);
      expect([log, take(warnings).length]).to.eql([['after', 'released@5002', 'before'], 1]);
      await other.cancelAndWait();
    });
  }
});
