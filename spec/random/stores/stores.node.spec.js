import { expect } from '../../support/index.js';
import { SCALE, TIME_LIMIT } from '../sample.js';
import { checkStorePrograms } from './check.js';

describe('random programs on a store', () => {
  it('keep the order and the limit, end on the outcome of the last call, and lose no error', async () => {
    const { programs, ...counts } = await checkStorePrograms({ count: 400 * SCALE, seed: 1 });
    expect(programs).to.equal(400 * SCALE);
    for (const [name, count] of Object.entries(counts)) expect(count, name).to.be.above(200 * SCALE);
  }).timeout(TIME_LIMIT);
});
