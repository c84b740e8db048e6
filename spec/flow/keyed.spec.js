import {
  boom,
  CanceledError,
  CPromise,
  exclusive,
  expect,
  failing,
  failure,
  finish,
  log,
  never,
  rejection,
  shared,
  sleeper,
  tick,
  useFakeClock,
} from '../support/index.js';

describe('exclusive', () => {
  useFakeClock();

  it('cancels the previous call, and passes this and arguments through', async () => {
    const box = {
      search: exclusive(function* (...words) {
        return yield CPromise.delay(10, [this, words]);
      }),
    };
    const [first, second] = [box.search('a'), box.search('a', 'b')];
    expect(await failure(first)).to.be.instanceOf(CanceledError);
    expect(await finish(second)).to.eql([box, ['a', 'b']]);
  });

  it('gives the scope as this when there is none', async () => {
    const call = exclusive(function () {
      return this === CPromise.current();
    });
    expect([await call(), await call.call(globalThis)]).to.eql([true, true]);
  });

  it('cancels only within a key, also after an older call has cleaned up', async () => {
    const save = exclusive((id, name) => sleeper(name, 5)(), { key: id => id });
    const calls = [save(1, 'a'), save(2, 'b'), save(1, 'c')];
    await tick(5);
    calls.push(save(1, 'd'));
    expect(calls.map(call => call.isCanceled)).to.eql([true, false, true, false]);
    await finish(CPromise.allSettled(calls).cancelAndWait());
  });

  it('lets the latest call win when a call or its cancel handler makes the next one', async () => {
    const search = exclusive(function* (text) {
      if (text === 'first') this.onCancel(() => void search('from handler'));
      yield CPromise.delay(5);
      log.push(text);
    });
    search('first');
    search('second');
    await tick(5);
    expect(log).to.have.length(1);
  });
});

describe('shared', () => {
  useFakeClock();
  const create = options =>
    shared(function* (id) {
      log.push(id);
      return yield CPromise.delay(10, id);
    }, options);

  it('runs once for concurrent calls with one key, and caches nothing', async () => {
    const load = create();
    expect(await finish(CPromise.all([load(1), load(2), load(1, 'other')]))).to.eql([1, 2, 1]);
    await finish(load(1));
    expect(log).to.eql([1, 2, 1]);
  });

  it('takes a key function', async () => {
    const load = create({ key: id => id % 2 });
    expect(await finish(CPromise.all([load(1), load(3)]))).to.eql([1, 1]);
  });

  it('goes on until its last caller leaves, and takes in callers meanwhile', async () => {
    const load = shared(() => (log.push('started'), sleeper('stopped')()));
    const callers = [CPromise.from(() => load()), load()];
    await callers[0].cancelAndWait();
    callers.push(load());
    await callers[1].cancelAndWait();
    expect(log).to.eql(['started']);
    await callers[2].cancelAndWait();
    expect(log).to.eql(['started', 'stopped']);
  });

  it('never serves a cancel to a later caller', async () => {
    const load = create();
    load(1).cancel();
    expect(await finish(load(1))).to.equal(1);
  });

  it('gives a failure to every caller, and then tries again', async () => {
    const load = shared(() => (log.push('run'), failing(1)()));
    expect(await finish(Promise.all([failure(load()), failure(load())]))).to.eql([boom, boom]);
    await rejection(load());
    expect(log).to.have.length(2);
  });

  it('refuses bad input by name, as exclusive does', () => {
    for (const wrap of [shared, exclusive]) {
      expect(() => wrap()).to.throw(TypeError, 'fn must be a function');
      expect(() => wrap(async function* () {})).to.throw(TypeError, 'fn must be a function*');
      expect(() => wrap(never, { key: 'id' })).to.throw(TypeError, 'key must be a function');
    }
  });
});
