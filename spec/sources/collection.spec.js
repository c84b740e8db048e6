import {
  clock,
  CPromise,
  expect,
  finish,
  forEach,
  log,
  mapEach,
  sleep,
  toArray,
  useFakeClock,
} from '../support/index.js';

const range = length => Array.from({ length }, (_, index) => index);

describe('a collection that its items change', () => {
  useFakeClock();

  const KINDS = {
    Set: { make: keys => new Set(keys), add: (set, key) => set.add(key), keyOf: item => item },
    Map: {
      make: keys => new Map(keys.map(key => [key, 0])),
      add: (map, key) => map.set(key, 0),
      keyOf: ([key]) => key,
    },
  };

  for (const [name, { make, add, keyOf }] of Object.entries(KINDS)) {
    /** Visits a binary tree of `size` pages, of which those that `isDeleted` remove themselves at that `moment`. */
    async function crawl({ size, moment, concurrency, isDeleted = () => true }) {
      const pending = make([1]);
      const visited = [];
      // The pages share a timer, since a fake clock takes a turn of the real event loop for each.
      let timer;
      const nextMs = () => (timer ??= sleep(1).then(() => (timer = undefined)));
      function* visit(item) {
        const page = keyOf(item);
        if (moment === 'start' && isDeleted(page)) pending.delete(page);
        yield nextMs();
        visited.push(page);
        for (const next of [2 * page, 2 * page + 1]) if (next <= size) add(pending, next);
        if (moment === 'end' && isDeleted(page)) pending.delete(page);
      }
      await finish(forEach(pending, visit, { concurrency }));
      expect(visited).to.eql(range(size).map(index => index + 1));
    }

    for (const moment of ['start', 'end']) {
      it(`has each entry of a ${name} run once, and as many at once as may, if they delete themselves at their ${moment}`, async () => {
        await crawl({ size: 63, moment, concurrency: 4 });
        expect(clock.now).to.equal(2 + 60 / 4);
      });

      it(`has each entry of a large ${name} run once, if only some delete themselves at their ${moment}`, async () => {
        await crawl({ size: 4095, moment, concurrency: 64, isDeleted: page => page % 3 });
        expect(clock.now).to.be.below(100);
      });
    }

    it(`runs a key of a ${name} again that was deleted and added, as a loop does`, async () => {
      const pending = make(['flaky', 'slow']);
      function* visit(item) {
        const key = keyOf(item);
        yield CPromise.delay(key === 'slow' ? 100 : 10);
        pending.delete(key);
        if (log.push(`${key}@${clock.now}`) < 3) add(pending, key);
      }
      await finish(forEach(pending, visit, { concurrency: 3 }));
      expect(log).to.eql(['flaky@10', 'flaky@20', 'flaky@30', 'slow@100']);
    });
  }

  it('does not run an entry that was deleted before its turn', async () => {
    const pending = new Set(['a', 'b', 'c']);
    await finish(forEach(pending, key => (log.push(key), CPromise.delay(1).then(() => pending.delete('b')))));
    expect(log).to.eql(['a', 'c']);
  });

  it('is read in the same way by mapEach', async () => {
    const pending = new Set([1]);
    function* visit(page) {
      pending.delete(page);
      yield CPromise.delay(1);
      if (page < 5) pending.add(page + 1);
      return page;
    }
    expect(await finish(toArray(mapEach(pending, visit, { concurrency: 4 })))).to.eql([1, 2, 3, 4, 5]);
  });

  it('gives each item once, and is closed, if it has an iterator of its own', async () => {
    class Bag extends Map {
      *[Symbol.iterator]() {
        try {
          for (const [key, count] of this.entries()) yield* Array(count).fill(key);
        } finally {
          log.push('closed');
        }
      }
    }
    const bag = new Bag([
      ['a', 2],
      ['b', 1],
    ]);
    expect(await finish(CPromise.all(bag, { concurrency: 8, mapper: key => CPromise.delay(1, key) }))).to.eql([
      'a',
      'a',
      'b',
    ]);
    log.length = 0;
    await forEach(bag, () => CPromise.delay(1)).cancelAndWait();
    expect(log).to.eql(['closed']);
  });

  it('is passed over a number of times that does not grow with it', async () => {
    async function stepsPerItem(size) {
      let steps = 0;
      class Counted extends Set {
        *[Symbol.iterator]() {
          for (const item of this.values()) yield (steps++, item);
        }
      }
      const pages = new Counted([1]);
      function* visit(page) {
        yield;
        if (page < size) pages.add(page + 1);
        yield;
      }
      await forEach(pages, visit, { concurrency: 4 });
      expect(pages.size).to.equal(size);
      return steps / size;
    }
    expect(await stepsPerItem(10_000)).to.be.below(1.5 * (await stepsPerItem(1000)));
  });
});
