import { describe as describeWork, lendGrace, look } from '../../../lib/core/lowlevel.ts';
import { CPromise, expect, finish, log, sleep, useFakeClock } from '../../support/index.js';

/** It waits for a promise that cannot be stopped, in a child. */
function* writing() {
  this.defer(() => log.push('closed'));
  yield CPromise.from(function* () {
    yield sleep(50).then(() => log.push('written'));
  });
}

describe('a grace that is lent to running work', () => {
  useFakeClock();

  async function orderAfterCancel(task) {
    await finish(Promise.all([task.cancelAndWait(), sleep(100)]));
    return log;
  }

  it('reaches the children that it has already', async () => {
    const task = CPromise.from(writing);
    lendGrace(task, 1000);
    expect(await orderAfterCancel(task)).to.eql(['written', 'closed']);
  });

  it('does not replace one of its own, even of 0', async () => {
    const task = CPromise.from(writing, { grace: 0 });
    lendGrace(task, 1000);
    expect(await orderAfterCancel(task)).to.eql(['closed', 'written']);
  });

  it('does not replace one from above', async () => {
    const task = CPromise.from(() => CPromise.from(writing), { grace: 1000 });
    lendGrace(look(task).children()[0], 1);
    expect(await orderAfterCancel(task)).to.eql(['written', 'closed']);
  });
});

describe('the timer of a grace', () => {
  useFakeClock();

  it('shows from the cancel on, at the work that was given it and at what it keeps waiting', async () => {
    const root = CPromise.from(() => CPromise.from(writing), { grace: 1000 });
    const [between] = look(root).children();
    const [waiting] = look(between).children();
    const haveTimer = () => [root, between, waiting].map(work => !!describeWork(work).timers.grace);
    expect(haveTimer()).to.eql([false, false, false]);
    root.cancel();
    expect(haveTimer()).to.eql([true, false, true]);
    await finish(root.cancelAndWait());
  });
});
