import { expect } from '../../support/index.js';
import { TIME_LIMIT } from '../time-limit.js';
import { checkStorePrograms } from './check.js';

describe('random programs on a store', () => {
  it('keep the order and the limit, end on the outcome of the last call, and lose no error', async () => {
    const { programs, ...counts } = await checkStorePrograms({ count: 2000, seed: 1 });
    expect(programs).to.equal(2000);
    for (const [name, count] of Object.entries(counts)) expect(count, name).to.be.above(1000);
  }).timeout(TIME_LIMIT);
});
