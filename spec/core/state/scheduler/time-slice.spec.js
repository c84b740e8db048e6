import { busy } from '../../../support/busy.js';
import { CPromise, expect, failure, idle, log, sinon, TimeoutError } from '../../../support/index.js';

const realSetTimeout = setTimeout;

/** Lets microtasks run, and no more. */
async function microtasks(count = 500) {
  for (let each = 0; each < count; each++) await null;
}

describe('a slice under a fake clock', () => {
  let fake;
  const install = () => (fake = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] }));
  beforeEach(() => idle().then(install));
  afterEach(() => fake.restore());

  function count(limit = Infinity) {
    const counter = { steps: 0 };
    counter.task = CPromise.from(function* () {
      for (; counter.steps < limit; counter.steps++) yield;
    });
    return counter;
  }

  it('does not depend on how long the steps take', async () => {
    const task = CPromise.from(function* () {
      for (let step = 0; step < 4; step++) yield busy(6);
    });
    await microtasks();
    expect(task.state).to.equal('fulfilled');
  });

  it('is 10,000 steps, after which the real event loop turns', async () => {
    const counter = count();
    await microtasks();
    expect(counter.steps).to.be.within(10_000, 10_002);
    await new Promise(resolve => realSetTimeout(resolve));
    await counter.task.cancelAndWait();
    expect(fake.countTimers()).to.equal(0);
  });

  it('has no end with a sliceMs of Infinity', async () => {
    const previous = CPromise.configure({ sliceMs: Infinity });
    const { task } = count(30_000);
    await microtasks();
    CPromise.configure(previous);
    expect(task.state).to.equal('fulfilled');
  });

  it('begins anew when the fake time moves, and with a new clock', async () => {
    for (const between of [() => fake.tick(1), () => (fake.restore(), install())]) {
      for (let round = 0; round < 3; round++) {
        const { task } = count(6000);
        await microtasks();
        log.push(task.state);
        between();
      }
    }
    expect(log).to.eql(Array(6).fill('fulfilled'));
  });

  it('is not cut short by slow steps from before the clock was faked', async () => {
    fake.restore();
    await count(40).task;
    busy(6);
    install();
    const { task } = count(100);
    await microtasks();
    expect(task.state).to.equal('fulfilled');
  });

  it('lets a fake timer stop a loop that never waits', async () => {
    const stopped = failure(count().task.timeout(20));
    await fake.tickAsync(20);
    expect(await stopped).to.be.instanceOf(TimeoutError);
  });
});
