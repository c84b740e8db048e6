import { expect } from '../../support/index.js';
import { checkChannelPrograms } from './check.js';
import { SCALE, TIME_LIMIT } from '../sample.js';

describe('random programs of senders and receivers', () => {
  it('deliver each accepted item once or still have it inside, in order, wherever a cancel comes', async () => {
    const { programs, runs, delivered, inside } = await checkChannelPrograms({ count: 40 * SCALE, seed: 1 });
    expect([programs, runs > 20 * programs, delivered > runs, inside > runs / 2]).to.eql([
      40 * SCALE,
      true,
      true,
      true,
    ]);
  }).timeout(TIME_LIMIT);
});
