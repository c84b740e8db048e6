import {
  channel,
  CPromise,
  exclusive,
  expect,
  idle,
  iterate,
  lazy,
  limiter,
  log,
  on,
  poll,
  shared,
  someFirst,
  take,
} from '../support/index.js';

function* firstOf(source) {
  return (yield* iterate(source).next()).value;
}

const helpers = {
  poll: queue => poll(queue.receive),
  'poll with until': queue => poll(queue.receive, { until: item => ({ item }) }),
  retry: queue => CPromise.retry(queue.receive),
  limiter: queue => limiter({ concurrency: 1 })(queue.receive),
  exclusive: queue => exclusive(queue.receive)(),
  shared: queue => shared(queue.receive)(),
  lazy: queue => lazy(queue.receive),
  someFirst: queue => someFirst([queue.receive]),
  'a task that returns an item of iterate': queue => CPromise.from(firstOf(queue)),
  'a spawned child': queue => CPromise.from(({ spawn }) => spawn(queue.receive)),
};

describe('a read takes its item and hands it on in one step', () => {
  for (const [name, read] of Object.entries(helpers)) {
    it(`through ${name}, whenever the cancel comes`, async () => {
      for (let lag = 0; lag < 12; lag++) {
        const queue = channel({ capacity: 1 });
        const task = CPromise.from(function* () {
          log.push(yield read(queue));
        });
        await idle();
        CPromise.from(function* () {
          queue.trySend('item');
          for (let step = 0; step < lag; step++) yield;
          task.cancel();
        });
        await idle();
        expect(take(log).length + queue.size, `after ${lag} steps`).to.equal(1);
      }
    });

    it(`so a race of two reads through ${name} takes one item`, async () => {
      const queues = [channel({ capacity: 1 }), channel({ capacity: 1 })];
      const race = CPromise.race(queues.map(read));
      await idle();
      queues.forEach((queue, index) => queue.trySend(`item ${index}`));
      expect([await race, queues[1].size]).to.eql(['item 0', 1]);
    });
  }

  it('so a race of two tasks that each take an event leaves the second unread', async () => {
    const events = name => on({ addEventListener: (_, listener) => listener(name), removeEventListener() {} }, 'item');
    const streams = [events('a'), events('b')];
    expect(await CPromise.race(streams.map(firstOf))).to.equal('a');
    expect((await streams[1][Symbol.asyncIterator]().next()).value).to.equal('b');
  });
});
