import { rejectIn, write } from '../support/async-work.js';
import {
  boom,
  clock,
  CPromise,
  dirty,
  expect,
  failing,
  finish,
  forEach,
  lazy,
  leaky,
  log,
  LONG,
  mapEach,
  rejection,
  sleep,
  sleeper,
  tick,
  toArray,
  useFakeClock,
} from '../support/index.js';

const failAfter = (ms, error = boom) => rejectIn(ms, error);
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('all with options that ask for no pool', () => {
  useFakeClock();
  const OPTIONS = [{}, { label: 'all' }, { timeout: LONG }, { concurrency: undefined, ignoreResults: false }];

  it('stops each of any number of inputs at an abort, and leaves no rejection unhandled', async () => {
    const controller = new AbortController();
    const inputs = times(2000, () => CPromise.delay(LONG));
    const all = CPromise.all([...inputs, failAfter(5)], { signal: controller.signal });
    controller.abort();
    expect(inputs.filter(input => !input.isCanceled)).to.eql([]);
    await rejection(all);
    await tick(5);
  });

  it('starts all its inputs within the call, and weighs their progress', async () => {
    for (const options of OPTIONS) {
      let started = 0;
      const all = CPromise.all(
        [CPromise.resolve().weight(6000), ...times(2000, () => () => (started++, CPromise.delay(LONG)))],
        options,
      );
      expect(started).to.equal(2000);
      await tick();
      expect(all.progress()).to.equal(0.75);
      await all.cancelAndWait();
    }
  });

  it('rejects what is no list of inputs, as it does without them', async () => {
    for (const options of OPTIONS)
      expect((await rejection(CPromise.all(5, options))).message).to.match(/^inputs must be/);
  });
});

describe('a promise that its pool has yet to reach', () => {
  useFakeClock();
  const first = () => CPromise.delay(10, 'first');
  class ValueMap extends Map {
    [Symbol.iterator]() {
      return this.values();
    }
  }
  const COLLECTIONS = {
    'an array': items => items,
    'a Set': items => new Set(items),
    'a Map': items => new Map(items.entries()),
    'a Map that gives its values': items => new ValueMap(items.entries()),
    'arrays in an array': items => items.map(item => [[item]]),
  };

  for (const [name, collect] of Object.entries(COLLECTIONS)) {
    describe(`in ${name}`, () => {
      it('fails an all at once, which starts nothing more', async () => {
        for (const failed of [() => failAfter(5), () => CPromise.from(failing(5))]) {
          const start = clock.now;
          const all = CPromise.all(collect([first, () => log.push('started'), failed()]), { concurrency: 1 });
          expect([await rejection(all), clock.now - start, log]).to.eql([boom, 5, []]);
        }
      });

      it('has its rejection in the results of allSettled', async () => {
        const items = collect([first, Promise.reject(boom), CPromise.reject(dirty)]);
        const outcomes = await finish(CPromise.allSettled(items, { concurrency: 1 }));
        expect(outcomes.map(({ reason }) => reason)).to.eql([undefined, boom, dirty]);
      });

      it('is stopped and waited for when the pool is canceled, or an item fails', async () => {
        const running = () => [CPromise.from(sleeper('cleaned up', 5)), failAfter(20, dirty)];
        await rejection(CPromise.all(collect([failing(1), ...running()]), { concurrency: 1 }));
        expect([log.splice(0), clock.now]).to.eql([['cleaned up'], 6]);
        await rejection(CPromise.allSettled(collect([first, ...running()]), { concurrency: 1, timeout: 1 }));
        expect([log, clock.now]).to.eql([['cleaned up'], 12]);
        await tick(20);
      });
    });
  }

  it('may stand beside empty values in a Map that gives its values', async () => {
    const items = new ValueMap([null, first()].entries());
    expect(await finish(CPromise.all(items, { concurrency: 1 }))).to.eql([null, 'first']);
  });

  it('gives an error of its cleanup to the canceled pool', async () => {
    const all = CPromise.all([first, CPromise.from(leaky())], { concurrency: 1 });
    expect(await rejection(all.cancelAndWait())).to.equal(dirty);
  });

  it('is a straggler of a canceled pool', async () => {
    await finish(CPromise.all([first, write('row', 20)], { concurrency: 1 }).cancelAndWait());
    expect(clock.now).to.equal(20);
  });

  it('goes on if other work waits for it too', async () => {
    const item = CPromise.delay(20, 'went on');
    const other = CPromise.from(() => item);
    await rejection(CPromise.all([first, item], { concurrency: 1, timeout: 5 }));
    expect(await finish(other)).to.equal('went on');
  });

  it('takes no place before it is reached, and keeps the order of the results', async () => {
    const job = name => () => (log.push(`${name}@${clock.now}`), CPromise.delay(10, name));
    const twice = CPromise.delay(15, 'twice');
    const results = await finish(
      CPromise.all([job('a'), job('b'), twice, job('c'), twice, sleep(1, 'd')], { concurrency: 2 }),
    );
    expect([results, log]).to.eql([
      ['a', 'b', 'twice', 'c', 'twice', 'd'],
      ['a@0', 'b@0', 'c@10'],
    ]);
  });

  it('stops with the inner all that it has come to be a part of', async () => {
    const sibling = CPromise.delay(LONG);
    await finish(CPromise.allSettled([first, [failing(1), sibling], first], { concurrency: 1 }));
    expect([sibling.isCanceled, clock.now]).to.eql([true, 21]);
  });

  it('is not started, if it waits to be asked', async () => {
    class Query extends CPromise {
      then(...handlers) {
        log.push(`subclass@${clock.now}`);
        return super.then(...handlers);
      }
    }
    const builder = { then: resolve => resolve(log.push(`builder@${clock.now}`)) };
    const items = [first, lazy(() => log.push(`lazy@${clock.now}`)), builder, new Query(resolve => resolve())];
    await finish(CPromise.all(items, { concurrency: 1 }));
    expect(log).to.eql(['lazy@10', 'builder@10', 'subclass@10']);
  });

  it('is neither waited for nor stopped once it has been taken out of the collection', async () => {
    const removed = CPromise.delay(20, 'went on');
    const items = new Set([first, removed]);
    const all = CPromise.all(items, { concurrency: 1 });
    items.delete(removed);
    expect([await finish(all), clock.now, await finish(removed)]).to.eql([['first'], 10, 'went on']);
  });

  it('is stopped if a later item cannot be read, which fails the pool', async () => {
    const running = CPromise.from(sleeper('cleaned up'));
    const items = Object.defineProperty([running], 1, { get: () => expect.fail('unreadable') });
    expect([(await rejection(CPromise.all(items, { concurrency: 2 }))).message, log]).to.eql([
      'unreadable',
      ['cleaned up'],
    ]);
  });

  describe('as an item for a mapper', () => {
    function* settle(item) {
      try {
        return yield item;
      } catch (error) {
        return error;
      }
    }

    it('keeps its rejection for that', async () => {
      const items = () => [first(), failAfter(1), CPromise.from(failing(1, dirty))];
      expect(await finish(CPromise.all(items(), { concurrency: 1, mapper: settle }))).to.eql(['first', boom, dirty]);
      expect(await finish(toArray(mapEach(items(), settle)))).to.eql(['first', boom, dirty]);
    });

    it('is left alone by a pool that stops, and then by nothing that keeps it from stopping', async () => {
      const item = CPromise.delay(LONG);
      await rejection(forEach([first(), item], settle, { timeout: 5 }));
      expect(item.isCanceled).to.equal(false);
      await CPromise.from(() => item).cancelAndWait();
      expect(item.isCanceled).to.equal(true);
    });

    it('stops when the mapper gives up on it', async () => {
      const item = CPromise.delay(LONG);
      await finish(forEach([item], each => CPromise.timeout(each, 5).canceled()));
      expect(item.isCanceled).to.equal(true);
    });

    it('stops with the task that owns it', async () => {
      await CPromise.from(() => forEach([first(), CPromise.from(sleeper('cleaned up'))], settle)).cancelAndWait();
      expect(log).to.eql(['cleaned up']);
    });
  });
});
