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

  it('asks again each of the first four times, and anew after a turn', async () => {
    turnsFor(1);
    await idle();
    expect(turnsFor(4)).to.equal(4);
    await idle();
    expect(turnsFor(4)).to.equal(4);
  });

  it('then asks once in a millisecond, however often work comes', () => {
    const start = performance.now();
    const turns = turnsFor(1000);
    expect(turns).to.be.at.most(5 + performance.now() - start);
    busy(2);
    expect(turnsFor(1)).to.equal(1);
  });
});
