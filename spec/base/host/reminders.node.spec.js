import { remindOfTurn } from '../../../lib/base/host/loop-turn.ts';
import { busy } from '../../support/busy.js';
import { expect, idle } from '../../support/index.js';

const countImmediates = () => process.getActiveResourcesInfo().filter(name => name === 'Immediate').length;

/** How many turns `count` reminders in a row ask for. */
function turnsFor(count) {
  const before = countImmediates();
  for (let each = 0; each < count; each++) remindOfTurn();
  return countImmediates() - before;
}

describe('a reminder of a turn that may have been dropped', () => {
  beforeEach(idle);

  it('asks again at once, also for the work that follows in the same millisecond', async () => {
    turnsFor(1000);
    await idle();
    expect(turnsFor(2)).to.equal(2);
  });

  it('asks only now and then, however often work comes', () => {
    expect(turnsFor(100_000)).to.be.below(10_000);
    busy(10);
    expect(turnsFor(1)).to.equal(1);
  });
});
