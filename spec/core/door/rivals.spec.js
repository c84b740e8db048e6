import { boom, channel, CPromise, expect, failure, LONG, useFakeClock } from '../../support/index.js';

function holding(...items) {
  const queue = channel({ capacity: Infinity });
  items.forEach(queue.trySend);
  return queue;
}

const inTask = CPromise.promisify(function* (queue) {
  return yield queue.receive();
});

describe('of the inputs of a select that are ready, the first listed wins', () => {
  useFakeClock();

  const firsts = {
    'a read': a => a.receive(),
    'a read with a then': a => a.receive().then(item => item),
    'a function that reads': a => () => a.receive(),
    'a task that reads': a =>
      function* () {
        return yield a.receive();
      },
    'a plain value': () => 'a',
    'a fulfilled CPromise': () => CPromise.resolve('a'),
    'a link that is due': () => CPromise.resolve().then(() => 'a'),
    'a fulfilled native promise': () => Promise.resolve('a'),
  };
  const seconds = { 'a read': b => b.receive(), 'a tagged read': b => b.receive().then(String), 'a task': inTask };

  for (const combinator of ['race', 'any']) {
    for (const [name, first] of Object.entries(firsts)) {
      it(`${name}, in ${combinator}, even if the read behind it was made earlier`, async () => {
        for (const second of Object.values(seconds)) {
          const [a, b] = [holding('a'), holding('b')];
          const behind = second(b);
          expect([await CPromise[combinator]([first(a), behind, 'none']), b.size]).to.eql(['a', 1]);
        }
      });
    }
  }

  it('with as many as 7 links between either read and the race', async () => {
    const linked = (read, links) => (links ? linked(read.then(String), links - 1) : read);
    for (const [toFirst, toSecond] of [
      [7, 0],
      [0, 7],
      [7, 7],
    ]) {
      const [a, b] = [holding('a'), holding('b')];
      const behind = linked(b.receive(), toSecond);
      expect([await CPromise.race([linked(a.receive(), toFirst), behind]), b.size]).to.eql(['a', 1]);
    }
  });

  it('a read, before a default', async () => {
    const queue = holding('item');
    const poll = () => CPromise.race([queue.receive(), 'none']);
    expect([await poll(), await poll()]).to.eql(['item', 'none']);
  });

  it('a read, before a native promise that has fulfilled', async () => {
    expect(await CPromise.race([holding('item').receive(), Promise.resolve('native')])).to.equal('item');
  });

  it('a rejection, and the read behind it takes nothing', async () => {
    const queue = holding('item');
    const read = queue.receive();
    expect([await failure(CPromise.race([CPromise.reject(boom), read])), queue.size]).to.eql([boom, 1]);
  });

  it('the first of two whose items came in one tick, in the other order', async () => {
    const [a, b] = [holding(), holding()];
    const select = CPromise.race([a.receive(), b.receive(), CPromise.delay(LONG)]);
    b.trySend('b');
    a.trySend('a');
    expect([await select, b.size]).to.eql(['a', 1]);
  });

  it('that of an outer race, before those of an inner one', async () => {
    const [a, b] = [holding('a'), holding('b')];
    const inner = CPromise.race([CPromise.delay(LONG), b.receive()]);
    expect([await CPromise.race([a.receive(), inner]), b.size]).to.eql(['a', 1]);
  });

  it('but an earlier input that is only busy holds no read up', async () => {
    function* busy() {
      for (;;) yield;
    }
    expect(await CPromise.race([busy, holding('item').receive()])).to.equal('item');
  });

  it('the first of an outer race, if an inner one has an earlier input that is ready too', async () => {
    const [a, b, c] = [holding('a'), holding('b'), holding('c')];
    const last = c.receive();
    const inner = CPromise.race([b.receive(), last]);
    expect([await CPromise.race([a.receive(), inner]), b.size, c.size]).to.eql(['a', 1, 1]);
  });

  it('a native promise in an outer race, before the read of an inner one', async () => {
    const queue = holding('item');
    const inner = CPromise.race([CPromise.delay(LONG), queue.receive()]);
    expect([await CPromise.race([Promise.resolve('native'), inner]), queue.size]).to.eql(['native', 1]);
  });
});
