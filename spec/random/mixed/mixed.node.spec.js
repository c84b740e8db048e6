import { expect } from '../../support/index.js';
import { TIME_LIMIT } from '../time-limit.js';
import { checkMixedPrograms } from './check.js';

describe('random programs that mix all features', () => {
  it('repeat no commit, lose no item and no error, and are not changed by an unrelated tree', async () => {
    const { programs, runs, ...counts } = await checkMixedPrograms({ count: 300, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([300, true]);
    for (const [name, count] of Object.entries(counts)) expect(count, name).to.be.above(100);
  }).timeout(TIME_LIMIT);
});
