import { tieToResult } from '../../../lib/core/lowlevel.ts';
import { boom, CPromise, expect, idle, log, never } from '../../support/index.js';

/** A task that has fulfilled with an open thing, which logs its name when it is closed. */
function open(name = 'thing') {
  return CPromise.from(scope => (tieToResult(scope, () => log.push(name)), new ReadableStream()));
}

/** A task that takes the value of `source`, and goes on. */
const taker = source =>
  CPromise.from(function* () {
    yield source;
    yield never();
  });

/** Cancels these once all has come to rest, and gives what has been closed by then. */
async function closedAfter(...tasks) {
  await idle();
  for (const task of tasks) task.cancel();
  await idle();
  return [...log];
}

describe('a thing that is tied to a result', () => {
  const ways = {
    directly: source => source,
    'through a link': source => source.then(thing => thing),
    'through a catch and a finally': source => source.catch(() => {}).finally(() => {}),
    'through all': source => CPromise.all([source, 1]),
    'as the winner of a race': source => CPromise.race([source, never()]),
    'as the result of a task': source =>
      CPromise.from(function* () {
        return yield source;
      }),
  };
  for (const [way, pass] of Object.entries(ways)) {
    it(`is closed when the task that took it ${way} is canceled, and not before`, async () => {
      const task = taker(pass(open()));
      expect(await closedAfter()).to.eql([]);
      expect(await closedAfter(task)).to.eql(['thing']);
    });
  }

  it('is closed once, when the last of its takers is canceled', async () => {
    const source = open();
    const [first, second] = [taker(source), taker(source)];
    expect(await closedAfter(first)).to.eql([]);
    expect(await closedAfter(second)).to.eql(['thing']);
  });

  it('is closed with the other things that its taker has', async () => {
    const task = CPromise.from(function* () {
      yield open('a');
      yield open('b');
      yield never();
    });
    expect(await closedAfter(task)).to.eql(['a', 'b']);
  });

  it('is closed when a failed all drops it, or when it loses a race', async () => {
    CPromise.all([open('dropped'), CPromise.reject(boom)]).catch(() => {});
    await CPromise.race([open('winner'), open('loser')]);
    expect(await closedAfter()).to.have.members(['dropped', 'loser']);
  });

  it('is closed when a plain value wins the race', async () => {
    await CPromise.race([1, open()]);
    expect(await closedAfter()).to.eql(['thing']);
  });

  it('is closed when a promise with nothing tied to it wins the race', async () => {
    await CPromise.race([CPromise.resolve(1), open()]);
    expect(await closedAfter()).to.eql(['thing']);
  });

  it('is kept open by a task that takes it through a catch', async () => {
    const source = open();
    const [direct, indirect] = [taker(source), taker(source.catch(() => {}))];
    expect(await closedAfter(direct)).to.eql([]);
    expect(await closedAfter(indirect)).to.eql(['thing']);
  });

  it('is not kept open by a catch on a side branch', async () => {
    const source = open();
    source.catch(() => {}).finally(() => {});
    expect(await closedAfter(taker(source))).to.eql(['thing']);
  });

  const keepers = {
    'a then handler': source => source.then(() => {}),
    'a then handler after a catch': source => source.catch(() => {}).then(() => {}),
    'a task after a catch': source =>
      CPromise.from(
        source.catch(() => {}),
        {},
      ),
    'a shielded catch': source => source.catch(() => {}).atomic(),
  };
  for (const [name, keep] of Object.entries(keepers)) {
    it(`stays open once it has reached ${name}`, async () => {
      const source = CPromise.resolve().then(() => open());
      keep(source);
      expect(await closedAfter(taker(source))).to.eql([]);
    });
  }

  for (const protection of ['shield', 'detach']) {
    it(`stays open when it came through ${protection}`, async () => {
      expect(await closedAfter(taker(CPromise[protection](open())))).to.eql([]);
    });
  }

  it('stays with a task that gives a plain value for it', async () => {
    const status = CPromise.from(function* () {
      yield open();
      return 200;
    });
    expect(await closedAfter(taker(status))).to.eql([]);
  });

  it('stays open for shared work that its canceled taker has left, until that stops too', async () => {
    const work = new CPromise(() => {});
    const other = taker(work);
    const task = CPromise.from(function* () {
      yield open();
      yield work;
    });
    expect(await closedAfter(task)).to.eql([]);
    expect(await closedAfter(other)).to.eql(['thing']);
  });

  it('is closed with many others, also when most of those have closed by themselves', async () => {
    for (const left of [30, 9, 8, 1]) {
      const unties = [];
      const start = name => scope => (unties.push(tieToResult(scope, () => log.push(name))), new ReadableStream());
      const names = Array.from({ length: 30 }, (_, index) => index);
      const source = CPromise.all([CPromise.all(names.map(start))]);
      const [first, second] = [taker(source), taker(source)];
      await idle();
      unties.slice(left).forEach(untie => untie());
      const late = taker(source);
      expect(await closedAfter(first, second)).to.eql([]);
      expect(await closedAfter(late)).to.have.members(names.slice(0, left));
      log.length = 0;
    }
  });

  it('is closed if many lose a race together, but not one that the winner has too', async () => {
    const both = open('both');
    const many = name => CPromise.all([both, ...Array.from({ length: 20 }, () => open(name))]);
    const inputs = [many('winner'), many('loser')];
    await idle();
    await CPromise.race(inputs);
    expect(await closedAfter()).to.eql(Array(20).fill('loser'));
  });

  it('is not closed again once it has closed by itself, while the others are', async () => {
    let untie;
    const source = CPromise.from(
      scope => ((untie = tieToResult(scope, () => log.push('closed'))), new ReadableStream()),
    );
    const task = taker(CPromise.all([source, open('open')]));
    await idle();
    untie();
    expect(await closedAfter(task, taker(source))).to.eql(['open']);
  });
});
