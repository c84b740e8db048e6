import { expect } from '../../support/index.js';
import { SCALE, TIME_LIMIT } from '../sample.js';
import { checkConversions } from './check.js';

describe('random async programs', () => {
  it('have the same effects once they are converted', async () => {
    const count = 100 * SCALE;
    const { programs, converted, left, effects } = await checkConversions({ count, seed: 1 });
    expect(programs).to.be.above(0.9 * count);
    expect(converted)
      .to.be.above(3 * count)
      .and.above(10 * left);
    expect(effects).to.be.above(10 * count);
  }).timeout(TIME_LIMIT);
});
