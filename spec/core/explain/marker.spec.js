import { describe as describeWork } from '../../../lib/core/lowlevel.ts';
import { framesIn, hasPlaces } from '../../support/frames.js';
import { CPromise, expect, log, wait } from '../../support/index.js';

const placesOf = work => framesIn(describeWork(work).places().join('\n'));

(hasPlaces ? describe : describe.skip)('asking a task where it waits', () => {
  it('gives each yield* on the way, and the task has not moved', async () => {
    const { promise, resolve } = CPromise.withResolvers();
    function* charge() {
      try {
        return yield* wait(promise);
      } finally {
        log.push('left');
      }
    }
    function* pay() {
      return yield* charge();
    }
    const task = CPromise.from(pay);
    expect([placesOf(task), placesOf(task), log]).to.eql([['charge@', 'pay@'], ['charge@', 'pay@'], []]);
    resolve('receipt');
    expect([await task, log]).to.eql(['receipt', ['left']]);
  });

  it('gives all of a way that is longer than its first look', async () => {
    function* descend(depth) {
      yield* depth ? descend(depth - 1) : CPromise.withResolvers().promise;
    }
    const task = CPromise.from(descend(6));
    expect(placesOf(task)).to.eql(Array(7).fill('descend@'));
    await task.cancelAndWait();
  });

  it('gives nothing for a plain yield, or for a task that is running', async () => {
    const plain = CPromise.from(function* () {
      yield CPromise.withResolvers().promise;
    });
    const running = CPromise.from(function* () {
      yield* wait();
      return placesOf(this);
    });
    expect([placesOf(plain), await running, plain.isPending]).to.eql([[], [], true]);
  });
});
